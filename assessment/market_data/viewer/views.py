"""Everything that shows a session's orders. Each view starts at `_order_book`, which checks the role."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django_htmx.http import HttpResponseClientRefresh

from assessment.jobs import sidecar
from assessment.jobs.work import UNFINISHED
from assessment.market_data import stored_files
from assessment.market_data.contracts import contract_rows, of_one_zone
from assessment.market_data.models import Clearing, DataSet, PublishedPrices, StoredSession
from assessment.market_data.viewer import inspection
from core.errors import RefusedError
from core.web.views import page_of, user_of
from coupling.continuous.totals import MARKET_TOTAL_NAMES
from coupling.files.zone_codes import same_zone
from coupling.session import periods_in_day
from harness.rules.functionalities import USAGE_NAMES

BLOCK_FILTERS = {
    "": "All",
    "rejected": "Rejected",
    "paradoxically_rejected": "Paradoxically rejected",
    "accepted": "Accepted",
}


class ViewForm(forms.Form):
    zone = forms.ChoiceField(required=False)
    period = forms.TypedChoiceField(required=False, coerce=int)
    block = forms.CharField(label="Block id or loop", required=False, max_length=200)
    outcome = forms.ChoiceField(required=False, choices=list(BLOCK_FILTERS.items()))

    def __init__(self, data: Any, zones: Sequence[str], periods: Sequence[str]) -> None:
        super().__init__(data)
        self.fields["zone"].choices = [(zone, zone) for zone in zones]  # type: ignore[attr-defined]
        self.fields["period"].choices = list(enumerate(periods, 1))  # type: ignore[attr-defined]


@never_cache
def session_page(request: HttpRequest, pk: int) -> HttpResponse:
    stored = _order_book(request, pk)
    clearing = stored.clearings.last()
    waiting = clearing is not None and clearing.state in UNFINISHED
    if request.headers.get("HX-Request"):
        return HttpResponse(status=204) if waiting else HttpResponseClientRefresh()
    context: dict[str, Any] = {"stored": stored, "clearing": clearing, "waiting": waiting}
    if stored.data_set.continuous:
        rows = contract_rows(stored.delivery_day, clearing.contracts if clearing else [])
        counts = [(USAGE_NAMES[key], count) for key, count in stored.counts.items() if count]
        counts += [(MARKET_TOTAL_NAMES[key], count) for key, count in (stored.usage.rules or {}).items() if count]
        context |= of_one_zone(rows, request.GET.get("zone")) | {"counts": counts}
        return render(request, "assessment/stream.html", context)
    if clearing and clearing.file_name:
        try:
            context |= _result_context(request, clearing)
        except RefusedError as error:
            context["refusal"] = error
    return render(request, "assessment/session.html", context)


@never_cache
def session_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    stored = _order_book(request, pk)
    return _download(request, stored, stored.file_name, f"{stored}.{stored.data_set.kind.suffix}.gz")


@never_cache
def result_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    stored = _order_book(request, pk)
    if not (clearing := stored.clearings.exclude(file_name="").last()):
        raise Http404
    return _download(request, stored, clearing.file_name, f"{stored}-result.json.gz")


def published_for(data_set: DataSet, sessions: Sequence[StoredSession]) -> dict[int, dict[str, list[float]]]:
    """The published prices that fit each session, by its id and then by zone."""
    days = [stored.delivery_day for stored in sessions]
    rows = PublishedPrices.objects.filter(algorithm=data_set.algorithm, made_up=data_set.made_up, day__in=days)

    def fitting(stored: StoredSession) -> dict[str, list[float]]:
        periods, prices = periods_in_day(stored.delivery_day, stored.mtu_minutes), {}
        of_its_day = [row for row in rows if row.day == stored.delivery_day and periods % len(row.prices) == 0]
        for row in sorted(of_its_day, key=lambda row: row.zone in stored.zones):  # the zone's own name wins
            if zone := row.zone if row.zone in stored.zones else same_zone(row.zone, stored.zones):
                prices[zone] = [price for price in row.prices for _ in range(periods // len(row.prices))]
        return prices

    return {stored.pk: prices for stored in sessions if (prices := fitting(stored))}


@never_cache
def prices_page(request: HttpRequest, pk: int) -> HttpResponse:
    stored = _order_book(request, pk, "A session's results")
    if not (prices := published_for(stored.data_set, [stored]).get(pk)):
        raise Http404
    context: dict[str, Any] = {"stored": stored, "zones": list(prices)}
    if clearing := stored.clearings.exclude(file_name="").last():
        try:
            context["compared"] = sidecar.read(inspection.beside_published, _files_of(clearing), prices)
        except RefusedError:
            return redirect(stored)  # which says why
    return render(request, "assessment/published_prices.html", context)


def _download(request: HttpRequest, stored: StoredSession, name: str, saved_as: str) -> HttpResponseBase:
    try:
        with stored_files.refusing():
            return FileResponse(stored_files.open_checked(name), as_attachment=True, filename=saved_as)
    except RefusedError as error:
        if request.path.startswith("/api/"):
            raise
        messages.error(request, str(error))
        return redirect(stored)


def _order_book(request: HttpRequest, pk: int, what: str = "Order books") -> StoredSession:
    if not user_of(request).oversees:
        raise PermissionDenied(f"{what} are for the secretariat and regulators only.")
    return get_object_or_404(StoredSession, pk=pk)


def _files_of(clearing: Clearing) -> inspection.Files:
    with stored_files.refusing():
        result = stored_files.read(clearing.file_name, f"the result of {clearing.session.described}")
        return inspection.Files(clearing.session.content(), result)


def _result_context(request: HttpRequest, clearing: Clearing) -> dict[str, Any]:
    shown = sidecar.read(inspection.view, _files_of(clearing), request.GET.dict())
    form = ViewForm(request.GET, shown["price_chart"]["zones"], shown["price_chart"]["periods"])
    return shown | {"form": form, "page": page_of(request, shown["blocks"])}
