"""Shorter and longer contracts."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from msgspec.structs import replace

from coupling import limits
from coupling.changes.streams.rewriting import Becomes, each_order, placed_in, rewrite, some
from coupling.changes.time_unit.widening import Widening
from coupling.continuous import events
from coupling.continuous.events import Event, Order, Stream
from coupling.continuous.market import MarketSetup
from coupling.session import Session
from coupling.tables import Ints

RAMPED = ("zones", "lines", "line_sets")
MOVING_SHARE = 0.5  # of the orders for a zone's shortest contract, which move to the new one


def network_in_units(market: MarketSetup) -> Session:
    """With the time units that a stream keeps among its rules. A line with the longer of its zones' follows them."""
    network, lines = market.network, market.network.lines
    of_zones, of_lines = (
        np.array([market.step(rules_of(name)) for name in names], np.int64) * network.mtu_minutes
        for names, rules_of in ((network.zones.id, market.of_zone), (lines.id, market.of_line))
    )
    follows = of_lines == np.maximum(of_zones[lines.from_zone], of_zones[lines.to_zone])
    zones = dataclasses.replace(network.zones, mtu_minutes=of_zones)
    return dataclasses.replace(network, zones=zones, lines=dataclasses.replace(lines, mtu_minutes=of_lines * ~follows))


def shorter_contracts(stream: Stream, minutes: int, network: Session, random: np.random.Generator) -> Stream:
    """`network` is the stream's own, in the new periods."""
    old, parts = stream.market, network.periods // stream.market.network.periods
    shortest = {zone: parts * old.step(old.of_zone(zone)) for zone in network.zones.id}
    auctions = tuple(replace(each, first_period=_first(int(each.first_period), parts)) for each in old.auctions)
    finest = network.mtu_minutes
    market = _with_units(old, lambda unit: min(unit, minutes) if min(unit, minutes) > finest else None, network)
    refined = [new for event in stream.events for new in _refined(event, parts)] if parts > 1 else stream.events
    stream = Stream(dataclasses.replace(market, auctions=auctions), refined)

    length = minutes // network.mtu_minutes
    moving = {
        position: order
        for position, order in placed_in(stream, None).items()
        if isinstance(order, Order) and order.length == shortest[order.zone] > length
    }
    changes = {}
    for position, order in some(moving, MOVING_SHARE, random).items():
        periods = range(order.period, order.period + order.length, length)
        first, *rest = (replace(order, period=period, length=length) for period in periods)
        changes[position] = Becomes([first], rest)
    return rewrite(stream, changes, random)


def longer_contracts(stream: Stream, minutes: int, means: Session) -> Stream:
    """The periods stay, and zones and borders trade only whole units of them.

    Each order is widened to those with the same energy, and `means` has each limit's mean within a unit.
    """
    old = stream.market.network
    tables = {name: dataclasses.replace(getattr(means, name), ramp=getattr(old, name).ramp) for name in RAMPED}
    market = dataclasses.replace(stream.market, network=dataclasses.replace(old, regions=means.regions, **tables))
    widening = Widening(stream.market, minutes // old.mtu_minutes)
    widened = [new for event in stream.events for new in widening.of(event)]
    return Stream(_with_units(market, lambda unit: max(unit, minutes)), widened)


def _with_units(old: MarketSetup, new: Callable[[int], int | None], network: Session | None = None) -> MarketSetup:
    """A flow or a net position changes only between its units, so a ramp follows the periods in a unit."""

    def changed(names: Any, rules_of: Callable[[str], Any]) -> dict[str, Any]:
        rules = {name: rules_of(name) for name in names}
        unit = old.network.mtu_minutes
        return {name: replace(r, mtu_minutes=new(r.mtu_minutes or unit)) for name, r in rules.items()}

    network = network or old.network
    market = dataclasses.replace(
        old,
        network=network,
        zone_rules=changed(network.zones.id, old.of_zone),
        line_rules=changed(network.lines.id, old.of_line),
        region_rules=changed([region.id for region in network.regions], old.of_region),
    )
    tables = {}
    for name, before, after in zip(RAMPED, _steps(old), _steps(market), strict=True):
        ramp = getattr(network, name).ramp * after / before
        tables[name] = dataclasses.replace(getattr(network, name), ramp=np.where(ramp > limits.VOLUME, np.inf, ramp))
    return dataclasses.replace(market, network=dataclasses.replace(network, **tables))


def _steps(market: MarketSetup) -> tuple[Ints, Ints, Ints]:
    """The periods in the shortest contract that can change each zone's, line's and line set's figure."""
    network = market.network
    zones = np.array([market.step(market.of_zone(zone)) for zone in network.zones.id])
    lines = np.array([market.step(market.of_line(line)) for line in network.lines.id], np.int64).clip(min=zones.min())
    return zones, lines, np.array([min(lines[signs != 0], default=1) for signs in network.line_sets.sign], np.int64)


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
