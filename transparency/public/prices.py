"""What changes mean for a zone's prices. Only the findings of published reports are here."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import F
from django.urls import reverse

from core.wording import counted
from rfc.models import Request
from rfc.zone_names import EUROPE, Zone
from transparency.public import register, zones
from transparency.public.withholding import Data

MOST_ZONES = 4  # on a request's page
NOT_YET = "No effect on prices has been published."
OUTDATED = "The request was amended after its report, so no effect on prices is given."


@dataclass(frozen=True)
class Finding:
    text: str
    report: str = ""  # its path
    change: float | None = None  # of the mean price, in EUR/MWh, where one was found


def _published(found: Iterable[int]) -> dict[int, tuple[str, list[Data]]]:
    """By request: the path and the findings of the report on its latest published decision that still stands."""
    standing = register.reports().filter(decision__request__in=found).exclude(decision__challenge__set_aside=True)
    of_request = ("decision__request", "decision__request__reference", "decision__request__operations")
    assessed = "decision__motion__revision__content__operations"
    rows = (
        standing.exclude(price_findings=[]).reverse().values_list(*of_request, assessed, F("place"), "price_findings")
    )
    return {
        pk: (reverse("public-report", args=[reference, number]), markets if now == then else [{"withheld": OUTDATED}])
        for pk, reference, now, then, number, markets in rows
    }


def in_zone(zone: Zone, found: Iterable[int]) -> dict[int, list[Finding]]:
    """The findings on this zone's price by request, with one for each market."""
    return {
        pk: list(dict.fromkeys(_worded(zone, each, path) for each in markets))
        for pk, (path, markets) in _published(found).items()
    }


def of_request(rfc: Request) -> list[Finding]:
    """In each market, the zones whose prices moved most."""
    path, markets = _published([rfc.pk]).get(rfc.pk, ("", []))
    return list(dict.fromkeys(each for market in markets for each in _largest(market, path))) or [Finding(NOT_YET)]


def _largest(finding: Data, path: str) -> list[Finding]:
    if finding["withheld"]:
        return [Finding(finding["withheld"], path)]
    known = [zone for zone in (*EUROPE.values(), *zones.others()) if finding["prices"].get(zone.slug)]
    moved = sorted(known, key=lambda zone: -abs(finding["prices"][zone.slug]))[:MOST_ZONES]
    nothing = f"{_tested(finding)}, no change was found in any zone's mean {finding['market'].lower()} price."
    return [_worded(zone, finding, path) for zone in moved] or [Finding(nothing, path)]


def _tested(finding: Data) -> str:
    return f"In a simulation of {counted(finding['days'], 'past day')}"


def _worded(zone: Zone, finding: Data, path: str) -> Finding:
    if finding["withheld"]:
        return Finding(finding["withheld"], path)
    price = f"the mean {finding['market'].lower()} price in {zone.code}"
    if zone.slug not in finding["prices"]:
        return Finding(f"The report gives no figure for {price}.", path)
    tested = _tested(finding)
    if (change := finding["prices"][zone.slug]) is None:
        return Finding(f"{tested}, no change was found in {price}.", path)
    size = f"{abs(change):,.2f}" if abs(change) >= 0.005 else "less than 0.01"
    return Finding(f"{tested}, {price} {'rose' if change > 0 else 'fell'} by {size} EUR/MWh.", path, change)
