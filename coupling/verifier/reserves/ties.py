"""Audit the tie rules of balancing capacity. Indivisible and linked offers are fixed, as blocks are."""

from collections.abc import Iterator

import numpy as np
import scipy

from coupling.tables import Floats, Ints, spread
from coupling.verifier.directions import room
from coupling.verifier.findings import PRICE
from coupling.verifier.reserves import offers
from coupling.verifier.reserves.moves import JointMoves
from coupling.verifier.reserves.plan import Plan
from coupling.verifier.reserves.rules import moves_of
from coupling.verifier.steps import MarketMoves, Steps


def first_rule_broken(steps: Steps) -> str | None:
    joint = moves_of(steps.session, steps.solution)
    if not isinstance(joint, JointMoves):
        return None
    plan, moves = joint.plan, MarketMoves(steps, steps.at_the_money(), joint)
    moves.limit(-moves.of_network(scipy.sparse.csr_array(joint.income.reshape(1, -1).round(7))), 1e-7)
    moves.hold(moves.of_steps(steps.served))
    balance = moves.of_network(joint.of_plan(plan.each_period(plan.procured)))

    # The plain offers at the money join the variables, last.
    book, found, periods = plan.reserves.offers, plan.found, steps.session.periods
    indifferent = abs(offers.margins(plan.reserves, found.prices + found.premiums)) <= PRICE / 1000
    chosen = np.flatnonzero(indifferent & ~book.is_block)
    book, ratio = book.take(chosen), found.ratios[chosen]
    place = spread((book.product * len(steps.session.zones) + book.zone) * periods + book.period, book.length)
    entries = np.ones(len(place)), (place, np.repeat(np.arange(len(book)), book.length))
    moves.add(room((1 - ratio) * book.volume), room(ratio * book.volume), book.period)
    supplied = scipy.sparse.csr_array(entries, shape=(balance.shape[0], len(book)))
    moves.hold(scipy.sparse.hstack([balance, -supplied], format="csr"))

    for rule, variables, sign in _rules(plan):
        gain: Floats = np.zeros((1, len(moves.up)))
        gain[0, joint.energy.income.size + variables.reshape(-1, 1) * periods + np.arange(periods)] = sign
        if moves.can_raise(scipy.sparse.csr_array(gain)):
            return rule
        moves.limit(-scipy.sparse.csr_array(gain), 0)
    return None


def _rules(plan: Plan) -> Iterator[tuple[str, Ints, int]]:
    """In their order: the variables that each maximises (1) or minimises (-1)."""
    reserves = plan.reserves
    yield "capacity to energy", plan.held, -1
    on_border = reserves.borders.rank.T
    of_sharing = on_border[reserves.sharing.product, reserves.sharing_routes]
    for rank in reversed(range(4)):
        yield "border priority", np.append(plan.sent[:, on_border == rank], plan.shared[of_sharing == rank]), -1
    for rank in range(4):
        yield "demand priority", plan.met[rank == reserves.zones.rank.T], 1
    yield "least spare", plan.spare, -1
    yield "least substitution", plan.substituted, -1
