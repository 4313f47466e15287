"""Traders who lose an order bid its volume in their zone's curves."""

from dataclasses import dataclass

import numpy as np

from coupling.changes.products.families import rivals
from coupling.changes.room import require_orders
from coupling.session import Blocks, ComplexOrders, Curves, FlexibleOrders, MeritOrders, Session
from coupling.tables import Floats, Ints, Table, alike, spread


@dataclass(frozen=True, eq=False)
class Bids(Table):
    """Each is for one period. In a longer time unit, those of its first period stand for the whole unit."""

    zone: Ints
    side: Ints
    hub: Ints
    period: Ints
    price: Floats
    volume: Floats


def bid_as_steps(session: Session, bids: Bids) -> Curves:
    """Each bid keeps its price and hub: those of one zone, side, hub and time unit make up a new curve."""
    bids = bids.where(bids.period % session.zone_units[bids.zone] == 0)
    require_orders("curves", len(session.curves.price) + len(bids))
    bids = bids.take(np.lexsort((bids.side * bids.price, bids.period, bids.hub, bids.side, bids.zone)))
    first, curve = alike(bids.zone, bids.side, bids.hub, bids.period)
    count = np.bincount(curve)
    head = bids.take(first)
    length = session.zone_units[head.zone]
    added = Curves(count, head.zone, head.side, head.period, length, head.hub, bids.price, bids.price, bids.volume)
    return session.curves.join(added)


def block_bids(blocks: Blocks, chosen: Ints) -> Bids:
    """Only one of an exclusive group's blocks would have run, so each bids its share."""
    row, period = np.nonzero(blocks.volume[chosen])
    block = chosen[row]
    volume = blocks.volume[block, period] / rivals(blocks)[block]
    return Bids(blocks.zone[block], blocks.side[block], blocks.hub[block], period, blocks.price[block], volume)


def complex_bids(orders: ComplexOrders) -> Bids:
    owner = orders.owner
    return Bids(orders.zone[owner], orders.side[owner], orders.hub[owner], orders.period, orders.price, orders.volume)


def flexible_bids(orders: FlexibleOrders, random: np.random.Generator) -> Bids:
    """Each is bid at one of the starts that the order allowed."""
    start = (orders.may_start * random.uniform(1, 2, orders.may_start.shape)).argmax(axis=1)
    each = orders.take(np.repeat(np.arange(len(orders)), orders.length))
    return Bids(each.zone, each.side, each.hub, spread(start, orders.length), each.price, each.volume)


def merit_bids(orders: MeritOrders) -> Bids:
    return Bids(orders.zone, orders.side, orders.hub, orders.period, orders.price, orders.volume)
