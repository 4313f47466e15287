"""The pages of what is stored."""

from django.db.models import Count, Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.models import Market
from assessment.market_data.daily_figures import NOUNS
from assessment.market_data.lists import SessionList
from assessment.market_data.models import (
    DataSet,
    PartyUsage,
    ProductionDay,
    PublishedPrices,
    StoredSession,
    TradingDay,
    Upload,
)
from assessment.market_data.viewer.views import published_for
from core import audit
from core.web.views import page_of, user_of

CLOSED_UPLOADS_SHOWN = 5


def data_sets(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    in_use = StoredSession.in_use.order_by().values("data_set")
    days = in_use.annotate(count=Count("pk"), first=Min("delivery_day"), last=Max("delivery_day"))
    totals = {row["data_set"]: row for row in days}
    listed = [
        (each, totals.get(each.pk), place == 0 and each.named_at)
        for market in Market.values
        for place, each in enumerate(DataSet.objects.of_market(market))
    ]
    figures = [
        row | {"noun": NOUNS[rows.model], "algorithm": Market(row["algorithm"]).label}
        for rows in (
            ProductionDay.objects.all(),
            TradingDay.objects.all(),
            PartyUsage.objects.visible_to(user),
            PublishedPrices.objects.all(),
        )
        for row in rows.order_by("algorithm", "made_up")
        .values("algorithm", "made_up")
        .annotate(days=Count("day", distinct=True), first=Min("day"), last=Max("day"))
    ]
    uploads = Upload.objects.visible_to(user).defer("findings")
    context = {
        "data_sets": listed,
        "withdrawn": DataSet.objects.exclude(withdrawn_at=None),
        "figures": figures,
        "uploads": [*uploads.open(), *uploads.filter(stage=Upload.Stage.STORED)[:CLOSED_UPLOADS_SHOWN]],
    }
    return render(request, "assessment/data_sets.html", context)


def data_set(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(DataSet, pk=pk)
    page = SessionList.page(request, found.sessions.all())
    priced = published_for(found, page) if user_of(request).oversees else {}
    context = {
        "data_set": found,
        "counting": DataSet.objects.named().counting(found.algorithm),
        "page": page,
        "priced": priced,
        "withdrawn": page_of(request, found.all_sessions.exclude(withdrawn_at=None), name="withdrawn"),
        "events": audit.history(found),
    }
    return render(request, "assessment/data_set.html", context)
