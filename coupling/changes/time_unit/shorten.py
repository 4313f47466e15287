"""Shorten the market time unit. Every order keeps its energy, and curves get a shape within their old period."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from coupling import limits
from coupling.changes.apply import apply_operations
from coupling.changes.naming import FreshNames
from coupling.changes.room import require_orders
from coupling.changes.shares import split
from coupling.changes.streams.topology import with_changed_auctions
from coupling.changes.time_unit.base import TimeUnitOperation, period_length
from coupling.changes.time_unit.contracts import shorter_contracts
from coupling.changes.time_unit.periods import in_each_part, in_parts, refined
from coupling.changes.time_unit.ramps import with_shorter_ramps
from coupling.changes.time_unit.units import Spans, Units
from coupling.continuous.events import Stream
from coupling.session import ComplexOrders, Curves, FlexibleOrders, MeritOrders, Session
from coupling.tables import Bools, Ints, spread

VOLUME_SPREAD = 0.03


class ShortenMtu(TimeUnitOperation, frozen=True, tag="shorten_mtu"):
    title, position = "Shorten the market time unit", 31
    explanation = (
        "The curves of these zones are cut into the new unit. Blocks and capacities keep their MW, and other zones "
        "keep their unit."
    )

    mtu_minutes: Annotated[Literal[15, 30], period_length(15, 30)]

    def __str__(self) -> str:
        return f"Shorten the market time unit to {self.mtu_minutes} minutes{self.place}"

    @property
    def makes_up_orders(self) -> bool:
        return self.is_general or bool(self.zones)

    def unit_after(self, minutes: int) -> int:
        return min(minutes, self.mtu_minutes)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        units = self.units_after(old := Units.of(session))
        parts, chosen = old.period // units.period, np.isin(session.zones.id, list(self.chosen_in(old)))
        finer = in_parts(session, parts)
        before, shorter = Spans.of(finer), units.given_to(finer)
        curves = replace(session.curves, period=session.curves.period * parts, length=session.curves.length * parts)
        shorter = replace(
            shorter,
            curves=_cut_curves(curves, chosen[curves.zone], max(self.mtu_minutes // units.period, 1), random),
            blocks=refined(session.blocks, parts, "volume"),
            flexible=_flexible(session.flexible, parts),
            complex=_complex(session.complex, parts),
            merit_orders=_merit_orders(session.merit_orders, parts, before.zones, shorter.zone_units),
        )
        return shorter if units.of_all == old.of_all else with_shorter_ramps(shorter, before)

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        old = stream.market.network
        units = self.units_after(Units.of(stream.market.network_in_units))
        finer = old if units.period == old.mtu_minutes else apply_operations(old, [ShortenMtu(self.mtu_minutes)], seed)
        stream = shorter_contracts(stream, self, units, finer, self.random(old, seed))
        return with_changed_auctions(stream, old, self, seed)


def _flexible(orders: FlexibleOrders, parts: int) -> FlexibleOrders:
    may_start = np.zeros((len(orders), orders.may_start.shape[1] * parts), dtype=np.bool_)
    may_start[:, ::parts] = orders.may_start
    return replace(orders, length=orders.length * parts, may_start=may_start)


def _complex(orders: ComplexOrders, parts: int) -> ComplexOrders:
    step, period = in_each_part(orders.period, parts)
    price, volume = orders.price[step], orders.volume[step]
    orders = replace(orders, step_count=orders.step_count * parts, period=period, price=price, volume=volume)
    return refined(orders.in_merit_order(), parts, "min_volume", "scheduled_stop")


def _merit_orders(orders: MeritOrders, parts: int, before: Ints, after: Ints) -> MeritOrders:
    """One for each new unit. `before` and `after` are each zone's unit, in the new periods."""
    count = (before // after)[orders.zone]
    require_orders("merit_orders", int(count.sum()))
    each, place = orders.take(np.repeat(np.arange(len(orders)), count)), spread(np.zeros_like(count), count)
    names = FreshNames(orders.id)
    ids = tuple(names.like(name) if later else name for name, later in zip(each.id, place.tolist(), strict=True))
    return replace(each, id=ids, period=each.period * parts + place * after[each.zone])


def _cut_curves(curves: Curves, chosen: Bools, longest: int, random: np.random.Generator) -> Curves:
    pieces = np.where(chosen, -(-curves.length // longest), 1)
    if (pieces == 1).all():
        return curves
    require_orders("curves", int(pieces @ curves.step_count))
    whole = np.repeat(np.arange(len(curves)), pieces)
    offset = longest * spread(np.zeros_like(pieces), pieces)
    length = np.where(chosen[whole], np.minimum(curves.length[whole] - offset, longest), curves.length[whole])
    step = spread(curves.first_step[whole], curves.step_count[whole])
    step_length = np.repeat(length, curves.step_count[whole])
    weights = step_length * random.uniform(1 - VOLUME_SPREAD, 1 + VOLUME_SPREAD, len(step))
    volume = split(curves.volume * curves.length[curves.owner], step, weights) / step_length
    volume = np.where(chosen[curves.owner[step]], volume.clip(max=limits.VOLUME), curves.volume[step])
    return replace(curves.take(whole), period=curves.period[whole] + offset, length=length, volume=volume)
