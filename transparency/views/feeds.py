"""The Atom feed, the calendar feed, and the tables as files."""

from datetime import datetime, time

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBadRequest
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import escape

from core.web import downloads
from coupling.session import MARKET_TIME
from transparency.filters import RegisterFilter
from transparency.public import agenda, news, register
from transparency.public.withholding import requests
from transparency.tables import REQUESTS, TABLES

NAME = "Changes to the market coupling algorithms"


@login_not_required
def atom_feed(request: HttpRequest) -> HttpResponse:
    site = settings.SITE_URL
    feed = Atom1Feed(
        NAME, site + reverse("public-home"), "", "en-GB", author_name="Secretariat", feed_url=site + request.path
    )
    for item in news.latest():
        moment = datetime.combine(item.day, time(), MARKET_TIME)
        feed.add_item(
            downloads.without_controls(f"{item.topic}: {item.title}"),
            site + item.path,
            escape(downloads.without_controls(item.text)),  # Django marks a summary as HTML
            unique_id=site + item.key,
            pubdate=moment,
            updateddate=moment,
            categories=[item.topic],
        )
    return HttpResponse(feed.writeString("utf-8"), content_type=feed.content_type)


@login_not_required
def calendar_feed(request: HttpRequest) -> HttpResponse:
    dates = [(each.key, f"{each.topic}: {each.title}", each.day, each.path) for each in agenda.since_last_year()]
    return downloads.calendar(NAME, dates)


@login_not_required
def table_file(request: HttpRequest, name: str, suffix: str) -> HttpResponseBase:
    if name not in TABLES or suffix not in downloads.SUFFIXES:
        raise Http404
    table = TABLES[name]
    if table is not REQUESTS:
        rows = table.narrowed(request.GET)
    elif (found := RegisterFilter(request.GET, requests())).is_valid():
        rows = register.brief_entries(found.qs)
    else:
        return HttpResponseBadRequest(found.errors.as_text(), content_type="text/plain")
    return downloads.spreadsheet(name, suffix, *table.cells(rows))
