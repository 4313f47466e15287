"""Balancing capacity balances, keeps to every limit whatever is activated, and counts in the welfare."""

from coupling.result import Solution
from coupling.session import Session
from coupling.verifier.findings import MEGAWATT, Violation, first, wrong_shapes
from coupling.verifier.moves import NetworkMoves
from coupling.verifier.reserves import offers
from coupling.verifier.reserves.moves import JointMoves
from coupling.verifier.reserves.plan import Plan


def check_shapes(session: Session, solution: Solution) -> list[Violation]:
    reserves, found = session.reserves, solution.reserves
    if not reserves or not found:
        return [Violation("shape", "only one of session and result has reserves")] if reserves or found else []
    shapes = dict.fromkeys(("prices", "premiums", "met"), reserves.demand.shape) | {
        "ratios": (len(reserves.offers),),
        "exchanges": (4, len(reserves.borders), session.periods),
        "shared": reserves.sharing.volume.shape,
        "substituted": reserves.demand[:2].shape,
    }
    return wrong_shapes(found, shapes, "the reserves' ")


def moves_of(session: Session, solution: Solution, *, held: bool = False) -> NetworkMoves:
    """The network's moves, with those of the reserves if there are any."""
    energy = NetworkMoves(session, solution)
    if session.reserves and solution.reserves:
        return JointMoves(energy, Plan(session, session.reserves, solution.reserves), held=held)
    return energy


def check(moves: NetworkMoves) -> list[Violation]:
    if not isinstance(moves, JointMoves):
        return []
    session, plan = moves.session, moves.plan
    outside = (plan.values < -MEGAWATT) | (plan.values > plan.most + MEGAWATT)
    return [
        *offers.check(session, plan.reserves, plan.found),
        *offers.by_market("reserve balance", outside[plan.spare], session),
        *offers.by_market("reserve demand met", outside[plan.met], session),
        *first("exchange of reserves switched off", outside[plan.sent].max(axis=(0, 1)), "border", plan.border_names),
        *first("sharing beyond its agreement", outside[plan.shared], "agreement", range(len(plan.shared))),
        *first("substitution not agreed", outside[plan.substituted].max(axis=0), "zone", session.zones.id),
        *moves.breaches(),
    ]


def welfare(moves: NetworkMoves) -> float:
    return moves.plan.welfare if isinstance(moves, JointMoves) else 0
