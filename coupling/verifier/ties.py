"""Audit the tie rules of a valid result.

They choose among valid results, so `verify` does not ask for them. The audit moves curves, merit orders and flows,
and the prices of one time unit; it proves that a rule was broken, not that every tie among blocks was resolved.
"""

from dataclasses import replace

import numpy as np
import scipy

from coupling.decoupling import in_force
from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats
from coupling.verifier import verify
from coupling.verifier.findings import MEGAWATT, PRICE, Violation
from coupling.verifier.inference import completed
from coupling.verifier.reserves.ties import first_rule_broken
from coupling.verifier.steps import MarketMoves, Steps

NUDGE = 0.05  # EUR/MWh
UNEQUAL_SHARES = 0.002  # a gain in MW times share


def audit_ties(session: Session, solution: Solution) -> list[Violation]:
    solution = completed(session, solution)
    steps = Steps(in_force(session.sharing_curtailment() if solution.is_shortage else session), solution)
    rule = _first_volume_rule_broken(steps) or first_rule_broken(steps)
    return ([Violation(rule, "other volumes of the same welfare do better")] if rule else []) + _check_prices(steps)


def _first_volume_rule_broken(steps: Steps) -> str | None:
    session, moves = steps.session, MarketMoves(steps, steps.at_the_money())
    # Steps at the money are indifferent, so welfare stays the same if congestion income does.
    income = moves.network.income.reshape(1, -1).round(7)
    moves.limit(-moves.of_network(scipy.sparse.csr_array(income)), 1e-7)

    served, local = moves.of_steps(steps.served), steps.entries_of(session.zones.keeps_curtailment)
    moves.hold(served[np.flatnonzero(np.tile(abs(steps.solution.premiums).ravel() > PRICE, 2))])
    if moves.can_raise(served, keeping=served if session.has_curtailment_rule else None):
        return "least curtailment"
    moves.limit(-scipy.sparse.csr_array(served.sum(axis=0)[None]), 0)
    moves.limit(-served[np.flatnonzero(local)], 0)
    if moves.could_level(~local):
        return "equal curtailment"
    moves.hold(served)

    numbers = np.unique(session.merit_orders.number)
    priority = len(numbers) - np.searchsorted(numbers, steps.number)
    for rule, gain in (("most volume", steps.length), ("merit order", priority)):
        if moves.can_raise(row := moves.of_steps(gain[None].astype(np.float64))):
            return rule
        moves.limit(-row, 0)
    share = _shares(steps)
    return "pro rata" if moves.can_raise(moves.of_steps(-(steps.length * share)[None]), by=UNEQUAL_SHARES) else None


def _shares(steps: Steps) -> Floats:
    """A result gives only a curve's whole volume, so its steps at one price count as one."""
    curves = steps.session.curves
    order = np.append(curves.owner, len(curves) + np.arange(len(steps.price) - len(curves.price)))
    linear = steps.price != steps.price_end
    run = np.cumsum((np.diff(order, prepend=-1) != 0) | (np.diff(steps.price, prepend=0) != 0) | linear) - 1
    return (np.bincount(run, steps.accepted) / np.bincount(run, steps.volume).clip(min=1e-12))[run]


def _own_ranges(steps: Steps) -> tuple[Floats, Floats]:
    """Zone x period: the prices at which the zone's shortest steps are in equilibrium."""
    zones, periods = steps.session.zones, steps.session.periods
    cover = steps.covers.tocoo()
    place, step = cover.row[steps.volume[cover.col] > 0], cover.col[steps.volume[cover.col] > 0]
    shortest = np.full(cover.shape[0], periods)
    np.minimum.at(shortest, place, steps.length[step])
    place, step = (each[steps.length[step] == shortest[place]] for each in (place, step))
    reached = (steps.price + (steps.price_end - steps.price) * steps.accepted / steps.volume.clip(min=1e-12))[step]
    taken, left = (steps.accepted > MEGAWATT)[step], (steps.accepted < steps.volume - MEGAWATT)[step]
    sells = steps.side[step] > 0
    low, high = np.repeat(zones.price_min, periods), np.repeat(zones.price_max, periods)
    np.maximum.at(low, place, np.where(np.where(sells, taken, left), reached, -np.inf))
    np.minimum.at(high, place, np.where(np.where(sells, left, taken), reached, np.inf))
    return low.reshape(-1, periods), high.reshape(-1, periods)


def _check_prices(steps: Steps) -> list[Violation]:
    """Nudge a zone, or all the zones at one price, towards their mid-points. The result must no longer be valid."""
    session, solution = steps.session, steps.solution
    (low, high), real = _own_ranges(steps), ~session.zones.virtual
    pulls, units = ((low + high) / 2 - solution.prices) * real[:, None], session.zone_units
    # Once longer curves or storage are cut, a valid result no longer shows which prices the others of them need.
    waived = np.append(steps.zone[steps.length > units[steps.zone]], session.storage.zone)
    unsure = np.isin(np.arange(len(units)), waived) & solution.long_curves_cut
    for period, prices in enumerate(solution.prices.T):
        alike = {tuple(np.flatnonzero(abs(prices - price) <= PRICE)) for price in prices}
        for members in map(list, sorted(alike | {(zone,) for zone in np.flatnonzero(real)})):
            if period % (unit := units[members].max()) or unsure[members].any():
                continue
            nudged, places = solution.prices.copy(), np.s_[members, period : period + unit]
            nudged[places] += NUDGE * np.sign(pulls[places].sum())
            in_range = np.all(((low <= nudged) & (nudged <= high))[places])
            is_pulled = in_range and abs(pulls[places].mean()) > NUDGE
            if is_pulled and not verify(session, replace(solution, prices=nudged), infer_premiums=False):
                return [Violation("mid-point", f"zone {session.zones.id[members[0]]}, period {period + 1}")]
    return []
