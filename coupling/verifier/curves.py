"""What is in the money on a curve is accepted, and what is out of the money is rejected."""

import numpy as np

from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats, Ints
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first


def check(session: Session, solution: Solution) -> list[Violation]:
    curves = session.curves
    signed = np.repeat(curves.side, curves.step_count) * curves.price
    width = abs(curves.price_end - curves.price) + 1e-12  # a step is a very steep segment

    def in_the_money(prices: Floats, slack: float) -> Floats:
        margin = np.repeat(curves.side * faced_prices(session, prices) + slack, curves.step_count) - signed
        return curves.total(curves.volume * (margin / width).clip(0, 1))

    # A premium can justify a rejection, but never an acceptance.
    most = in_the_money(solution.prices, PRICE)
    least = np.minimum(in_the_money(solution.prices + solution.premiums, -PRICE), most)
    least[(curves.length > session.zone_units[curves.zone]) & solution.long_curves_cut] = 0
    numbers = range(len(curves))
    return [
        *first("step in the money rejected", solution.curve_volumes < least - MEGAWATT, "curve", numbers),
        *first("step out of the money accepted", solution.curve_volumes > most + MEGAWATT, "curve", numbers),
    ]


def faced_prices(session: Session, prices: Floats) -> Floats:
    curves, running = session.curves, np.pad(prices.cumsum(axis=1), ((0, 0), (1, 0)))
    return (running[curves.zone, curves.period + curves.length] - running[curves.zone, curves.period]) / curves.length


def by_place(session: Session, zone: Ints, period: Ints, length: Ints, megawatts: Floats) -> Floats:
    """Zone x period: the sum of volumes that each last for some periods."""
    changes = np.zeros((len(session.zones), session.periods + 1))
    np.add.at(changes, (zone, period), megawatts)
    np.subtract.at(changes, (zone, period + length), megawatts)
    return changes.cumsum(axis=1)[:, :-1]


def net_supply(session: Session, solution: Solution) -> Floats:
    curves = session.curves
    return by_place(session, curves.zone, curves.period, curves.length, curves.side * solution.curve_volumes)


def fill(volume: Floats, head: Ints, accepted: Floats) -> Floats:
    """Each step's part of its order's `accepted` volume, taken in merit order from the step `head`."""
    # The running total starts again with each order, or it would grow too large to be taken apart precisely.
    heads, added = np.flatnonzero(np.diff(head, prepend=-1)), volume.astype(np.float64)
    added[heads[1:]] -= np.add.reduceat(volume, heads)[:-1]
    before = added.cumsum() - volume
    return np.clip(accepted - before + before[head], 0, volume)


def accepted_segments(session: Session, solution: Solution) -> Floats:
    curves, counts = session.curves, session.curves.step_count
    return fill(curves.volume, curves.first_step.repeat(counts), solution.curve_volumes.repeat(counts))


def welfare(session: Session, solution: Solution) -> float:
    curves, accepted = session.curves, accepted_segments(session, solution)
    mean_price = curves.price + (curves.price_end - curves.price) * accepted / curves.volume.clip(min=1e-12) / 2
    return -session.hours * float(np.sum(curves.total(accepted * mean_price) * curves.side * curves.length))
