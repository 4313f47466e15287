"""A storage order keeps to its power and its capacity, ends as it began, and runs its most profitable schedule."""

import numpy as np

from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Bools, Floats
from coupling.verifier import time_units
from coupling.verifier.findings import EURO, MEGAWATT, PRICE, Violation, first

STORED = 5 * MEGAWATT  # MWh: a state of charge adds up the errors of all periods before it


def check(session: Session, solution: Solution, open_premiums: Floats) -> list[Violation]:
    """The premiums may be anything from those stated to those plus `open_premiums`, by zone and period."""
    orders = session.storage
    if not len(orders):
        return []
    (charge, discharge), state = _both_ways(solution), states_of_charge(session, solution)
    too_fast = (charge > orders.charge[:, None] + MEGAWATT) | (discharge > orders.discharge[:, None] + MEGAWATT)
    too_fast |= _spare(session, solution) < -MEGAWATT
    checks = {
        "storage power": too_fast | (np.minimum(charge, discharge) < -MEGAWATT),
        "state of charge": (state < -STORED) | (state > orders.capacity[:, None] + STORED),
        "storage does not end as it began": abs(state[:, -1] - orders.initial) > STORED,
    }
    if not any(broken.any() for broken in checks.values()):
        income = solution.storage_volumes * solution.prices[orders.zone] - orders.spread[:, None] * discharge
        profit = session.hours * (income + PRICE * (charge + discharge)).sum(axis=1)
        # A schedule that follows the premiums can lose money. It is then cut, as a longer curve is.
        improvable = _improvable(session, solution, open_premiums) & (not solution.long_curves_cut)
        checks = {"storage loses money": profit < -EURO, "storage schedule not the most profitable": improvable}
    return [found for rule, broken in checks.items() for found in first(rule, broken, "storage order", orders.id)]


def net_supply(session: Session, solution: Solution) -> Floats:
    supply = np.zeros(solution.prices.shape)
    np.add.at(supply, session.storage.zone, solution.storage_volumes)
    return supply


def welfare(session: Session, solution: Solution) -> float:
    return -session.hours * float(session.storage.spread @ _both_ways(solution)[1].sum(axis=1))


def states_of_charge(session: Session, solution: Solution) -> Floats:
    """Order x period: MWh at the end of the period."""
    orders, (charge, discharge) = session.storage, _both_ways(solution)
    return orders.initial[:, None] + session.hours * (orders.efficiency[:, None] * charge - discharge).cumsum(axis=1)


def infer_charges(session: Session, volumes: Floats) -> Floats:
    """Charges that make these net volumes a feasible schedule, if any do.

    To charge and discharge at once wastes energy. The final state fixes how much is wasted, and so the profit,
    so any feasible choice will do. This one wastes it as late as it can.
    """
    orders, least = session.storage, (-volumes).clip(min=0)
    most_in, most_out, loss = orders.charge[:, None], orders.discharge[:, None], 1 - orders.efficiency[:, None]
    at_once = (most_in * (most_out - volumes) / (most_in + most_out).clip(min=1e-12) - least).clip(min=0)
    gained = -session.hours * (volumes + loss * least).cumsum(axis=1)
    wasted = gained - (orders.capacity - orders.initial)[:, None]  # at least, by the end of each period
    wasted[:, -1] = gained[:, -1]
    could = (session.hours * loss * at_once).cumsum(axis=1)
    wasted = could + np.maximum.accumulate((wasted - could)[:, ::-1], axis=1)[:, ::-1]
    wasted = np.maximum.accumulate(wasted.clip(min=0), axis=1) * (gained[:, -1:] > MEGAWATT)
    extra = np.diff(wasted, axis=1, prepend=0) / (session.hours * loss.clip(min=1e-12))
    return least + time_units.means(extra.clip(max=at_once) * (loss > 0), session.zone_units[orders.zone])


def _both_ways(solution: Solution) -> tuple[Floats, Floats]:
    return solution.storage_charges, solution.storage_volumes + solution.storage_charges


def _spare(session: Session, solution: Solution) -> Floats:
    """Order x period: the MW by which the schedule lies within `charge / most + discharge / most <= 1`."""
    most_in, most_out = session.storage.charge[:, None], session.storage.discharge[:, None]
    charge, discharge = _both_ways(solution)
    spare = most_in * most_out - most_out * charge - most_in * discharge
    return spare / np.maximum(most_in, most_out).clip(min=1e-12)


def _improvable(session: Session, solution: Solution, open_premiums: Floats) -> Bools:
    """Order x period: where no value of stored energy explains the schedule so far.

    By duality, a schedule is the most profitable if a stored MWh has a value in each period at which that period's
    choice is the best, and that value rises only when the store is full and falls only when it is empty.
    """
    least, most = _values_that_explain(session, solution, open_premiums)
    state = states_of_charge(session, solution)
    empty, full = state <= STORED, state >= session.storage.capacity[:, None] - STORED
    for period in range(1, session.periods):
        before = period - 1
        least[:, period] = np.maximum(least[:, period], np.where(empty[:, before], -np.inf, least[:, before]))
        most[:, period] = np.minimum(most[:, period], np.where(full[:, before], np.inf, most[:, before]))
    return least > most


def _values_that_explain(session: Session, solution: Solution, open_premiums: Floats) -> tuple[Floats, Floats]:
    """A period's choice mixes charging, discharging and resting. Each that it uses must pay as well as the others."""
    orders, (charge, discharge) = session.storage, _both_ways(solution)
    most_in, most_out, efficiency = orders.charge[:, None], orders.discharge[:, None], orders.efficiency[:, None]
    errors = np.stack([open_premiums.clip(max=0) - PRICE, open_premiums.clip(min=0) + PRICE])
    prices = (solution.prices + solution.premiums + errors)[:, orders.zone]  # at their lowest, then their highest
    to_store, to_release = prices / efficiency, prices - orders.spread[:, None]
    either = (most_in * prices + most_out * to_release) / (most_in * efficiency + most_out).clip(min=1e-12)
    charges, discharges, rests = charge > MEGAWATT, discharge > MEGAWATT, _spare(session, solution) > MEGAWATT
    least = np.where(charges, np.maximum(to_store[0], either[0]), -np.inf)
    most = np.where(discharges, np.minimum(to_release[1], either[1]), np.inf)
    return least.clip(min=np.where(rests, to_release[0], -np.inf)), most.clip(max=np.where(rests, to_store[1], np.inf))
