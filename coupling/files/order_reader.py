"""Check a session's orders, and turn them into arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from coupling import limits
from coupling.errors import InputError
from coupling.files import columns
from coupling.files.columns import bools, floats, ints, look_up, or_else, period_numbers, refuse_any, unique_ids
from coupling.files.session_schema import (
    SIDES,
    BlockEntry,
    ComplexEntry,
    CurveEntry,
    FlexibleEntry,
    MeritEntry,
    OrderEntry,
    StorageEntry,
)
from coupling.session import (
    NONE,
    SELL,
    Blocks,
    ComplexOrders,
    Curves,
    FlexibleOrders,
    Hubs,
    MeritOrders,
    StorageOrders,
    Zones,
)
from coupling.tables import Bools, Floats, Ints, SteppedTable
from coupling.wording import counted

OUTSIDE_LIMITS = "lies outside the zone's price limits"
OUT_OF_ORDER = "is out of merit order: a sell curve's prices rise and a buy curve's fall"


@dataclass(frozen=True)
class OrderReader:
    zones: Zones
    hubs: Hubs
    periods: int

    def curves(self, entries: list[CurveEntry]) -> Curves:
        for number, curve in enumerate(entries):
            columns.require_same_length(curve, f"curves[{number}]", "price", "volume", "price_end")
        curves = Curves(
            **self._placing(entries, "curves"),
            period=period_numbers((curve.period for curve in entries), self.periods, "curves[{}].period"),
            length=ints(curve.length for curve in entries),
            step_count=ints(len(curve.price) for curve in entries),
            price=columns.end_to_end(curve.price for curve in entries),
            price_end=columns.end_to_end(curve.price_end or curve.price for curve in entries),
            volume=columns.end_to_end(curve.volume for curve in entries),
        )
        if len(curves.price) > limits.CURVE_STEPS:
            raise InputError(f"more than the limit of {limits.CURVE_STEPS:,} steps", field="curves")
        refuse_any(curves.period + curves.length > self.periods, "curves[{}].length", self._past_the_end)

        price, end = curves.price, curves.price_end
        zone, sells = np.repeat(curves.zone, curves.step_count), np.repeat(curves.side == SELL, curves.step_count)
        turns_back = np.zeros(len(price), dtype=np.bool_)
        turns_back[1:] = np.where(sells[1:], price[1:] < end[:-1], price[1:] > end[:-1])
        turns_back[curves.first_step[curves.step_count > 0]] = False
        for wrong, name, cause in (
            (self._outside_limits(price, zone), "price", OUTSIDE_LIMITS),
            (self._outside_limits(end, zone), "price_end", OUTSIDE_LIMITS),
            (np.where(sells, end < price, end > price), "price_end", OUT_OF_ORDER),
            (turns_back, "price", OUT_OF_ORDER),
        ):
            _refuse_step(wrong, curves, f"curves[{{}}].{name}[{{}}]", cause)
        return curves

    def blocks(self, entries: list[BlockEntry]) -> Blocks:
        first = period_numbers((block.first_period for block in entries), self.periods, "blocks[{}].first_period")
        after = first + ints(len(block.volume) for block in entries)
        refuse_any(after > self.periods, "blocks[{}].volume", self._past_the_end)
        volume = np.zeros((len(entries), self.periods))
        for number, block in enumerate(entries):
            volume[number, first[number] : after[number]] = block.volume
        named = self._priced(entries, "blocks")
        group_names = tuple(dict.fromkeys(block.group for block in entries if block.group is not None))
        blocks = Blocks(
            **named,
            volume=volume,
            min_ratio=floats(block.min_ratio for block in entries),
            parent=look_up((block.parent for block in entries), named["id"], "blocks[{}].parent", "block"),
            group=look_up((block.group for block in entries), group_names, "blocks[{}].group", "group"),
            group_names=group_names,
            loop=tuple(block.loop or "" for block in entries),
        )
        _check_families(blocks.parent)
        _check_loops(blocks)
        return blocks

    def flexible(self, entries: list[FlexibleEntry]) -> FlexibleOrders:
        length = ints(order.length for order in entries)
        refuse_any(length > self.periods, "flexible[{}].length", self._past_the_end)
        may_start = np.zeros((len(entries), self.periods), dtype=np.bool_)
        for number, order in enumerate(entries):
            starts = ints(order.first_periods or range(1, self.periods - length[number] + 2, length[number])) - 1
            field = f"flexible[{number}].first_periods[{{}}]"
            refuse_any(starts + length[number] > self.periods, field, self._past_the_end)
            may_start[number, starts] = True
        volume = floats(order.volume for order in entries)
        return FlexibleOrders(**self._priced(entries, "flexible"), volume=volume, length=length, may_start=may_start)

    def complex(self, entries: list[ComplexEntry]) -> ComplexOrders:
        stop = np.zeros((len(entries), self.periods), dtype=np.bool_)
        for number, order in enumerate(entries):
            field = f"complex[{number}]"
            columns.require_same_length(order, field, "period", "price", "volume")
            stop[number, period_numbers(order.scheduled_stop, self.periods, field + ".scheduled_stop[{}]")] = True
        orders = ComplexOrders(
            **self._placing(entries, "complex"),
            id=unique_ids(entries, "complex"),
            scalable=bools(order.kind == "scalable" for order in entries),
            fixed_term=floats(order.fixed_term for order in entries),
            variable_term=floats(order.variable_term or 0 for order in entries),
            min_volume=columns.series(entries, "complex", "min_volume", self.periods),
            gradient_up=or_else((order.gradient_up for order in entries), np.inf),
            gradient_down=or_else((order.gradient_down for order in entries), np.inf),
            scheduled_stop=stop,
            step_count=ints(len(order.period) for order in entries),
            period=ints(chain.from_iterable(order.period for order in entries)) - 1,
            price=floats(chain.from_iterable(order.price for order in entries)),
            volume=floats(chain.from_iterable(order.volume for order in entries)),
        )
        for wrong, name, cause in (
            (orders.scalable & (orders.variable_term != 0), "variable_term", "belongs to orders of kind 'mic'"),
            (~orders.scalable & orders.min_volume.any(axis=1), "min_volume", "belongs to orders of kind 'scalable'"),
            ((orders.side != SELL) & stop.any(axis=1), "scheduled_stop", "belongs to sell orders"),
        ):
            refuse_any(wrong, f"complex[{{}}].{name}", cause)
        late, outside = orders.period >= self.periods, self._outside_limits(orders.price, orders.zone[orders.owner])
        _refuse_step(late, orders, "complex[{}].period[{}]", f"the session has only {counted(self.periods, 'period')}")
        _refuse_step(outside, orders, "complex[{}].price[{}]", OUTSIDE_LIMITS)
        return orders.in_merit_order()

    def merit_orders(self, entries: list[MeritEntry]) -> MeritOrders:
        orders = MeritOrders(
            **self._priced(entries, "merit_orders"),
            period=period_numbers((order.period for order in entries), self.periods, "merit_orders[{}].period"),
            volume=floats(order.volume for order in entries),
            number=ints(order.number for order in entries),
            pun=bools(order.pun for order in entries),
        )
        refuse_any(orders.pun & (orders.side == SELL), "merit_orders[{}].pun", "belongs to buy orders")
        return orders

    def storage(self, entries: list[StorageEntry]) -> StorageOrders:
        given = self._place(entries, "storage")
        for name in ("charge", "discharge", "capacity", "initial", "efficiency", "spread"):
            given[name] = floats(getattr(order, name) for order in entries)
        orders = StorageOrders(id=unique_ids(entries, "storage"), **given)
        refuse_any(orders.initial > orders.capacity, "storage[{}].initial", "is above capacity")
        return orders

    @property
    def _past_the_end(self) -> str:
        return f"runs past period {self.periods}, the last"

    def _placing(self, entries: Sequence[OrderEntry], field: str) -> dict[str, Any]:
        return self._place(entries, field) | {"side": ints(SIDES[order.side] for order in entries)}

    def _place(self, entries: Sequence[OrderEntry | StorageEntry], field: str) -> dict[str, Any]:
        """The columns that every kind of order has."""
        zone = look_up((order.zone for order in entries), self.zones.id, field + "[{}].zone", "zone")
        hub = look_up((order.hub for order in entries), self.hubs.id, field + "[{}].hub", "hub")
        refuse_any(self.zones.virtual[zone], field + "[{}].zone", "is a virtual zone, which takes no orders")
        misplaced = np.where(hub == NONE, np.isin(zone, self.hubs.zone), np.append(self.hubs.zone, NONE)[hub] != zone)
        refuse_any(misplaced, field + "[{}].hub", "must be one of the hubs of the order's zone")
        return {"zone": zone, "hub": hub}

    def _priced(self, entries: Sequence[BlockEntry | FlexibleEntry | MeritEntry], field: str) -> dict[str, Any]:
        """The columns of orders that have an id and a single price."""
        placing, price = self._placing(entries, field), floats(order.price for order in entries)
        refuse_any(self._outside_limits(price, placing["zone"]), field + "[{}].price", OUTSIDE_LIMITS)
        return placing | {"id": unique_ids(entries, field), "price": price}

    def _outside_limits(self, price: Floats, zone: Ints) -> Bools:
        return (price < self.zones.price_min[zone]) | (price > self.zones.price_max[zone])


def _refuse_step(wrong: Bools, orders: SteppedTable, field: str, cause: str) -> None:
    if wrong.any():
        step = wrong.argmax()
        raise InputError(cause, field=field.format(orders.owner[step], step - orders.first_step[orders.owner[step]]))


def _check_loops(blocks: Blocks) -> None:
    loop, field = blocks.loop_number, "blocks[{}].loop"
    looped = loop != NONE
    has_ties = (blocks.parent != NONE) | (blocks.group != NONE) | np.isin(np.arange(len(blocks)), blocks.parent)
    refuse_any(looped & has_ties, field, "a looped block cannot also have a parent, a child or an exclusive group")
    _, first, place, size = np.unique(loop, return_index=True, return_inverse=True, return_counts=True)
    refuse_any(looped & (blocks.zone != blocks.zone[first[place]]), field, "the blocks of a loop must lie in one zone")
    refuse_any(looped & (size[place] > limits.LOOP_BLOCKS), field, f"has more than {limits.LOOP_BLOCKS} blocks")


def _check_families(parent: Ints) -> None:
    ancestor = parent
    for _ in range(limits.FAMILY_GENERATIONS - 1):
        refuse_any(ancestor == np.arange(len(parent)), "blocks[{}].parent", "the parents form a cycle")
        if (ancestor == NONE).all():
            return
        ancestor = np.where(ancestor == NONE, NONE, parent[ancestor])
    refuse_any(
        ancestor != NONE,
        "blocks[{}].parent",
        f"the parents form a cycle or more than {limits.FAMILY_GENERATIONS} generations",
    )
