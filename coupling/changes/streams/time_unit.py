"""Shorter and longer contracts."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from msgspec.structs import replace

from coupling.changes.streams.rewriting import Becomes, Placed, each_order, placed_in, rewrite, some
from coupling.continuous import events
from coupling.continuous.events import Event, Order, Stream
from coupling.continuous.market import Market
from coupling.errors import InputError
from coupling.session import Session

MOVING_SHARE = 0.5  # of the orders for a zone's shortest contract, which move to the new one


def shorten_mtu(stream: Stream, minutes: int, network: Session, random: np.random.Generator) -> Stream:
    """`network` is the stream's own, in the new periods."""
    old, parts = stream.market, network.periods // stream.market.network.periods
    shortest = {zone: parts * old.step(old.of_zone(zone)) for zone in network.zones.id}
    auctions = tuple(replace(each, first_period=_first(int(each.first_period), parts)) for each in old.auctions)
    market = _with_units(old, lambda unit: min(unit, minutes) if min(unit, minutes) > network.mtu_minutes else None)
    refined = [new for event in stream.events for new in _refined(event, parts)] if parts > 1 else stream.events
    stream = Stream(dataclasses.replace(market, network=network, auctions=auctions), refined)

    length = minutes // network.mtu_minutes
    moving: dict[int, Placed] = {
        position: order
        for position, order in placed_in(stream, None).items()
        if isinstance(order, Order) and order.length == shortest[order.zone] > length
    }
    changes = {}
    for position, order in some(moving, MOVING_SHARE, random).items():
        assert isinstance(order, Order)
        periods = range(order.period, order.period + order.length, length)
        first, *rest = (replace(order, period=period, length=length) for period in periods)
        changes[position] = Becomes([first], rest)
    return rewrite(stream, changes, random)


def lengthen_mtu(stream: Stream, minutes: int) -> Stream:
    """The periods stay. Zones and borders trade only whole units of them, and each order is widened to those."""
    network = stream.market.network
    if (step := minutes // network.mtu_minutes) <= 1:
        return stream
    if network.periods % step:
        raise InputError(f"the stream of {network.delivery_day} is not made of whole periods of {minutes} minutes")

    def widened(order: Order) -> Order:
        start, end = (order.period - 1) // step * step, -(-(order.period - 1 + order.length) // step) * step
        return replace(order, period=start + 1, length=end - start)

    market = _with_units(stream.market, lambda unit: max(unit, minutes))
    return Stream(market, [each_order(each, widened) if isinstance(each, Placed) else each for each in stream.events])


def _with_units(market: Market, new: Callable[[int], int | None]) -> Market:
    network = market.network

    def changed(names: Any, rules_of: Callable[[str], Any]) -> dict[str, Any]:
        rules = {name: rules_of(name) for name in names}
        return {name: replace(r, mtu_minutes=new(r.mtu_minutes or network.mtu_minutes)) for name, r in rules.items()}

    return dataclasses.replace(
        market,
        zone_rules=changed(network.zones.id, market.of_zone),
        line_rules=changed(network.lines.id, market.of_line),
        region_rules=changed([region.id for region in network.regions], market.of_region),
    )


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
