"""What every order offered and traded, period by period, in one table whatever its product."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from coupling.reports.prices import pun_prices
from coupling.result import Solution
from coupling.session import BUY, NONE, SELL, Session
from coupling.tables import Bools, Floats, Ints, Table, spread, sum_by
from coupling.verifier.curves import accepted_segments, fill


@dataclass(frozen=True, eq=False)
class Trades(Table):
    zone: Ints
    side: Ints
    hub: Ints
    period: Ints
    offered: Floats  # MW
    accepted: Floats
    at_own_price: Floats  # EUR an hour: the accepted MW at the order's own prices
    price: Floats  # at which it is settled
    is_storage: Bools


def trades(session: Session, solution: Solution) -> Trades:
    def table(orders: Any, order: Ints, period: Ints, offered: Floats, accepted: Floats, value: Floats) -> Trades:
        zone = orders.zone[order]
        price = solution.prices[zone, period]
        if orders is session.merit_orders:
            price = np.where(orders.pun[order] & (accepted > 0), pun_prices(session, solution)[period], price)
        return Trades(
            zone,
            orders.side[order],
            orders.hub[order],
            period,
            offered,
            accepted,
            value,
            price,
            np.zeros(len(zone), dtype=np.bool_),
        )

    parts = (_curves, _blocks, _flexible, _complex, _merit_orders)
    return reduce(Trades.join, [*(table(*part(session, solution)) for part in parts), *_storage(session, solution)])


Part = tuple[Any, Ints, Ints, Floats, Floats, Floats]


def _curves(session: Session, solution: Solution) -> Part:
    curves, taken = session.curves, accepted_segments(session, solution)
    rise = (curves.price_end - curves.price) * taken / curves.volume.clip(min=1e-12)
    curve = np.repeat(np.arange(len(curves)), curves.length)
    offered, value = curves.total(curves.volume), curves.total(taken * (curves.price + rise / 2))
    return (
        curves,
        curve,
        spread(curves.period, curves.length),
        offered[curve],
        solution.curve_volumes[curve],
        value[curve],
    )


def _blocks(session: Session, solution: Solution) -> Part:
    blocks = session.blocks
    block, period = np.nonzero(blocks.volume)
    accepted = blocks.volume[block, period] * solution.block_ratios[block]
    return blocks, block, period, blocks.volume[block, period], accepted, accepted * blocks.price[block]


def _flexible(session: Session, solution: Solution) -> Part:
    """A rejected order counts as offered where it could first have run."""
    orders, runs = session.flexible, solution.flexible_starts != NONE
    start = np.where(runs, solution.flexible_starts, orders.may_start.argmax(axis=1))
    order = np.repeat(np.arange(len(orders)), orders.length)
    accepted = (orders.volume * runs)[order]
    return orders, order, spread(start, orders.length), orders.volume[order], accepted, accepted * orders.price[order]


def _complex(session: Session, solution: Solution) -> Part:
    orders = session.complex
    cell = orders.owner * session.periods + orders.period
    accepted = fill(orders.volume, np.searchsorted(cell, cell), solution.complex_volumes.ravel()[cell])
    return orders, orders.owner, orders.period, orders.volume, accepted, accepted * orders.price


def _merit_orders(session: Session, solution: Solution) -> Part:
    orders, length = session.merit_orders, session.zone_units[session.merit_orders.zone]
    order, accepted = np.arange(len(orders)).repeat(length), solution.merit_volumes.repeat(length)
    return orders, order, spread(orders.period, length), orders.volume[order], accepted, accepted * orders.price[order]


def _storage(session: Session, solution: Solution) -> Iterator[Trades]:
    """In every period, each order offers its whole power on both sides."""
    orders, charged = session.storage, solution.storage_charges.ravel()
    order, period = np.divmod(np.arange(len(orders) * session.periods), session.periods)
    zone, discharged = orders.zone[order], solution.storage_volumes.ravel() + charged
    for side, most, accepted, value in (
        (BUY, orders.charge, charged, np.zeros(len(order))),
        (SELL, orders.discharge, discharged, discharged * orders.spread[order]),
    ):
        sides, price, yes = np.full(len(order), side), solution.prices[zone, period], np.ones(len(order), np.bool_)
        yield Trades(zone, sides, orders.hub[order], period, most[order], accepted, value, price, yes)


def by_period(session: Session, table: Trades, key: Ints, count: int, values: Floats) -> Floats:
    """Add up a figure of each trade into a table of key x period."""
    return sum_by(key * session.periods + table.period, values, count * session.periods).reshape(count, session.periods)
