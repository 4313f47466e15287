"""What changes in a zone, and when. The map and the zones' pages show this."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from accounts import clock
from rfc.choices import State, Type
from rfc.models import Request
from rfc.rules.calendar import months_after
from rfc.zone_names import EUROPE, Zone
from transparency.public import dates, prices, register, zones
from transparency.public.withholding import Data, requests

MOST = 10  # in each list of a zone's page
MONTHS_BACK = 12

DECIDED = (str(State.ACCEPTED.label), register.ANNOUNCED)
UNDECIDED = (
    register.UNDER_CONSIDERATION,
    register.UNDER_CONSULTATION,
    register.UNDER_ESCALATION,
    str(State.AMENDMENT_REQUESTED.label),
    str(State.IN_DEVELOPMENT.label),
)
LIVE = str(State.IMPLEMENTED.label)


@dataclass(frozen=True)
class Tally:
    zone: Zone
    ahead: int  # changes that are decided or asked for, and not live yet
    own: int  # those of them that name the zone


@dataclass(frozen=True)
class Changes:
    count: int
    first: list[Data]

    @property
    def more(self) -> int:
        return self.count - len(self.first)


def _changes(*statuses: str) -> QuerySet[Request]:
    """Research changes nothing in the market."""
    found = requests().filter(register.in_status(*statuses)).exclude(type=Type.RESEARCH)
    return found.alias(day=dates.go_live()).order_by("day", "reference")


def tallies() -> list[Tally]:
    """The counts of changes for every zone that has a page, in order of country."""
    rows = _changes(*DECIDED, *UNDECIDED).order_by().values_list("pk", "zone_index")
    found = [zones.of(pk, index) for pk, index in rows]
    general = sum(where.everywhere for where in found)
    own = Counter(zone.slug for where in found for zone in where.named)
    local = Counter(zone.slug for where in found if not where.everywhere for zone in where.named)
    excepted = Counter(zone.slug for where in found for zone in where.excepted)
    return [
        Tally(zone, general - excepted[zone.slug] + local[zone.slug], own[zone.slug])
        for zone in sorted([*EUROPE.values(), *zones.others()], key=lambda zone: zone.order)
    ]


def next_decided(most: int) -> list[Data]:
    return register.summaries(_changes(*DECIDED).filter(Q(day__gte=clock.today()))[:most])


def of_zone(zone: Zone) -> dict[str, Changes]:
    here, since = zones.reaching([zone]), months_after(clock.today(), -MONTHS_BACK)
    lists = {
        "in_force": _changes(register.IN_FORCE).filter(here),
        "decided": _changes(*DECIDED).filter(here),
        "undecided": zones.own_first(_changes(*UNDECIDED).filter(here), (zone,)),
        "live": _changes(LIVE).filter(here, implemented_on__gte=since).reverse(),
    }
    chosen = {name: list(found.values_list("pk", flat=True)) for name, found in lists.items()}
    # A new cable moves prices far beyond its two ends.
    others = _changes(*DECIDED, LIVE).filter(~here, Q(implemented_on=None) | Q(implemented_on__gte=since))
    candidates = list(others.reverse().values_list("pk", flat=True))
    findings = prices.in_zone(zone, [*candidates, *(pk for found in chosen.values() for pk in found[:MOST])])
    chosen["elsewhere"] = [pk for pk in candidates if any(each.change for each in findings.get(pk, ()))]

    shown = requests().in_bulk([pk for found in chosen.values() for pk in found[:MOST]])
    lines = {
        pk: line | {"prices": findings.get(pk, [prices.Finding(prices.NOT_YET)])}
        for pk, line in zip(shown, register.summaries(shown.values()), strict=True)
    }
    return {name: Changes(len(found), [lines[pk] for pk in found[:MOST]]) for name, found in chosen.items()}
