"""A step in the money is accepted, and one out of the money is rejected."""

import numpy as np

from coupling.result import Solution
from coupling.session import Floats, Session
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first


def check(session: Session, solution: Solution) -> list[Violation]:
    curves = session.curves
    running = np.pad(solution.prices.cumsum(axis=1), ((0, 0), (1, 0)))
    faced = (running[curves.zone, curves.period + curves.length] - running[curves.zone, curves.period]) / curves.length
    margin = curves.side[curves.curve_of_step] * (faced[curves.curve_of_step] - curves.price)
    least = curves.total(curves.volume * (margin > PRICE))
    most = curves.total(curves.volume * (margin >= -PRICE))
    numbers = range(len(curves))
    return [
        *first("step in the money rejected", solution.curve_volumes < least - MEGAWATT, "curve", numbers),
        *first("step out of the money accepted", solution.curve_volumes > most + MEGAWATT, "curve", numbers),
    ]


def net_supply(session: Session, solution: Solution) -> Floats:
    curves = session.curves
    changes = np.zeros((len(session.zones), session.periods + 1))
    np.add.at(changes, (curves.zone, curves.period), curves.side * solution.curve_volumes)
    np.subtract.at(changes, (curves.zone, curves.period + curves.length), curves.side * solution.curve_volumes)
    return changes.cumsum(axis=1)[:, :-1]


def welfare(session: Session, solution: Solution) -> float:
    """Each curve's accepted volume fills its steps in merit order."""
    curves, curve = session.curves, session.curves.curve_of_step
    # Extended precision: the running total spans the whole market, and is then taken apart again.
    before = np.cumsum(curves.volume, dtype=np.longdouble) - curves.volume
    ahead = (before - before[curves.first_step[curve]]).astype(np.float64)
    accepted = np.clip(solution.curve_volumes[curve] - ahead, 0, curves.volume)
    return -session.hours * float(np.sum(accepted * curves.price * (curves.side * curves.length)[curve]))
