"""What is in the money on a curve is accepted, and what is out of the money is rejected."""

import numpy as np

from coupling.result import Solution
from coupling.session import Curves, Session
from coupling.tables import Floats, Ints, sums_before
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first


def check(session: Session, solution: Solution) -> list[Violation]:
    curves = session.curves
    at_most = curves.side * faced_prices(session, solution.prices) + PRICE
    # A premium can justify a rejection, but never an acceptance.
    at_least = curves.side * faced_prices(session, solution.prices + solution.premiums) - PRICE
    most, least = _in_the_money(curves, np.stack([at_most, at_least]))
    least = np.minimum(least, most)
    least[(curves.length > session.zone_units[curves.zone]) & solution.long_curves_cut] = 0
    numbers = range(len(curves))
    return [
        *first("step in the money rejected", solution.curve_volumes < least - MEGAWATT, "curve", numbers),
        *first("step out of the money accepted", solution.curve_volumes > most + MEGAWATT, "curve", numbers),
    ]


def _in_the_money(curves: Curves, prices: Floats) -> Floats:
    """Each curve's MW at each of some prices, which are signed by its side."""
    found = np.zeros(prices.shape)
    for entries, _, batch in curves.batches():
        signed = batch.side.repeat(batch.step_count) * batch.price
        width = abs(batch.price_end - batch.price) + 1e-12  # a step is a very steep segment
        for megawatts, price in zip(found[:, entries], prices[:, entries], strict=True):
            margin = price.repeat(batch.step_count) - signed
            megawatts[:] = batch.total(batch.volume * (margin / width).clip(0, 1))
    return found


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
    return np.clip(accepted - sums_before(volume, head), 0, volume)


def accepted_segments(session: Session, solution: Solution) -> Floats:
    return _filled(session.curves, solution.curve_volumes)


def welfare(session: Session, solution: Solution) -> float:
    cost = 0.0
    for entries, _, batch in session.curves.batches():
        accepted = _filled(batch, solution.curve_volumes[entries])
        mean_price = batch.price + (batch.price_end - batch.price) * accepted / batch.volume.clip(min=1e-12) / 2
        cost += float(np.sum(accepted * mean_price * (batch.side * batch.length).repeat(batch.step_count)))
    return -session.hours * cost


def _filled(curves: Curves, volumes: Floats) -> Floats:
    return fill(curves.volume, curves.first_step.repeat(curves.step_count), volumes.repeat(curves.step_count))
