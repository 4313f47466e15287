"""What a session holds, short of its orders, and which operations therefore could not touch it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from coupling.changes.counts import Usage, require_room
from coupling.changes.network.flow_based import is_meshed
from coupling.changes.network.landings import landings
from coupling.changes.specification import Operation
from coupling.continuous import summarise
from coupling.continuous.events import Stream
from coupling.continuous.totals import market_totals
from coupling.errors import InputError
from coupling.session import Session
from coupling.tables import Ints
from coupling.usage import count_by_zone
from harness.rules.growth import Growing


def usage_of(session: Session | Stream) -> Usage:
    if isinstance(session, Stream):
        market = session.market
        return replace(
            usage_of(market.network_in_units),
            by_product=summarise(session).by_zone,
            timed=session.timed,
            auctions=[auction.id for auction in market.auctions],
            nemos=sorted(market.nemos),
            rules=market_totals(market),
        )
    names, lines, hubs = session.zones.id, session.lines, session.hubs
    starts, ends, homes = ([names[zone] for zone in zones] for zones in (lines.from_zone, lines.to_zone, hubs.zone))
    longest = session.zone_units
    np.maximum.at(longest, session.curves.zone, session.curves.length)

    def where_longer(periods: Ints) -> dict[str, int]:
        return {name: int(count) * session.mtu_minutes for name, count in zip(names, periods, strict=True) if count > 1}

    return Usage(
        by_product=count_by_zone(session),
        longest_minutes=session.mtu_minutes * int(longest.max()),
        mtu_minutes=session.mtu_minutes,
        lines=list(zip(lines.id, starts, ends, is_meshed(session).tolist(), strict=True)),
        hubs=list(zip(hubs.id, homes, hubs.area, strict=True)),
        regions={region.id: [names[zone] for zone in region.zones] for region in session.regions},
        zones=list(names),
        zone_minutes=where_longer(session.zone_units),
        curve_minutes=where_longer(longest),
        line_minutes={name: int(minutes) for name, minutes in zip(lines.id, lines.mtu_minutes, strict=True) if minutes},
        landings=landings(session),
        line_sets=list(session.line_sets.id),
        allocations={region.id: len(region.lta) for region in session.regions if region.lta},
    )


def why_too_large(usage: Usage, baseline: Sequence[Operation], growth: Growing, change: Sequence[Operation]) -> str:
    """Which limit a session would pass in either scenario, as far as its totals can tell."""
    for grown in ([], growth.ahead(1)):
        operations = [*baseline, *grown, *change]
        try:
            require_room(
                usage.by_product,
                operations,
                mtu_minutes=usage.mtu_minutes,
                regions=usage.regions,
                zone_minutes=usage.zone_minutes,
            )
        except InputError as error:
            return error.cause + ", once the anticipated growth is added" * bool(grown)
    return ""


def untested(operations: Iterable[Operation], usages: Sequence[Usage], accepted: Iterable[Operation] = ()) -> list[str]:
    """An operation that finds nothing to change passes any assessment, so its verdict must say so.

    `accepted` are the baseline's operations, which come before these.
    """
    warnings, earlier = [], list(accepted)
    for operation in operations:
        if why := _why_untested(operation, usages, earlier):
            warnings.append(f"“{operation}” is not tested by this data: {why}.")
        earlier.append(operation)
    return warnings


def _why_untested(operation: Operation, usages: Sequence[Usage], earlier: Sequence[Operation]) -> str | None:
    new = {getattr(each, each.new_zone_field) for each in earlier if each.new_zone_field}
    if any(zone in new for zone, _ in operation.named_zones()):
        return None  # the stored totals say nothing of a new or merged zone
    if absent := _absent_zone(operation, usages):
        return f"the sessions have no zone {absent}, so it acts only together with a request that creates it"
    return operation.why_untested(usages, earlier)


def _absent_zone(operation: Operation, usages: Sequence[Usage]) -> str | None:
    """One without which the operation does nothing. A list of zones still acts on those that there are."""
    needed = ((zone, field) for zone, field in operation.named_zones() if not field.startswith("except"))
    absent = {zone: field for zone, field in needed if all(zone not in usage.zones for usage in usages)}
    whole = absent and len(absent) == len({zone for zone, _ in operation.named_zones()})
    return next((zone for zone, field in absent.items() if whole or "[" not in field), None)
