"""Lengthen the market time unit. Each zone keeps what it offers at each price, and limits become their means."""

from dataclasses import replace
from typing import Annotated, Literal, TypeVar

import numpy as np

from coupling import limits
from coupling.changes.room import require_orders
from coupling.changes.time_unit.base import TimeUnitOperation, period_length
from coupling.changes.time_unit.contracts import longer_contracts
from coupling.changes.time_unit.joined_constraints import joined_region
from coupling.changes.time_unit.shorten import in_parts
from coupling.continuous.events import Stream
from coupling.errors import InputError
from coupling.session import ComplexOrders, Curves, FlexibleOrders, MeritOrders, Session
from coupling.tables import Bools, alike, spread, sum_by

Part = TypeVar("Part")


class LengthenMtu(TimeUnitOperation, frozen=True, tag="lengthen_mtu"):
    title, position = "Lengthen the market time unit", 32
    explanation = "Periods are joined. Each zone offers the same energy, and capacities become their means."

    mtu_minutes: Annotated[Literal[30, 60], period_length(60, 30)]

    def __str__(self) -> str:
        return f"Lengthen the market time unit to {self.mtu_minutes} minutes"

    def unit_after(self, minutes: int) -> int:
        return max(minutes, self.mtu_minutes)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return _lengthened(session, self.mtu_minutes)

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        old, minutes = stream.market.network, self.mtu_minutes
        if (step := minutes // old.mtu_minutes) <= 1:
            return stream
        if old.periods % step:
            raise InputError(f"the stream of {old.delivery_day} is not made of whole periods of {minutes} minutes")
        return longer_contracts(stream, minutes, in_parts(_lengthened(old, minutes), step))


def _lengthened(session: Session, mtu_minutes: int) -> Session:
    parts = mtu_minutes // session.mtu_minutes
    if parts <= 1:
        return session
    if session.periods % parts or session.start_period % parts:
        raise InputError(f"the auction of {session.delivery_day} is not made of whole periods of {mtu_minutes} minutes")
    zones = replace(session.zones, mtu_minutes=session.zones.mtu_minutes.clip(min=mtu_minutes))
    return replace(
        session,
        mtu_minutes=mtu_minutes,
        periods=session.periods // parts,
        start_period=session.start_period // parts,
        zones=_coarser(zones, parts, ("net_position_min", "net_position_max"), ("ramp",)),
        lines=_coarser(session.lines, parts, ("forward", "backward", "nominated"), ("ramp",)),
        line_sets=_coarser(session.line_sets, parts, ("forward", "backward"), ("ramp",)),
        regions=tuple(joined_region(region, parts) for region in session.regions),
        curves=_curves(session.curves, parts),
        blocks=_coarser(session.blocks, parts, ("volume",)),
        flexible=_flexible(session.flexible, parts),
        complex=_complex(session.complex, parts),
        merit_orders=_merit_orders(session.merit_orders, parts),
    )


def _coarser(table: Part, parts: int, series: tuple[str, ...], ramps: tuple[str, ...] = ()) -> Part:
    """A ramp allows in one period what it allowed in that period's parts."""
    values = {name: _in_parts(getattr(table, name), parts).mean(axis=2) for name in series}
    for name in ramps:
        ramp = getattr(table, name) * parts
        values[name] = np.where(ramp > limits.VOLUME, np.inf, ramp)
    return replace(table, **values)  # type: ignore[type-var]


def _in_parts(series: np.ndarray, parts: int) -> np.ndarray:
    return series.reshape(len(series), series.shape[1] // parts, parts)


def _in_any_part(series: Bools, parts: int) -> Bools:
    return np.asarray(_in_parts(series, parts).any(axis=2))


def _curves(curves: Curves, parts: int) -> Curves:
    """A period has all that its parts offered, at the same prices."""
    fits = (curves.period % parts == 0) & (curves.length % parts == 0)
    whole, cut = curves.where(fits), np.flatnonzero(~fits & (curves.step_count > 0))
    first = curves.period[cut] // parts
    count = (curves.period[cut] + curves.length[cut] - 1) // parts - first + 1
    require_orders("curves", len(whole.price) + int(count @ curves.step_count[cut]))
    short, period = curves.take(np.repeat(cut, count)), spread(first, count)
    within = np.minimum(short.period + short.length, (period + 1) * parts) - np.maximum(short.period, period * parts)
    volume = short.volume * (within / parts)[short.owner]
    short = replace(short, period=period, length=np.ones_like(period), volume=volume)
    return replace(whole, period=whole.period // parts, length=whole.length // parts).join(_pooled(short))


def _pooled(curves: Curves) -> Curves:
    """One curve for each zone, side, hub and period. Where linear segments would overlap in it, they stay apart."""
    heads, place = alike(curves.zone, curves.side, curves.hub, curves.period)
    side = curves.side[curves.owner]
    low, high = side * curves.price, side * curves.price_end
    first, segment = alike(place[curves.owner], low, high)
    owner = place[curves.owner[first]]
    pooled = replace(
        curves.take(heads),
        step_count=np.bincount(owner, minlength=len(heads)),
        price=curves.price[first],
        price_end=curves.price_end[first],
        volume=sum_by(segment, curves.volume, len(first)).clip(max=limits.VOLUME),
    )
    overlapping = owner[1:][(np.diff(owner) == 0) & (low[first][1:] < high[first][:-1])]
    apart = curves.where(np.isin(place, overlapping))
    return pooled.without(overlapping).join(apart)


def _flexible(orders: FlexibleOrders, parts: int) -> FlexibleOrders:
    length = -(-orders.length // parts)
    volume = orders.volume * orders.length / (length * parts)
    return replace(orders, length=length, volume=volume, may_start=_in_any_part(orders.may_start, parts))


def _complex(orders: ComplexOrders, parts: int) -> ComplexOrders:
    first, group = alike(orders.owner, orders.period // parts, orders.price)
    orders = replace(
        orders,
        step_count=np.bincount(orders.owner[first], minlength=len(orders)),
        period=orders.period[first] // parts,
        price=orders.price[first],
        volume=sum_by(group, orders.volume, len(first)) / parts,
        scheduled_stop=_in_any_part(orders.scheduled_stop, parts),
    )
    return _coarser(orders.in_merit_order(), parts, ("min_volume",), ("gradient_up", "gradient_down"))


def _merit_orders(orders: MeritOrders, parts: int) -> MeritOrders:
    period = orders.period // parts
    first, group = alike(period, orders.number, orders.zone, orders.side, orders.hub, orders.price, orders.pun)
    return replace(orders.take(first), period=period[first], volume=sum_by(group, orders.volume, len(first)) / parts)
