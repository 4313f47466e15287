"""A table's orders in the periods of a stored day. Each keeps its energy, as far as the day has its hours.

Each function takes the orders, the overlay, and for each order its zone's unit in the session and in the table.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from coupling import limits
from coupling.changes.products.families import without_blocks
from coupling.changes.supplied.days import Overlay
from coupling.session import Blocks, ComplexOrders, Curves, FlexibleOrders, MeritOrders
from coupling.tables import Floats, Ints, spread


def _curves(curves: Curves, overlay: Overlay, unit: Ints, own_unit: Ints) -> Curves:
    """An hourly curve stays one, in a day of quarter-hours too."""
    longest = np.maximum(unit, curves.length * overlay.per_table_period // overlay.per_period)
    pieces = overlay.pieces(curves.period, curves.length, longest)
    laid = curves.take(pieces.entry)
    return replace(laid, period=pieces.period, length=pieces.length, volume=laid.volume * pieces.share[laid.owner])


def _blocks(blocks: Blocks, overlay: Overlay, unit: Ints, own_unit: Ints) -> Blocks:
    laid = replace(blocks, volume=_means(blocks.volume, overlay, unit))
    return without_blocks(laid, np.flatnonzero(~laid.volume.any(axis=1)))


def _flexible(orders: FlexibleOrders, overlay: Overlay, unit: Ints, own_unit: Ints) -> FlexibleOrders:
    quarters, periods = orders.length * overlay.per_table_period, len(overlay.quarters) // overlay.per_period
    length = -(-quarters // (unit * overlay.per_period)) * unit
    begins = orders.may_start[:, overlay.table_periods] & (overlay.quarters % overlay.per_table_period == 0)
    order, quarter = np.nonzero(begins)
    may_start = np.zeros((len(orders), periods), dtype=np.bool_)
    may_start[order, quarter // overlay.per_period // unit[order] * unit[order]] = True
    may_start &= np.arange(periods) + length[:, None] <= periods
    volume = orders.volume * (quarters / (length * overlay.per_period))
    return replace(orders, length=length, may_start=may_start, volume=volume).where(np.any(may_start, axis=1))


def _complex(orders: ComplexOrders, overlay: Overlay, unit: Ints, own_unit: Ints) -> ComplexOrders:
    """Gradients keep their MW an hour."""
    pieces = overlay.pieces(orders.period, np.ones_like(orders.period), unit[orders.owner])
    step = pieces.entry.repeat(pieces.length)
    slower = unit * overlay.per_period / (own_unit * overlay.per_table_period)
    gradients = np.array([orders.gradient_up, orders.gradient_down]) * slower
    gradients[gradients > limits.VOLUME] = np.inf
    laid = replace(
        orders,
        step_count=np.bincount(orders.owner[step], minlength=len(orders)),
        period=spread(pieces.period, pieces.length),
        price=orders.price[step],
        volume=orders.volume[step] * pieces.share.repeat(pieces.length),
        min_volume=_means(orders.min_volume, overlay, unit),
        scheduled_stop=_means(orders.scheduled_stop.astype(np.float64), overlay, unit) > 0,
        gradient_up=gradients[0],
        gradient_down=gradients[1],
    )
    return laid.where(laid.step_count > 0)


def _merit_orders(orders: MeritOrders, overlay: Overlay, unit: Ints, own_unit: Ints) -> MeritOrders:
    pieces = overlay.pieces(orders.period, own_unit, unit)
    laid = orders.take(pieces.entry)
    return replace(laid, period=pieces.period, volume=laid.volume * pieces.share)


def _means(series: Floats, overlay: Overlay, unit: Ints) -> Floats:
    laid = np.zeros((len(series), len(overlay.quarters) // overlay.per_period))
    for each in np.unique(unit):
        laid[unit == each] = overlay.means(series[unit == each], each)
    return laid


IN_TIME: dict[str, Callable[[Any, Overlay, Ints, Ints], Any]] = {
    "curves": _curves,
    "blocks": _blocks,
    "flexible": _flexible,
    "complex": _complex,
    "merit_orders": _merit_orders,
    "storage": lambda orders, *_: orders,  # they name no period
}
