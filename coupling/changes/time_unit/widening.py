"""A stream's events in longer time units: orders keep their energy, and updates bring the means of their units."""

import dataclasses
from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from coupling.changes.network.regions import take_rows
from coupling.changes.streams.rewriting import each_order, on_tick, respanned, volume_ticks
from coupling.changes.time_unit.joined_constraints import joined_region
from coupling.changes.time_unit.units import Spans
from coupling.continuous import events
from coupling.continuous.events import Event, Order
from coupling.continuous.market import LOTS, MarketSetup

SERIES = ("forward", "backward", "nominated")


class Widening:
    """Takes a stream's events in order. `spans` has the periods in each new unit, or 1 where nothing changes."""

    def __init__(self, market: MarketSetup, spans: Spans) -> None:
        network = market.network
        self.ticks, self.lines = volume_ticks(market), network.lines.id
        self.of_zone = dict(zip(network.zones.id, spans.zones.tolist(), strict=True))
        self.of_line = dict(zip(network.lines.id, spans.lines.tolist(), strict=True))
        self.of_region = dict(zip((region.id for region in network.regions), spans.regions.tolist(), strict=True))
        self.factors: dict[str, tuple[float, float]] = {}  # of each order's volume, with its tick
        # The limits of each period, as the updates so far leave them.
        self.series = {name: getattr(network.lines, name).copy() for name in SERIES}
        self.regions = {region.id: dataclasses.replace(region, element=()) for region in network.regions}

    def of(self, event: Event) -> Iterator[Event]:
        match event:
            case events.Order() | events.Linked():
                yield each_order(event, self._order)
            case events.Modify(volume=float() | int() as volume) if event.id in self.factors:
                factor, tick = self.factors[event.id]
                yield replace(event, volume=on_tick(volume * factor, tick))
            case events.Explicit():
                period, length = _span(event.period, event.length, self.of_line[event.line])
                volume = on_tick(event.volume * event.length / length, 1 / LOTS)
                yield replace(event, period=period, length=length, volume=volume)
            case events.View():
                period, length = _span(event.period, event.length, self.of_zone[event.zone])
                yield replace(event, period=period, length=length)
            case events.Capacity():
                yield self._capacity(event)
            case events.FlowBased() if self.of_region[event.region] > 1:
                yield from self._constraints(event)
            case _:
                yield event

    def _order(self, order: Order) -> Order:
        period, length = _span(order.period, order.length, self.of_zone[order.zone])
        self.factors[order.id] = order.length / length, self.ticks[order.zone]
        return respanned(order, period, length, self.ticks[order.zone])

    def _capacity(self, update: events.Capacity) -> events.Capacity:
        line, step, means = self.lines.index(update.line), self.of_line[update.line], {}
        for name in SERIES:
            if values := getattr(update, name):
                series, (period, length) = self.series[name][line], _span(update.period, len(values), step)
                series[update.period - 1 : update.period - 1 + len(values)] = values
                units = series[period - 1 : period - 1 + length].reshape(-1, step)
                means[name] = tuple(units.mean(axis=1).repeat(step).tolist())
        return replace(update, period=_span(update.period, 1, step)[0], **means)

    def _constraints(self, update: events.FlowBased) -> Iterator[events.FlowBased]:
        region, step = self.regions[update.region], self.of_region[update.region]
        first = _span(update.period, 1, step)[0]
        kept = region.period != update.period - 1
        self.regions[update.region] = region = dataclasses.replace(
            region,
            period=np.append(region.period[kept], np.full(len(update.ram), update.period - 1)),
            ram=np.append(region.ram[kept], update.ram),
            ptdf=np.vstack([region.ptdf[kept], *update.ptdf]),
        )
        unit = take_rows(region, np.flatnonzero(region.period // step == (first - 1) // step))
        joined = joined_region(unit, step)
        ram, ptdf = tuple(joined.ram.tolist()), tuple(map(tuple, joined.ptdf.tolist()))
        return (replace(update, period=first + part, ram=ram, ptdf=ptdf) for part in range(step))


def _span(period: int, length: int, step: int) -> tuple[int, int]:
    start, end = (period - 1) // step * step, -(-(period - 1 + length) // step) * step
    return start + 1, end - start
