"""Shorter and longer contracts."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from msgspec.structs import replace

from coupling.changes.streams.rewriting import Becomes, each_order, placed_in, rewrite, some
from coupling.changes.time_unit.base import TimeUnitOperation
from coupling.changes.time_unit.mean_limits import with_mean_limits
from coupling.changes.time_unit.ramps import with_ramps_in_proportion
from coupling.changes.time_unit.units import Spans, Units
from coupling.changes.time_unit.widening import Widening
from coupling.continuous import events
from coupling.continuous.events import Event, Order, Stream
from coupling.continuous.market import MarketSetup
from coupling.session import Session

MOVING_SHARE = 0.5  # of the orders for a zone's shortest contract, which move to the new one


def shorter_contracts(
    stream: Stream, operation: TimeUnitOperation, units: Units, network: Session, random: np.random.Generator
) -> Stream:
    """`network` is the stream's own, in the new periods and with their ramps."""
    old, parts = stream.market, network.periods // stream.market.network.periods
    shortest = {zone: parts * old.step(old.of_zone(zone)) for zone in network.zones.id}
    auctions = tuple(replace(each, first_period=_first(int(each.first_period), parts)) for each in old.auctions)
    refined = [new for event in stream.events for new in _refined(event, parts)] if parts > 1 else stream.events
    stream = Stream(dataclasses.replace(_with_units(old, operation, units, network), auctions=auctions), refined)

    length, chosen = operation.mtu_minutes // network.mtu_minutes, operation.chosen_in(units)
    moving = {
        position: order
        for position, order in placed_in(stream, None).items()
        if isinstance(order, Order) and order.zone in chosen and order.length == shortest[order.zone] > length
    }
    changes = {}
    for position, order in some(moving, MOVING_SHARE, random).items():
        periods = range(order.period, order.period + order.length, length)
        first, *rest = (replace(order, period=period, length=length) for period in periods)
        changes[position] = Becomes([first], rest)
    return rewrite(stream, changes, random)


def longer_contracts(stream: Stream, operation: TimeUnitOperation, units: Units) -> Stream:
    """The periods stay, and zones and borders trade only whole units of them.

    Each order is widened to those with the same energy, and each limit takes its mean within a unit.
    """
    old = stream.market
    market = _with_units(old, operation, units, old.network)
    before, after = _spans(old), _spans(market)
    # A stream's limits may vary within a unit, so all of those in the whole market become means.
    others = 1 if operation.place else operation.mtu_minutes // old.network.mtu_minutes
    widened = Spans(*(np.where(new > was, new, others) for was, new in zip(before, after, strict=True)))
    network = with_mean_limits(market.network, Spans(*map(np.ones_like, widened)), widened, 1)
    widening = Widening(old, widened)
    return Stream(
        dataclasses.replace(market, network=network), [new for event in stream.events for new in widening.of(event)]
    )


def _with_units(old: MarketSetup, operation: TimeUnitOperation, units: Units, network: Session) -> MarketSetup:
    """A flow or a net position changes only between its units, so a ramp follows the periods in a unit."""

    def ruled(names: Iterable[str], rules_of: Callable[[str], Any], minutes: Iterable[int | None]) -> dict[str, Any]:
        return {name: replace(rules_of(name), mtu_minutes=unit) for name, unit in zip(names, minutes, strict=True)}

    def stated(minutes: int, *ends: str) -> int | None:
        """Left out where a period is the unit, also of the zones that a line would otherwise follow."""
        return minutes if max([minutes, *map(units.zones.__getitem__, ends)]) > network.mtu_minutes else None

    regions = [region.id for region in network.regions]
    market = dataclasses.replace(
        old,
        network=network,
        zone_rules=ruled(network.zones.id, old.of_zone, map(stated, units.zones.values())),
        line_rules=ruled(
            network.lines.id, old.of_line, (stated(units.of_line(line), *line[:2]) for line in units.lines)
        ),
        region_rules=ruled(
            regions, old.of_region, map(stated, _region_minutes(old, operation, units.given_to(network)))
        ),
    )
    return dataclasses.replace(market, network=with_ramps_in_proportion(network, _spans(old), _spans(market)))


def _region_minutes(old: MarketSetup, operation: TimeUnitOperation, new: Session) -> Iterator[int]:
    """The borders within a region have one unit. It moves when the unit that two of its zones share does."""
    before, after = (Spans.of(each).regions * each.mtu_minutes for each in (old.network_in_units, new))
    for region, was, shared in zip(new.regions, before.tolist(), after.tolist(), strict=True):
        own = old.step(old.of_region(region.id)) * old.network.mtu_minutes
        if not operation.place:
            yield operation.unit_after(own)
        else:
            yield min(own, shared) if shared < was else max(own, shared) if shared > was else own


def _spans(market: MarketSetup) -> Spans:
    regions = np.array([market.step(market.of_region(region.id)) for region in market.network.regions], np.int64)
    return Spans.of(market.network_in_units)._replace(regions=regions)


def _first(period: int, parts: int) -> int:
    return (period - 1) * parts + 1


def _refined(event: Event, parts: int) -> Iterator[Event]:
    def spanning(each: Any) -> Any:
        return replace(each, period=_first(each.period, parts), length=each.length * parts)

    match event:
        case events.Order() | events.Linked():
            yield each_order(event, spanning)
        case events.Explicit() | events.View() | events.Halt(period=int()) | events.Resume(period=int()):
            yield spanning(event)
        case events.Capacity():
            given = {name: getattr(event, name) for name in ("forward", "backward", "nominated")}
            series = {name: tuple(np.repeat(values, parts).tolist()) for name, values in given.items() if values}
            yield replace(event, period=_first(event.period, parts), **series)
        case events.FlowBased():
            yield from (replace(event, period=_first(event.period, parts) + part) for part in range(parts))
        case _:
            yield event
