from collections.abc import Iterable
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest

from accounts.models import Algorithm
from core.web.views import user_of
from transparency.filters import ZoneForm
from transparency.public.plans import slug_of
from transparency.public.withholding import Data
from transparency.public.zones import Zones

MARKETS = {slug_of(algorithm): algorithm for algorithm in Algorithm}


def algorithm_of(slug: str) -> Algorithm:
    if slug not in MARKETS:
        raise Http404
    return MARKETS[slug]


def require_overseer(request: HttpRequest, what: str) -> None:
    if not user_of(request).oversees:
        raise PermissionDenied(f"{what} are for the secretariat and regulators only.")


def choice_of_zone(request: HttpRequest) -> tuple[Zones, Data]:
    """The chosen zones, and what `_zone_filter.html` needs. An unknown zone is told beside its field."""
    form = ZoneForm(request.GET)
    chosen = form.cleaned_data["zone"] if form.is_valid() else ()
    query = f"?{urlencode({'zone': request.GET['zone']})}" if chosen else ""
    return chosen, {"zone_form": form, "chosen": chosen, "query": query}


def one_of(rows: Iterable[Data], **wanted: object) -> Data:
    for row in rows:
        if all(row[name] == value for name, value in wanted.items()):
            return row
    raise Http404
