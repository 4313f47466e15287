"""A scenario's surplus, prices and volumes. The search has a work limit, so they are the same on every run."""

from dataclasses import dataclass, replace

import numpy as np

from coupling.auction.clearing import ENGINES
from coupling.errors import NoSolutionError
from coupling.reports.orders import paradoxically_rejected
from coupling.result import Solution
from coupling.session import NONE, Session
from harness.kinds import AUCTIONS
from harness.recipe import Recipe
from harness.runs import SOLVER_RUNS, Commands, full_fingerprint, solve, within_work


@dataclass(frozen=True)
class Traded:
    """One product's orders, and their MWh."""

    submitted: int
    cleared: int
    submitted_energy: float
    cleared_energy: float


@dataclass(frozen=True)
class MarketResult:
    effort: int | None
    surplus: float
    gap: float
    prices: dict[str, float]  # each zone's mean
    paradoxically_rejected: int
    traded: dict[str, Traded]
    reserve_demand: float = 0  # EUR: the TSOs' demand for balancing capacity, at the maximum price
    # Only for a change that brings co-optimisation into a session without reserves.
    fixed_split_surplus: float | None = None
    fixed_split_gap: float = 0
    fingerprint: str = ""  # earlier releases kept none


def simulate(content: bytes, name: str, recipe: Recipe, commands: Commands) -> MarketResult:
    """Of a session file, with the change."""
    before, session = AUCTIONS.sides(AUCTIONS.parse(content, name), recipe)
    result, reserves = _cleared(session, recipe, commands), session.reserves
    if reserves and not reserves.fixed_split and not before.reserves:
        try:
            fixed = _cleared(replace(session, reserves=replace(reserves, fixed_split=True)), recipe, commands)
        except NoSolutionError:  # the energy market may be infeasible without the reserved capacity
            return result
        return replace(result, fixed_split_surplus=fixed.surplus, fixed_split_gap=fixed.gap)
    return result


def _cleared(session: Session, recipe: Recipe, commands: Commands) -> MarketResult:
    if recipe.after.engine in ENGINES:
        result = within_work(session, recipe.after, SOLVER_RUNS)
    else:
        result = solve(session, recipe.after, recipe.time_limit, commands)
    solution, reserves = result.solution, session.reserves
    demand = reserves.demand.sum(axis=(0, 2)) @ session.zones.price_max if reserves else 0
    return MarketResult(
        effort=result.first_solution_effort or None,
        surplus=float(solution.welfare),
        gap=float(max(result.bound - solution.welfare, 0)),
        prices=dict(zip(session.zones.id, solution.prices.mean(axis=1).round(4).tolist(), strict=True)),
        paradoxically_rejected=sum(map(len, paradoxically_rejected(session, solution).values())),
        traded=_traded(session, solution),
        reserve_demand=float(session.hours * demand),
        fingerprint=full_fingerprint(session, solution),
    )


def _traded(session: Session, solution: Solution) -> dict[str, Traded]:
    curves, blocks, flexible = session.curves, session.blocks.volume.sum(axis=1), session.flexible
    flexible_volume = flexible.volume * flexible.length
    merit, storage = session.merit_orders, session.storage
    merit_length = session.zone_units[merit.zone]
    discharged = (solution.storage_volumes + solution.storage_charges).reshape(len(storage), session.periods)
    volumes = {  # of each order, offered and accepted, in MW for one period
        "curves": (curves.total(curves.volume) * curves.length, solution.curve_volumes * curves.length),
        "blocks": (blocks, blocks * solution.block_ratios),
        "complex": (session.complex.total(session.complex.volume), solution.complex_volumes.sum(axis=1)),
        "flexible": (flexible_volume, flexible_volume * (solution.flexible_starts != NONE)),
        "merit_orders": (merit.volume * merit_length, solution.merit_volumes * merit_length),
        "storage": (storage.discharge * session.periods, discharged.sum(axis=1)),
    }
    return {
        product: Traded(
            len(offered),
            int(np.count_nonzero(accepted > 1e-6)),
            float(session.hours * offered.sum()),
            float(session.hours * accepted.sum()),
        )
        for product, (offered, accepted) in volumes.items()
    }
