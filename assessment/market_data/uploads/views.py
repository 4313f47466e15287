import io
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django_htmx.http import HttpResponseClientRefresh

from accounts import clock
from assessment.jobs import sidecar
from assessment.jobs.models import Job
from assessment.market_data.comparing import data_set_named
from assessment.market_data.models.daily_figures import PublishedPrices
from assessment.market_data.models.sessions import StoredSession
from assessment.market_data.models.uploads import Upload
from assessment.market_data.uploads.forms import CheckAgainForm, ConfirmForm
from assessment.market_data.uploads.previewing import shown
from assessment.market_data.uploads.templates import TEMPLATES
from assessment.market_data.viewer import inspection
from assessment.market_data.viewer.views import files_of
from core import audit
from core.errors import RefusedError
from core.web.views import page_of, user_of
from coupling.files.tabular.templates import CONTENT_TYPES
from coupling.session import periods_in_day

STALLED_AFTER = timedelta(seconds=20)


@never_cache
def upload_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    upload = get_object_or_404(Upload.objects.visible_to(user), pk=pk)
    stalled = upload.state == Job.State.WAITING and clock.now() - upload.touched_at > STALLED_AFTER
    context: dict[str, Any] = {"upload": upload, "stalled": stalled}
    if request.headers.get("HX-Request"):
        checking = upload.stage == Upload.Stage.CHECKING
        return render(request, "assessment/_upload_progress.html", context) if checking else HttpResponseClientRefresh()
    preview = upload.preview
    page = page_of(request, preview.corrections)
    context |= {
        "preview": preview,
        "page": page,
        "corrections": [
            (each["row"], each["field"].replace("_", " "), shown(each["before"]), shown(each["after"])) for each in page
        ],
        "data_set": data_set_named(preview.data_set),
        "confirm_form": ConfirmForm(actor=user, subject=upload),
        "again_form": CheckAgainForm(actor=user, subject=upload),
        "events": audit.history(upload),
    }
    return render(request, "assessment/upload.html", context)


def template_file(request: HttpRequest, kind: str, suffix: str) -> HttpResponseBase:
    if kind not in TEMPLATES or suffix not in CONTENT_TYPES:
        raise Http404
    content = io.BytesIO(TEMPLATES[kind].write(suffix))
    return FileResponse(content, as_attachment=True, filename=f"{kind}.{suffix}", content_type=CONTENT_TYPES[suffix])


def published_for(stored: StoredSession) -> list[PublishedPrices]:
    data_set, periods = stored.data_set, periods_in_day(stored.delivery_day, stored.mtu_minutes)
    rows: QuerySet[PublishedPrices] = PublishedPrices.objects.filter(
        algorithm=data_set.algorithm, made_up=data_set.made_up, day=stored.delivery_day, zone__in=stored.zones
    )
    return [row for row in rows if len(row.prices) == periods]


@never_cache
def prices_page(request: HttpRequest, pk: int) -> HttpResponse:
    if not user_of(request).oversees:
        raise PermissionDenied("A session's results are for the secretariat and regulators only.")
    stored = get_object_or_404(StoredSession, pk=pk)
    if not (published := published_for(stored)):
        raise Http404
    context: dict[str, Any] = {"stored": stored, "zones": [row.zone for row in published]}
    if clearing := stored.clearings.exclude(file_name="").last():
        prices = {row.zone: row.prices for row in published}
        try:
            context["compared"] = sidecar.read(inspection.beside_published, files_of(clearing), prices)
        except RefusedError:
            return redirect(stored)  # which says why
    return render(request, "assessment/published_prices.html", context)
