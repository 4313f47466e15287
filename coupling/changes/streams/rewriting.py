"""Replace, drop and copy a stream's orders, together with their modifications and cancellations."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from msgspec.structs import replace

from coupling import limits
from coupling.changes.naming import FreshNames
from coupling.changes.room import require_within
from coupling.continuous.events import Cancel, CancelTrade, Event, Explicit, Linked, Modify, Order, Stream
from coupling.continuous.market import MarketSetup

Placed = Order | Linked
Kind = TypeVar("Kind", bound=Placed)

# A copy comes up to this many events before its model. At the same instant, it would queue behind it at any load.
SCATTER = 10


@dataclass(frozen=True)
class Becomes:
    """What takes an order's place, and what is added beside it. Every id is made unique afterwards."""

    itself: Sequence[Placed] = ()
    copies: Sequence[Placed] = ()


def orders_in(placed: Placed) -> tuple[Order, ...]:
    return placed.orders if isinstance(placed, Linked) else (placed,)


def each_order(placed: Placed, change: Callable[[Order], Order]) -> Placed:
    return replace(placed, orders=tuple(map(change, placed.orders))) if isinstance(placed, Linked) else change(placed)


def respanned(order: Order, period: int, length: int, tick: float) -> Order:
    """For another contract, with the same energy."""
    factor = order.length / length
    peak = order.peak and round(tick * math.ceil(order.peak * factor / tick - 1e-6), 6)
    return replace(order, period=period, length=length, volume=on_tick(order.volume * factor, tick), peak=peak)


def on_tick(volume: float, tick: float) -> float:
    return round(tick * max(round(volume / tick), 1), 6)


def volume_ticks(market: MarketSetup) -> dict[str, float]:
    return dict(zip(market.network.zones.id, market.network.zones.volume_tick.tolist(), strict=True))


def placed_in(stream: Stream, zones: Sequence[str] | None) -> dict[int, Placed]:
    """By position. Linked orders are in the zone of the first."""
    return {
        position: event
        for position, event in enumerate(stream.events)
        if isinstance(event, Placed) and (not zones or orders_in(event)[0].zone in zones)
    }


def some(placed: dict[int, Kind], share: float, random: np.random.Generator) -> dict[int, Kind]:
    chosen = random.permutation(list(placed))[: round(share * len(placed))]
    return {position: placed[position] for position in sorted(chosen.tolist())}


def multiplied(placed: dict[int, Placed], factor: float, random: np.random.Generator) -> Iterator[tuple[int, int]]:
    """Each position, and how many there are to be of its order."""
    require_within(round(factor * len(placed)), limits.STREAM_EVENTS, "events")
    once_more = some(placed, factor % 1, random)
    return ((position, int(factor) + (position in once_more)) for position in placed)


def rewrite(stream: Stream, changes: dict[int, Becomes], random: np.random.Generator) -> Stream:
    if not changes:
        return stream
    explicit = (event.id for event in stream.events if isinstance(event, Explicit))
    names = FreshNames([*(order.id for order in stream.orders()), *explicit])
    heirs: dict[str, list[tuple[str, float]]] = {}  # of each old id: the new ones, and how much earlier they come
    queue: list[tuple[float, Event]] = []
    for position, event in enumerate(stream.events):
        if isinstance(event, Placed) and position in changes:
            queue += [(position - lead, new) for lead, new in _heirs(event, changes[position], names, heirs, random)]
        elif isinstance(event, Cancel | Modify) and event.id in heirs:
            queue += [(position - lead, replace(event, id=name)) for name, lead in heirs[event.id]]
        elif not isinstance(event, CancelTrade) or all(heirs.get(name, True) for name in (event.buy, event.sell)):
            queue.append((position, event))
        require_within(len(queue), limits.STREAM_EVENTS, "events")
    queue.sort(key=lambda entry: entry[0])
    if not stream.timed:
        return Stream(stream.market, [event for _, event in queue])
    old_times = [event.time or 0 for event in stream.events]
    times = np.maximum.accumulate(np.interp([place for place, _ in queue], range(len(old_times)), old_times))
    return Stream(stream.market, [_at(event, time) for (_, event), time in zip(queue, times.tolist(), strict=True)])


def _heirs(
    old: Placed,
    becomes: Becomes,
    names: FreshNames,
    heirs: dict[str, list[tuple[str, float]]],
    random: np.random.Generator,
) -> Iterator[tuple[float, Placed]]:
    free = {order.id for order in orders_in(old)}
    heirs |= {name: [] for name in free}
    leads = [0.0] * len(becomes.itself) + random.uniform(0, SCATTER, len(becomes.copies)).tolist()
    for lead, new in zip(leads, [*becomes.itself, *becomes.copies], strict=True):

        def named(order: Order, lead: float = lead) -> Order:
            name = order.id if order.id in free else names.like(order.id)
            free.discard(name)
            heirs[order.id].append((name, lead))
            return replace(order, id=name)

        yield lead, each_order(new, named)


def _at(event: Event, time: float) -> Event:
    if event.time == time:
        return event
    if isinstance(event, Linked):
        return replace(event, time=time, orders=tuple(replace(order, time=None) for order in event.orders))
    return replace(event, time=time)
