"""Lengthen the market time unit. Each zone keeps the energy that it offers, and limits become their means."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from coupling import limits
from coupling.changes.regions import netted, take_rows
from coupling.errors import InputError
from coupling.session import ComplexOrders, Curves, FlexibleOrders, MeritOrders, Region, Session
from coupling.tables import Bools, Floats, Ints, spread, sum_by

Part = TypeVar("Part")


def lengthen_mtu(session: Session, mtu_minutes: int) -> Session:
    parts = mtu_minutes // session.mtu_minutes
    if parts <= 1:
        return session
    if session.periods % parts or session.start_period % parts:
        raise InputError(f"the auction of {session.delivery_day} is not made of whole periods of {mtu_minutes} minutes")
    return replace(
        session,
        mtu_minutes=mtu_minutes,
        periods=session.periods // parts,
        start_period=session.start_period // parts,
        zones=_coarser(session.zones, parts, ("net_position_min", "net_position_max"), ("ramp",)),
        lines=_coarser(session.lines, parts, ("forward", "backward", "nominated"), ("ramp",)),
        line_sets=_coarser(session.line_sets, parts, ("forward", "backward"), ("ramp",)),
        regions=tuple(_region(region, parts) for region in session.regions),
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


def _alike(*columns: np.ndarray) -> tuple[Ints, Ints]:
    """The first entry of each group of equal entries, and each entry's group."""
    _, first, group = np.unique(np.column_stack(columns), axis=0, return_index=True, return_inverse=True)
    return first, group.ravel()


def _earliest(group: Ints, period: Ints) -> Ints:
    """The entries that lie in the earliest period of their group."""
    first = np.full(group.max(initial=0) + 1, period.max(initial=0))
    np.minimum.at(first, group, period)
    return np.flatnonzero(period == first[group])


def _region(region: Region, parts: int) -> Region:
    """A period has the constraints of its first part."""
    region = take_rows(netted(region), _earliest(region.period // parts, region.period))
    return _coarser(replace(region, period=region.period // parts), parts, ("existing_positions",))


def _curves(curves: Curves, parts: int) -> Curves:
    """A period has the curves of its first part, scaled to the energy of all its parts."""
    fits = (curves.period % parts == 0) & (curves.length % parts == 0)
    whole = curves.take(np.flatnonzero(fits))
    cut = np.flatnonzero(~fits & (curves.total(curves.volume) > 0))
    period = spread(curves.period[cut], curves.length[cut])
    short = curves.take(np.repeat(cut, curves.length[cut]))
    first, group = _alike(short.zone, short.side, short.hub, period // parts)
    volume, kept = short.total(short.volume), _earliest(group, period)
    scale: Floats = sum_by(group, volume, len(first)) / parts / sum_by(group[kept], volume[kept], len(first))
    short = short.take(kept)
    scaled = (short.volume * scale[group[kept]][short.owner]).clip(max=limits.VOLUME)
    short = replace(short, period=period[kept] // parts, length=np.ones_like(kept), volume=scaled)
    return replace(whole, period=whole.period // parts, length=whole.length // parts).join(short)


def _flexible(orders: FlexibleOrders, parts: int) -> FlexibleOrders:
    length = -(-orders.length // parts)
    volume = orders.volume * orders.length / (length * parts)
    return replace(orders, length=length, volume=volume, may_start=_in_any_part(orders.may_start, parts))


def _complex(orders: ComplexOrders, parts: int) -> ComplexOrders:
    first, group = _alike(orders.owner, orders.period // parts, orders.price)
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
    first, group = _alike(period, orders.number, orders.zone, orders.side, orders.hub, orders.price, orders.pun)
    return replace(orders.take(first), period=period[first], volume=sum_by(group, orders.volume, len(first)) / parts)
