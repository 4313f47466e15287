"""A merit order is judged at its zone's price, and a PUN order at the PUN. Neither is ever paradoxical."""

import numpy as np

from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats, Ints, alike
from coupling.verifier.curves import by_place
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first
from coupling.verifier.time_units import means


def check(session: Session, solution: Solution) -> list[Violation]:
    orders, accepted = session.merit_orders, solution.merit_volumes
    if not len(orders):
        return []
    zonal = solution.prices[orders.zone, orders.period]
    puns = means(np.broadcast_to(_pun(session, solution), solution.prices.shape), session.zone_units)
    margin = orders.side * (np.where(orders.pun, puns[orders.zone, orders.period], zonal) - orders.price)
    curtailed = orders.pun & (zonal >= session.zones.price_max[orders.zone] - PRICE)
    left, taken = (accepted < orders.volume - MEGAWATT) & ~curtailed, accepted > MEGAWATT
    at_the_pun = orders.pun & (abs(margin) <= PRICE)
    queue = alike(orders.period, _lengths(session))[1]
    first_left = np.full(len(orders), np.inf)
    np.minimum.at(first_left, queue[at_the_pun & left], orders.number[at_the_pun & left])
    checks = {
        "merit order's volume": (accepted < -MEGAWATT) | (accepted > orders.volume + MEGAWATT),
        "merit order in the money rejected": (margin > PRICE) & left,
        "merit order out of the money accepted": (margin < -PRICE) & taken,
        "PUN order out of turn": at_the_pun & taken & (orders.number > first_left[queue]),
    }
    return [found for rule, broken in checks.items() for found in first(rule, broken, "order", orders.id)]


def _pun(session: Session, solution: Solution) -> Floats:
    orders, length = session.merit_orders, _lengths(session)
    zonal = solution.prices[orders.zone, orders.period]
    weight = by_place(session, orders.zone, orders.period, length, solution.merit_volumes * orders.pun)
    total = weight.sum(axis=0)
    pun = (weight * solution.prices).sum(axis=0) / total.clip(min=1e-12)
    for period in np.flatnonzero(total <= MEGAWATT / 1000):
        covers = (orders.period <= period) & (period < orders.period + length)
        if len(queue := np.flatnonzero(orders.pun & covers & (orders.volume > 0))):
            pun[period] = zonal[
                min(queue, key=lambda each: (-orders.price[each], orders.number[each], orders.id[each]))
            ]
    return pun


def net_supply(session: Session, solution: Solution) -> Floats:
    orders = session.merit_orders
    return by_place(session, orders.zone, orders.period, _lengths(session), orders.side * solution.merit_volumes)


def welfare(session: Session, solution: Solution) -> float:
    orders = session.merit_orders
    return -session.hours * float(np.sum(orders.side * orders.price * solution.merit_volumes * _lengths(session)))


def _lengths(session: Session) -> Ints:
    return session.zone_units[session.merit_orders.zone]
