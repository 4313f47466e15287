"""An active complex order runs its most profitable schedule and meets its condition. An inactive one only stops."""

import numpy as np
import scipy

from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Bools, Floats, Ints, sum_by
from coupling.verifier.curves import fill
from coupling.verifier.directions import Directions, room
from coupling.verifier.findings import EURO, MEGAWATT, PRICE, Violation, first
from coupling.verifier.moves import stacked
from coupling.verifier.time_units import changes_within


def check(session: Session, solution: Solution) -> list[Violation]:
    orders, volume, active = session.complex, solution.complex_volumes, solution.complex_active[:, None]
    if not len(orders):
        return []
    cell, head = _cells(session)
    prices = solution.prices + solution.premiums
    margin = orders.side[orders.owner] * (prices[orders.zone[orders.owner], orders.period] - orders.price)

    def by_period(by_step: Floats) -> Floats:
        return sum_by(cell, by_step, volume.size).reshape(volume.shape)

    def is_content(offered: Floats, floor: Floats | float) -> Bools:
        least, most = (np.maximum(by_period(offered * (margin > edge)), floor) for edge in (PRICE, -PRICE))
        return (least - MEGAWATT <= volume) & (volume <= most + MEGAWATT)

    stopping = orders.volume * (head == np.arange(len(head))) * orders.scheduled_stop.ravel()[cell]
    out_of_range = (volume < orders.min_volume - MEGAWATT) | (volume > by_period(orders.volume) + MEGAWATT)
    change = np.diff(volume, axis=1, prepend=volume[:, :1])
    too_steep = (change > orders.gradient_up[:, None] + MEGAWATT) | (-change > orders.gradient_down[:, None] + MEGAWATT)
    stop_broken = ~active & ~is_content(stopping, 0)
    found = [
        *first("inactive order trades", stop_broken & ~orders.scheduled_stop, "order", orders.id),
        *first("scheduled stop", stop_broken & orders.scheduled_stop, "order", orders.id),
        *first("complex order's volume", active & out_of_range, "order", orders.id),
        *first("load gradient", active & too_steep, "order", orders.id),
    ]
    if found:
        return found
    # Only a gradient can justify a period whose volume is not the most profitable.
    suspects = np.flatnonzero((active & ~is_content(orders.volume, orders.min_volume)).any(axis=1))
    improvable = _improvable(session, solution, suspects, margin)
    return first("schedule not the most profitable", improvable, "order", orders.id) + _check_terms(session, solution)


def net_supply(session: Session, solution: Solution) -> Floats:
    supply = np.zeros(solution.prices.shape)
    np.add.at(supply, session.complex.zone, session.complex.side[:, None] * solution.complex_volumes)
    return supply


def welfare(session: Session, solution: Solution) -> float:
    orders = session.complex
    fixed_terms = orders.fixed_term @ (orders.scalable & solution.complex_active)
    return -float(orders.side @ _at_step_prices(session, solution) + fixed_terms)


def _cells(session: Session) -> tuple[Ints, Ints]:
    """Each step's place in a table of order x period, and the first step of that place."""
    cell = session.complex.owner * session.periods + session.complex.period
    return cell, np.searchsorted(cell, cell)


def _accepted_steps(session: Session, solution: Solution) -> Floats:
    cell, head = _cells(session)
    return fill(session.complex.volume, head, solution.complex_volumes.ravel()[cell])


def _at_step_prices(session: Session, solution: Solution) -> Floats:
    return session.hours * session.complex.total(session.complex.price * _accepted_steps(session, solution))


def _check_terms(session: Session, solution: Solution) -> list[Violation]:
    orders, active = session.complex, solution.complex_active
    energy = session.hours * solution.complex_volumes.sum(axis=1)
    money = session.hours * (solution.complex_volumes * solution.prices[orders.zone]).sum(axis=1)
    slack = EURO + PRICE * energy
    short = orders.side * (money - _at_step_prices(session, solution)) < orders.fixed_term - slack
    unmet = orders.side * (money - orders.fixed_term - orders.variable_term * energy) < -slack
    return [
        *first("fixed term not covered", active & orders.scalable & short, "order", orders.id),
        *first("minimum income or maximum payment", active & ~orders.scalable & unmet, "order", orders.id),
    ]


def _improvable(session: Session, solution: Solution, suspects: Ints, margin: Floats) -> Bools:
    """Which of these orders could move its steps, within its limits, for a gain beyond the price tolerance."""
    orders, periods = session.complex, session.periods
    improvable = np.zeros(len(orders), dtype=np.bool_)
    if not len(suspects):
        return improvable
    steps, volume = np.flatnonzero(np.isin(orders.owner, suspects)), solution.complex_volumes[suspects]
    owner, accepted = np.searchsorted(suspects, orders.owner[steps]), _accepted_steps(session, solution)[steps]
    places = owner * periods + orders.period[steps], np.arange(len(steps))
    total = scipy.sparse.csr_array((np.ones(len(steps)), places), shape=(volume.size, len(steps)))
    later = np.flatnonzero(np.arange(volume.size) % periods)
    rise = total[later] - total[later - 1]
    within = changes_within(total, session.zone_units[orders.zone[suspects]], periods)
    limits = stacked(
        [
            (-total, (volume - orders.min_volume[suspects]).ravel()),
            (rise, (orders.gradient_up[suspects, None] - np.diff(volume)).ravel()),
            (-rise, (orders.gradient_down[suspects, None] + np.diff(volume)).ravel()),
            (within, np.zeros(within.shape[0])),
        ]
    )
    # The orders share no limit, so their best move together is the best of each.
    move = Directions(room(orders.volume[steps] - accepted), room(accepted), *limits).best(margin[steps], PRICE)
    improvable[suspects] = move is None or sum_by(owner, margin[steps] * move - PRICE * abs(move), len(suspects)) > EURO
    return improvable
