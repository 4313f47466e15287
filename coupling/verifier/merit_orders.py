"""A merit order is judged at its zone's price, and a PUN order at the PUN. Neither is ever paradoxical."""

import numpy as np

from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats, sum_by
from coupling.verifier.curves import by_place
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first


def check(session: Session, solution: Solution) -> list[Violation]:
    orders, accepted = session.merit_orders, solution.merit_volumes
    if not len(orders):
        return []
    zonal = solution.prices[orders.zone, orders.period]
    margin = orders.side * (np.where(orders.pun, _pun(session, solution)[orders.period], zonal) - orders.price)
    curtailed = orders.pun & (zonal >= session.zones.price_max[orders.zone] - PRICE)
    left, taken = (accepted < orders.volume - MEGAWATT) & ~curtailed, accepted > MEGAWATT
    at_the_pun = orders.pun & (abs(margin) <= PRICE)
    first_left = np.full(session.periods, np.inf)
    np.minimum.at(first_left, orders.period[at_the_pun & left], orders.number[at_the_pun & left])
    checks = {
        "merit order's volume": (accepted < -MEGAWATT) | (accepted > orders.volume + MEGAWATT),
        "merit order in the money rejected": (margin > PRICE) & left,
        "merit order out of the money accepted": (margin < -PRICE) & taken,
        "PUN order out of turn": at_the_pun & taken & (orders.number > first_left[orders.period]),
    }
    return [found for rule, broken in checks.items() for found in first(rule, broken, "order", orders.id)]


def _pun(session: Session, solution: Solution) -> Floats:
    orders = session.merit_orders
    zonal, weight = solution.prices[orders.zone, orders.period], solution.merit_volumes * orders.pun
    total, paid = (sum_by(orders.period, each, session.periods) for each in (weight, weight * zonal))
    pun = paid / total.clip(min=1e-12)
    for period in np.flatnonzero(total <= MEGAWATT / 1000):
        if len(queue := np.flatnonzero(orders.pun & (orders.period == period) & (orders.volume > 0))):
            pun[period] = zonal[
                min(queue, key=lambda each: (-orders.price[each], orders.number[each], orders.id[each]))
            ]
    return pun


def net_supply(session: Session, solution: Solution) -> Floats:
    orders = session.merit_orders
    return by_place(
        session, orders.zone, orders.period, np.ones_like(orders.period), orders.side * solution.merit_volumes
    )


def welfare(session: Session, solution: Solution) -> float:
    orders = session.merit_orders
    return -session.hours * float(np.sum(orders.side * orders.price * solution.merit_volumes))
