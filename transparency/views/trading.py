"""The volumes and prices of continuous trading."""

from datetime import date

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from assessment.market_data.contracts import of_one_zone
from transparency.public import trading


@login_not_required
def trading_page(request: HttpRequest, day: str = "") -> HttpResponse:
    days = trading.days()
    if day and day not in map(str, days):
        raise Http404
    context = trading.of_day(date.fromisoformat(day) if day else None) or {}
    if context:
        context |= of_one_zone(context["rows"], request.GET.get("zone"))
        context["earlier"] = max((each for each in days if each < context["day"]), default=None)
        context["later"] = min((each for each in days if each > context["day"]), default=None)
    return render(request, "transparency/trading.html", context)
