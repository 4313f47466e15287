"""The dates that matter to the market. The calendar page and its feed show this."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm
from core.web.listing import Listing
from core.wording import listed
from rfc import timeline
from rfc.affected_zones import AffectedZones
from rfc.choices import State
from rfc.rules.calendar import months_after
from transparency import rules
from transparency.public import consultations, dates, plans, register, zones
from transparency.public.withholding import requests, withheld
from transparency.public.zones import Zones

MONTHS_AHEAD = 12  # of the dates that recur


@dataclass(frozen=True)
class Date:
    key: str  # stays when the day moves, so that a calendar program moves its entry
    day: date
    topic: str
    title: str
    path: str
    where: AffectedZones | None = None

    @property
    def summary(self) -> str:
        return f"{self.topic}: {self.title}" + (f" ({self.where})" if self.where else "")


class _GoLive(NamedTuple):
    """There are many, so they are worded only once they are to be shown."""

    day: date
    reference: str
    title: str
    pk: int
    zone_index: str


def since(first: date, most: int | None = None, chosen: Zones = ()) -> Listing[Date]:
    """If zones are `chosen`, only the dates that affect them, and none of the procedure's own dates."""
    found: list[Date | _GoLive] = [*_announced(first, most, chosen), *_go_lives(first, most, chosen)]
    found += [] if chosen else [*_workshops(), *_windows(first), *_reports()]
    return Listing(sorted((each for each in found if each.day >= first), key=lambda each: each.day)[:most], _worded)


def since_last_year(chosen: Zones = ()) -> Listing[Date]:
    return since(months_after(clock.today(), -12), chosen=chosen)


def _worded(found: list[Date | _GoLive]) -> list[Date]:
    titles = iter(withheld([each.title for each in found if isinstance(each, _GoLive)]))

    def go_live(each: _GoLive) -> Date:
        path = reverse("public-request", args=[each.reference])
        return Date(f"{path}#live", each.day, "Go-live", next(titles), path, zones.of(each.pk, each.zone_index))

    return [each if isinstance(each, Date) else go_live(each) for each in found]


def _announced(first: date, most: int | None, chosen: Zones) -> Iterator[Date]:
    for each in plans.measures(chosen):
        about = each["title"], each["path"], each["where"]
        if each["starts_on"]:
            yield Date(f"{each['path']}#start", each["starts_on"], "Measure starts", *about)
        if each["last_day"]:
            topic = "Measure's last day" if each["end_announced"] else "Measure ends at the latest"
            yield Date(f"{each['path']}#end", each["last_day"], topic, *about)
    for each in consultations.closing_from(first, most, chosen):
        yield Date(each["path"], each["respond_by"], "Consultation closes", each["title"], each["path"], each["where"])


def _workshops() -> Iterator[Date]:
    for each in plans.workshops():
        title = f"Roadmap workshop, {each['venue']}"
        yield Date(f"workshop-{each['id']}", each["day"], "Workshop", title, reverse("public-roadmap"))


def _go_lives(first: date, most: int | None, chosen: Zones) -> Iterator[_GoLive]:
    """Of accepted changes only: an undecided request's date is no more than a wish."""
    decided = register.in_status(str(State.ACCEPTED.label), str(State.IMPLEMENTED.label))
    dated = zones.within(requests(), chosen).annotate(day=dates.go_live()).filter(decided, day__gte=first)
    return map(_GoLive._make, dated.order_by("day", "reference").values_list(*_GoLive._fields)[:most])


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
