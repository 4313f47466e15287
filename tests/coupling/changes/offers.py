"""What a session offers, and sessions with all that an operation must carry."""

from collections import Counter

from coupling.changes.products.families import rivals
from tests.coupling.random_features import FEATURES
from tests.coupling.random_markets import random_market


def mixed_market(seed):
    """With longer time units, allocations, storage and loops, in whole hours."""
    sessions = (random_market(seed + later, extended=True, features=FEATURES) for later in range(100))
    return next(
        each for each in sessions if not any(n * each.mtu_minutes % 60 for n in (each.periods, each.start_period))
    )


def offered(session, by_zone=True):
    """MWh by zone, side and price. An exclusive group offers the mean of its blocks."""
    curves, blocks, flexible, orders = session.curves, session.blocks, session.flexible, session.complex
    found, merit = Counter(), session.merit_orders
    for table, owner, energy in (
        (curves, curves.owner, curves.volume * curves.length[curves.owner]),
        (blocks, slice(None), blocks.volume.sum(axis=1) / rivals(blocks)),
        (flexible, slice(None), flexible.volume * flexible.length),
        (orders, orders.owner, orders.volume),
        (merit, slice(None), merit.volume * session.zone_units[merit.zone]),
    ):
        for zone, side, price, each in zip(table.zone[owner], table.side[owner], table.price, energy, strict=True):
            found[session.zones.id[zone] if by_zone else "", side, price] += each * session.hours
    return dict(+found)
