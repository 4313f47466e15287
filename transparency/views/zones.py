"""The map, and each zone's page."""

from urllib.parse import urlencode

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from rfc.zone_names import EUROPE, neighbours
from transparency import zone_map
from transparency.filters import chosen_zones
from transparency.public import consultations, outlook, zones
from transparency.views.common import choice_of_zone


@login_not_required
def map_page(request: HttpRequest) -> HttpResponse:
    """The form that chooses a zone comes here, and is sent on. A country with several zones gets a list of them."""
    chosen, context = choice_of_zone(request)
    if len(chosen) == 1:
        return redirect("public-zone", chosen[0].slug)
    tallies = outlook.tallies()
    listed = [each for each in tallies if not chosen or each.zone in chosen]
    context |= {"map": zone_map.draw(tallies, zones.named_beside()), "tallies": listed}
    return render(request, "transparency/zones.html", context)


@login_not_required
def zone_page(request: HttpRequest, slug: str) -> HttpResponse:
    try:
        zone, *more = chosen_zones({"zone": slug})
    except ValidationError:
        raise Http404 from None
    if more:
        return redirect(f"{reverse('public-zones')}?{urlencode({'zone': slug})}")
    if slug != zone.slug:
        return redirect("public-zone", zone.slug, permanent=True)
    beside = neighbours(zone) or [EUROPE[code] for code in zones.named_beside().get(zone.code, ())]
    context = {
        "zone": zone,
        "query": f"?{urlencode({'zone': zone.code})}",
        "site": settings.SITE_URL,
        "host": settings.SITE_URL.partition("://")[2],
        "consultations": consultations.still_open((zone,), outlook.MOST),
        "neighbours": beside,
    }
    return render(request, "transparency/zone.html", context | outlook.of_zone(zone))
