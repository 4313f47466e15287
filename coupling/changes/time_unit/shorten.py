"""Shorten the market time unit. Every order keeps its energy, and curves get a shape within their old period."""

from dataclasses import replace
from typing import Annotated, Literal, TypeVar

import numpy as np

from coupling import limits
from coupling.changes.apply import apply_operations
from coupling.changes.naming import FreshNames
from coupling.changes.room import require_orders
from coupling.changes.shares import split
from coupling.changes.streams.topology import with_changed_auctions
from coupling.changes.time_unit.base import TimeUnitOperation, period_length
from coupling.changes.time_unit.contracts import shorter_contracts
from coupling.changes.time_unit.ramps import with_shorter_ramps
from coupling.continuous.events import Stream
from coupling.session import ComplexOrders, Curves, FlexibleOrders, MeritOrders, Region, Session
from coupling.tables import Ints, spread

VOLUME_SPREAD = 0.03

Part = TypeVar("Part")


class ShortenMtu(TimeUnitOperation, frozen=True, tag="shorten_mtu"):
    title, position = "Shorten the market time unit", 31
    explanation = "Every curve is cut into the new periods. Blocks and capacities keep their MW."
    makes_up_orders = True

    mtu_minutes: Annotated[Literal[15, 30], period_length(15, 30)]

    def __str__(self) -> str:
        return f"Shorten the market time unit to {self.mtu_minutes} minutes"

    def unit_after(self, minutes: int) -> int:
        return min(minutes, self.mtu_minutes)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        finest = self.unit_after(session.mtu_minutes)
        parts = session.mtu_minutes // finest
        require_orders("merit_orders", parts * len(session.merit_orders))
        curves = replace(session.curves, period=session.curves.period * parts, length=session.curves.length * parts)
        refined = replace(
            in_parts(session, parts),
            curves=_cut_curves(curves, self.mtu_minutes // finest, random),
            blocks=_refined(session.blocks, parts, "volume"),
            flexible=_flexible(session.flexible, parts),
            complex=_complex(session.complex, parts),
            merit_orders=_merit_orders(session.merit_orders, parts),
        )
        return with_shorter_ramps(refined, parts) if parts > 1 else refined

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        old = stream.market.network
        stream = shorter_contracts(
            stream, self.mtu_minutes, apply_operations(old, [self], seed), self.random(old, seed)
        )
        return with_changed_auctions(stream, old, self, seed)


def in_parts(network: Session, parts: int) -> Session:
    """Each period's limits hold in each of its parts. Orders and ramps are left as they are."""
    zones = replace(network.zones, mtu_minutes=network.zones.mtu_minutes // parts)
    return replace(
        network,
        mtu_minutes=network.mtu_minutes // parts,
        periods=network.periods * parts,
        start_period=network.start_period * parts,
        zones=_refined(zones, parts, "net_position_min", "net_position_max"),
        lines=_refined(network.lines, parts, "forward", "backward", "nominated"),
        line_sets=_refined(network.line_sets, parts, "forward", "backward"),
        regions=tuple(_region(region, parts) for region in network.regions),
    )


def _refined(table: Part, parts: int, *series: str) -> Part:
    return replace(table, **{name: np.repeat(getattr(table, name), parts, axis=1) for name in series})  # type: ignore[type-var]


def _in_each_part(period: Ints, parts: int) -> tuple[Ints, Ints]:
    """Entries of one period each, repeated for each of its parts: the old entry, and the new period."""
    return np.repeat(np.arange(len(period)), parts), (period[:, None] * parts + np.arange(parts)).ravel()


def _region(region: Region, parts: int) -> Region:
    row, period = _in_each_part(region.period, parts)
    element = tuple(name for name in region.element for _ in range(parts))
    region = replace(region, period=period, ram=region.ram[row], ptdf=region.ptdf[row], element=element)
    return _refined(region, parts, "existing_positions")


def _flexible(orders: FlexibleOrders, parts: int) -> FlexibleOrders:
    may_start = np.zeros((len(orders), orders.may_start.shape[1] * parts), dtype=np.bool_)
    may_start[:, ::parts] = orders.may_start
    return replace(orders, length=orders.length * parts, may_start=may_start)


def _complex(orders: ComplexOrders, parts: int) -> ComplexOrders:
    step, period = _in_each_part(orders.period, parts)
    price, volume = orders.price[step], orders.volume[step]
    orders = replace(orders, step_count=orders.step_count * parts, period=period, price=price, volume=volume)
    return _refined(orders.in_merit_order(), parts, "min_volume", "scheduled_stop")


def _merit_orders(orders: MeritOrders, parts: int) -> MeritOrders:
    (order, period), names = _in_each_part(orders.period, parts), FreshNames(orders.id)
    ids = tuple(names.like(name) if part else name for name in orders.id for part in range(parts))
    return replace(orders.take(order), id=ids, period=period)


def _cut_curves(curves: Curves, longest: int, random: np.random.Generator) -> Curves:
    pieces = -(-curves.length // longest)
    if (pieces == 1).all():
        return curves
    require_orders("curves", int(pieces @ curves.step_count))
    whole = np.repeat(np.arange(len(curves)), pieces)
    offset = longest * spread(np.zeros_like(pieces), pieces)
    length = np.minimum(curves.length[whole] - offset, longest)
    step = spread(curves.first_step[whole], curves.step_count[whole])
    step_length = np.repeat(length, curves.step_count[whole])
    weights = step_length * random.uniform(1 - VOLUME_SPREAD, 1 + VOLUME_SPREAD, len(step))
    volume = split(curves.volume * curves.length[curves.owner], step, weights) / step_length
    volume = volume.clip(max=limits.VOLUME)
    return replace(curves.take(whole), period=curves.period[whole] + offset, length=length, volume=volume)
