"""The dates that matter to the market. The calendar page and its feed show this."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import Q
from django.db.models.functions import Coalesce
from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm
from accounts.wording import listed
from rfc import timeline
from rfc.choices import State
from rfc.rules.calendar import months_after
from transparency import rules
from transparency.public import consultations, plans, register
from transparency.public.withholding import requests

MONTHS_AHEAD = 12  # of the dates that recur


@dataclass(frozen=True)
class Date:
    key: str  # stays when the day moves, so that a calendar program moves its entry
    day: date
    topic: str
    title: str
    path: str


def since(first: date, most: int | None = None) -> list[Date]:
    found = [*_announced(), *_go_lives(first, most), *_windows(first), *_reports()]
    return sorted((each for each in found if each.day >= first), key=lambda each: each.day)[:most]


def since_last_year() -> list[Date]:
    return since(months_after(clock.today(), -12))


def _announced() -> Iterator[Date]:
    for each in plans.measures():
        if each["starts_on"]:
            yield Date(f"{each['path']}#start", each["starts_on"], "Measure starts", each["title"], each["path"])
        if each["last_day"]:
            topic = "Measure's last day" if each["end_announced"] else "Measure ends at the latest"
            yield Date(f"{each['path']}#end", each["last_day"], topic, each["title"], each["path"])
    for each in consultations.consultations():
        yield Date(each["path"], each["respond_by"], "Consultation closes", each["title"], each["path"])
    for each in plans.workshops():
        title = f"Roadmap workshop, {each['venue']}"
        yield Date(f"workshop-{each['id']}", each["day"], "Workshop", title, reverse("public-roadmap"))


def _go_lives(first: date, most: int | None) -> Iterator[Date]:
    """Of accepted changes only: an undecided request's date is no more than a wish."""
    decided = Q(status__in=[State.ACCEPTED.label, State.IMPLEMENTED.label], applies_from=None)
    dated = register.with_status(requests()).annotate(day=Coalesce("implemented_on", "go_live"))
    for each in register.entries(dated.filter(decided, Q(day__gte=first)).order_by("day", "reference")[:most]):
        yield Date(f"{each['path']}#live", each["go_live"], "Go-live", each["title"], each["path"])


def _windows(first: date) -> Iterator[Date]:
    """Regular windows only. An ad-hoc one could betray a type I request."""
    markets: dict[tuple[date, str, str], list[str]] = {}
    last = months_after(clock.today(), MONTHS_AHEAD)
    for algorithm, label in Algorithm.choices:
        calendar = timeline.calendar_of(algorithm)
        span = calendar.window_of(first)
        while calendar.complete_by(span) <= last:
            for verb, day in (("submitted", calendar.complete_by(span)), ("decided", calendar.decide_by(span))):
                markets.setdefault((day, verb, str(span)), []).append(str(label).lower())
            span = calendar.after(span)
    for (day, verb, window), labels in markets.items():
        if day <= last:
            title = f"Changes for {window} must be {verb} ({listed(labels)})"
            yield Date(title, day, "Deadline", title, reverse("public-about"))


def _reports() -> Iterator[Date]:
    for year in (clock.today().year - 1, clock.today().year):
        title = f"The monitoring reports on {year} are due"
        yield Date(title, rules.monitoring_report_by(year), "Deadline", title, reverse("public-reports"))
