"""Rounded prices and net positions, and the PUN."""

import numpy as np

from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats, spread

# Of a tick. 2.675 is stored as 2.67499..., and must still count as a half.
NEARLY_HALF = 1e-6


def round_half_up(values: Floats, tick: Floats | float) -> Floats:
    """To the nearest tick. A half goes away from zero, so that an export and the matching import round alike."""
    return (np.sign(values) * np.floor(abs(values) / tick + 0.5 + NEARLY_HALF) * tick).round(9) + 0.0


def rounded_prices(session: Session, solution: Solution) -> Floats:
    """Zone x period."""
    return round_half_up(solution.prices, session.zones.price_tick[:, None])


def rounded_net_positions(session: Session, solution: Solution) -> Floats:
    """Zone x period."""
    return round_half_up(solution.net_positions, session.zones.volume_tick[:, None])


def pun_prices(session: Session, solution: Solution) -> Floats:
    """By period; NaN where no PUN order is accepted."""
    orders, length = session.merit_orders, session.zone_units[session.merit_orders.zone]
    period, accepted = spread(orders.period, length), (solution.merit_volumes * orders.pun).repeat(length)
    paid = np.bincount(period, accepted * solution.prices[orders.zone.repeat(length), period], session.periods)
    total = np.bincount(period, accepted, session.periods)
    return np.divide(paid, total, out=np.full(session.periods, np.nan), where=total > 0)
