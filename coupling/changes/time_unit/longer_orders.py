"""Orders in longer time units. Each zone keeps what it offers at each price."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.room import require_orders
from coupling.changes.time_unit.units import within_spans
from coupling.session import ComplexOrders, Curves, FlexibleOrders, MeritOrders, Session
from coupling.tables import Ints, alike, spread, sum_by


def with_longer_orders(session: Session, before: Ints, after: Ints, parts: int) -> Session:
    """`before` and `after` are each zone's unit in the old periods, of which so many `parts` make a new one."""
    blocks = session.blocks
    return replace(
        session,
        curves=_curves(session.curves, after, parts),
        blocks=replace(blocks, volume=within_spans(blocks.volume, after[blocks.zone], np.mean)[:, ::parts]),
        flexible=_flexible(session.flexible, after[session.flexible.zone], parts),
        complex=_complex(session.complex, before, after, parts),
        merit_orders=_merit_orders(session.merit_orders, before, after, parts),
    )


def _curves(curves: Curves, units: Ints, parts: int) -> Curves:
    """A unit has all that its parts offered, at the same prices."""
    unit = units[curves.zone]
    fits = (curves.period % unit == 0) & (curves.length % unit == 0)
    whole, cut = curves.where(fits), np.flatnonzero(~fits & (curves.step_count > 0))
    first = curves.period[cut] // unit[cut]
    count = (curves.period[cut] + curves.length[cut] - 1) // unit[cut] - first + 1
    require_orders("curves", len(whole.price) + int(count @ curves.step_count[cut]))
    short = curves.take(np.repeat(cut, count))
    unit = units[short.zone]
    start = spread(first, count) * unit
    within = np.minimum(short.period + short.length, start + unit) - np.maximum(short.period, start)
    short = replace(short, period=start, length=unit, volume=short.volume * (within / unit)[short.owner])
    joined = whole.join(_pooled(short))
    return replace(joined, period=joined.period // parts, length=joined.length // parts)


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


def _flexible(orders: FlexibleOrders, unit: Ints, parts: int) -> FlexibleOrders:
    length = -(-orders.length // unit) * unit
    may_start = within_spans(orders.may_start, unit, np.any) & (
        np.arange(orders.may_start.shape[1]) % unit[:, None] == 0
    )
    volume = np.where(unit > 1, orders.volume * orders.length / length, orders.volume)
    return replace(orders, length=length // parts, volume=volume, may_start=may_start[:, ::parts])


def _complex(orders: ComplexOrders, before: Ints, after: Ints, parts: int) -> ComplexOrders:
    unit, grows = after[orders.zone], (after > before)[orders.zone[orders.owner]]
    span = np.where(grows, unit[orders.owner], 1)  # a step of another zone stays as it is
    first, group = alike(orders.owner, orders.period // span, orders.price, np.arange(len(span)) * ~grows)
    step, volume = (
        first.repeat(span[first]),
        (sum_by(group, orders.volume, len(first)) / span[first]).repeat(span[first]),
    )
    period = spread((orders.period // span * span)[first], span[first])
    kept = period % parts == 0
    return replace(
        orders,
        step_count=np.bincount(orders.owner[step[kept]], minlength=len(orders)),
        period=period[kept] // parts,
        price=orders.price[step[kept]],
        volume=volume[kept],
        min_volume=within_spans(orders.min_volume, unit, np.mean)[:, ::parts],
        scheduled_stop=within_spans(orders.scheduled_stop, unit, np.any)[:, ::parts],
    ).in_merit_order()


def _merit_orders(every: MeritOrders, before: Ints, after: Ints, parts: int) -> MeritOrders:
    grows = (after > before)[every.zone]
    orders = every.where(grows)
    period = orders.period // after[orders.zone] * after[orders.zone]
    first, group = alike(period, orders.number, orders.zone, orders.side, orders.hub, orders.price, orders.pun)
    volume = sum_by(group, orders.volume, len(first)) / (after // before)[orders.zone[first]]
    joined = every.where(~grows).join(replace(orders.take(first), period=period[first], volume=volume))
    return replace(joined, period=joined.period // parts)
