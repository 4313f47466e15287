"""The bidding zones that a request may name: those of the market data, and those that other requests create."""

from collections.abc import Iterable

from accounts.models import timeframe_of
from coupling.changes.specification import Operation
from rfc.choices import UNDECIDED, State
from rfc.models import CREATING_ZONES, BiddingZone, Request


def known_zones(algorithm: str | None = None) -> list[str]:
    zones = BiddingZone.objects.filter(algorithm=timeframe_of(algorithm)) if algorithm else BiddingZone.objects.all()
    return sorted(set(zones.values_list("code", flat=True)))


def nameable_zones(algorithm: str | None = None, but: Request | None = None) -> list[str]:
    """With the zones of submitted and accepted requests. An assessment checks that they exist by the time it is for."""
    standing = [*UNDECIDED, State.ACCEPTED, State.IMPLEMENTED]
    others = Request.objects.filter(CREATING_ZONES, state__in=standing).exclude(pk=but.pk if but else 0).order_by()
    alike = [other for other in others if algorithm in (None, *map(timeframe_of, other.touched))]
    created = _created(operation for other in alike for operation in other.change.operations)
    # Two requests that create one zone are in conflict, which is for the secretariat to settle.
    return sorted({*known_zones(algorithm), *created - _created(but.change.operations if but else ())})


def _created(operations: Iterable[Operation]) -> set[str]:
    return {zone for operation in operations for zone, _ in operation.new_zones()}


def add_zones(algorithm: str, codes: Iterable[str]) -> None:
    zones = [BiddingZone(algorithm=timeframe_of(algorithm), code=code) for code in codes]
    BiddingZone.objects.bulk_create(zones, ignore_conflicts=True)
