"""The Atom feed, the calendar feed, and the tables as files."""

from collections.abc import Callable
from datetime import datetime, time
from functools import wraps
from urllib.parse import urlencode

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBadRequest
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import format_html_join

from core.web import downloads
from core.wording import listed
from coupling.session import MARKET_TIME
from transparency.filters import RegisterFilter, chosen_zones
from transparency.public import agenda, news, register
from transparency.public.withholding import requests
from transparency.public.zones import Zones
from transparency.tables import REQUESTS, TABLES

NAME = "Changes to the market coupling algorithms"


def _file(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """It is open to all, and answers a faulty filter in plain text."""

    @wraps(view)
    def answer(request: HttpRequest, **names: str) -> HttpResponseBase:
        try:
            return view(request, **names)
        except ValidationError as error:
            faults = (f"{name}: {text}" for name, texts in error.message_dict.items() for text in texts)
            return HttpResponseBadRequest("\n".join(faults), content_type="text/plain; charset=utf-8")

    return login_not_required(answer)


def _name(chosen: Zones) -> str:
    return f"Market coupling changes in {listed(zone.code for zone in chosen)}" if chosen else NAME


@_file
def atom_feed(request: HttpRequest) -> HttpResponse:
    site, chosen = settings.SITE_URL, chosen_zones(request.GET)
    page = reverse("public-zone", args=[chosen[0].slug]) if len(chosen) == 1 else reverse("public-home")
    own = site + request.path + (f"?{urlencode({'zone': request.GET['zone']})}" if chosen else "")
    # The whole feed's id is the home page. Feed readers rely on it staying the same.
    about = {"author_name": "Secretariat", "feed_url": own, "feed_guid": own if chosen else None}
    feed = Atom1Feed(_name(chosen), site + page, "", "en-GB", **about)
    for item in news.latest(chosen=chosen):
        moment = datetime.combine(item.day, time(), MARKET_TIME)
        feed.add_item(
            downloads.without_controls(f"{item.topic}: {item.title}"),
            site + item.path,
            format_html_join("\n", "<p>{}</p>", ([downloads.without_controls(each)] for each in item.paragraphs)),
            unique_id=site + item.key,
            pubdate=moment,
            updateddate=moment,
            categories=[item.topic, *(item.where.codes if item.where else ())],
        )
    return HttpResponse(feed.writeString("utf-8"), content_type=feed.content_type)


@_file
def calendar_feed(request: HttpRequest) -> HttpResponse:
    chosen = chosen_zones(request.GET)
    dates = [(each.key, each.summary, each.day, each.path) for each in agenda.since_last_year(chosen)]
    return downloads.calendar(_name(chosen), dates)


@_file
def table_file(request: HttpRequest, name: str, suffix: str) -> HttpResponseBase:
    if name not in TABLES or suffix not in downloads.SUFFIXES:
        raise Http404
    table = TABLES[name]
    if table is not REQUESTS:
        rows = table.narrowed(request.GET)
    elif (found := RegisterFilter(request.GET, requests())).is_valid():
        rows = register.brief_entries(found.qs)
    else:
        raise ValidationError(found.errors.as_data())
    return downloads.spreadsheet(name, suffix, *table.cells(rows))
