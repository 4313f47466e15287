"""Take the selection with the most welfare. If it has valid prices it is the answer; if not, cut it off and repeat."""

import math
import os
from functools import partial
from itertools import product

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from coupling.auction import effort
from coupling.auction.incumbent import Incumbent, OutOfBudgetError
from coupling.auction.reference import shortage
from coupling.auction.reference.allocations import flow_based_share
from coupling.auction.reference.model_data import ModelData
from coupling.auction.reference.prices import LINEAR, price_model, tied_volumes
from coupling.auction.reference.reserves import reserve_solution
from coupling.auction.reference.volumes import (
    STAIRS,
    ZERO,
    add_tangents,
    differences,
    flow,
    schedule,
    selection_held,
    staircases,
    welfare_model,
)
from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats

SOLVER_VARIABLE = "COUPLING_REFERENCE_SOLVER"
# A solver's usual relative gap is worth thousands of euros on a real day.
EXACT = {
    "highs": {"mip_rel_gap": 0, "mip_abs_gap": 1e-3, "mip_feasibility_tolerance": 1e-9},
    "gurobi": {"MIPGap": 0, "IntFeasTol": 1e-9},
    "cplex": {"mipgap": 0},
}
TIGHT = 1e-3  # EUR between the linear estimate and the welfare
FAILURES = 64  # selections tried in vain, before a search in a shortage gives up
INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


def search(session: Session, incumbent: Incumbent) -> float:
    data = ModelData(session)
    volumes = welfare_model(data)
    bound, left_open, failures = math.inf, -math.inf, 0
    try:
        while _solve(volumes, incumbent):
            bound = pyo.value(volumes.estimate)
            incumbent.journal.note("node")
            with selection_held(volumes):
                is_rough = data.linear and _solve_exactly(data, volumes, incumbent) < bound - TIGHT
            if is_rough:
                add_tangents(volumes, {step: volumes.accepted[step].value for step in data.linear})
                continue
            if session.has_curtailment_rule:
                other_selections = differences(volumes, data)
                with selection_held(volumes), shortage.for_one_selection(volumes):
                    is_proven = _offer_shortage(data, volumes, incumbent)
                left_open = left_open if is_proven else max(left_open, bound)
                if incumbent.solution and (bound <= incumbent.welfare + TIGHT or (failures := failures + 1) > FAILURES):
                    return max(bound, left_open)
                volumes.cuts.add(other_selections >= 1)
                continue
            prices = price_model(data, volumes)
            if _solve(prices, incumbent):
                incumbent.offer(_solution(data, volumes, prices))
                return max(bound, left_open)
            incumbent.journal.note("no_prices")
            if _other_ratios_might_pass(data, volumes, prices, incumbent):
                incumbent.journal.note("left_open")
                left_open = max(left_open, bound)
            if (failures := failures + 1) % FAILURES == 0 and _needs_premiums(data, volumes, incumbent):
                return max(bound, left_open)
            volumes.cuts.add(differences(volumes, data) >= 1)
    except OutOfBudgetError:
        return max(bound, left_open)
    return left_open


def _needs_premiums(data: ModelData, volumes: pyo.ConcreteModel, incumbent: Incumbent) -> bool:
    least = shortage.least_premiums(data, volumes, partial(_solve, incumbent=incumbent))
    return least is not None and pyo.value(least.any_prices_will_do) > ZERO


def _offer_shortage(data: ModelData, volumes: pyo.ConcreteModel, incumbent: Incumbent) -> bool:
    """Offer the selection with curtailment shared. Returns whether it is sure to have no better result."""
    solve = partial(_solve, incumbent=incumbent)
    is_proven = not data.lossy and all(len(step.periods) == 1 for step in data.steps) and not len(volumes.charge)
    is_proven &= not any(on.value > 0.5 for on in volumes.is_running.values())
    is_proven &= all(volumes.is_active[n].value < 0.5 or block.min_ratio == 1 for n, block in enumerate(data.blocks))
    while shortage.share_curtailment(data, volumes, solve) and solve(volumes):
        if data.linear:
            _solve_exactly(data, volumes, incumbent)
        if (least := shortage.least_premiums(data, volumes, solve)) is None:
            break
        if solve(prices := shortage.with_premiums(data, volumes, least)):
            incumbent.offer(_solution(data, volumes, prices))
            return is_proven
        steps, storage = shortage.losing_steps(data, volumes, least), shortage.losing_storage(data, volumes, least)
        if not steps and not storage:
            break
        incumbent.journal.note("long_curve_cut", len(steps) + len(storage))
        for step in steps:
            volumes.accepted[step].setub(0)
        for order, period in product(storage, data.periods):
            volumes.charge[order, period].setub(0)
            volumes.discharge[order, period].setub(0)
    incumbent.journal.note("no_prices")
    return False


def _other_ratios_might_pass(
    data: ModelData, volumes: pyo.ConcreteModel, prices: pyo.ConcreteModel, incumbent: Incumbent
) -> bool:
    """Whether only a loss stood in the way, and divisible blocks of a family could take other ratios at no cost."""
    divisible = [
        number
        for number, block in enumerate(data.blocks)
        if block.min_ratio < 1
        and volumes.ratio[number].value > ZERO
        and (block.parent is not None or data.children(number))
    ]
    prices.no_loss.deactivate()
    if not divisible or not _solve(prices, incumbent):
        return False
    tied = tied_volumes(data, volumes)
    tied.extreme = pyo.Objective(expr=tied.nothing)
    for number, sign in product(divisible, (1, -1)):
        tied.extreme.expr = sign * tied.ratio[number]
        if _solve(tied, incumbent) and abs(tied.ratio[number].value - volumes.ratio[number].value) > 100 * ZERO:
            return True
    return False


def _solve_exactly(data: ModelData, volumes: pyo.ConcreteModel, incumbent: Incumbent) -> float:
    """Solve for the selection that is held, with linear segments as staircases ever finer near the optimum."""
    volumes.estimate.deactivate()
    fineness = 1 / STAIRS
    while fineness * max(abs(data.steps[s].slope) * data.steps[s].volume for s in data.linear) > LINEAR / 8:
        before = {step: volumes.accepted[step].value for step in data.linear}
        volumes.stairs = staircases(volumes, data, fineness)
        if not _solve(volumes, incumbent):
            raise OutOfBudgetError
        volumes.del_component("stairs")
        moved = max(abs(volumes.accepted[s].value - before[s]) / data.steps[s].volume for s in data.linear)
        if moved < (STAIRS - 1) * fineness:
            fineness /= 8
    volumes.estimate.activate()
    return pyo.value(volumes.welfare)


def _solve(model: pyo.ConcreteModel, incumbent: Incumbent) -> bool:
    """Whether the model is feasible. If so, its variables hold the optimum."""
    name, seconds = os.environ.get(SOLVER_VARIABLE, "highs"), incumbent.allow_run()
    outcome = pyo.SolverFactory(name).solve(
        model, load_solutions=False, timelimit=math.ceil(seconds), options=EXACT.get(name, {})
    )
    if outcome.solver.termination_condition not in (*INFEASIBLE, TerminationCondition.optimal):
        raise OutOfBudgetError
    incumbent.work += 1
    incumbent.effort += effort.of_pyomo_run(model.nvariables() + model.nconstraints())
    if outcome.solver.termination_condition in INFEASIBLE:
        return False
    model.solutions.load_from(outcome)
    return True


def _solution(data: ModelData, volumes: pyo.ConcreteModel, prices: pyo.ConcreteModel) -> Solution:
    session = data.session
    is_cut = any(volumes.accepted[s].ub < step.volume for s, step in enumerate(data.steps))
    is_cut |= any(charge.ub < session.storage.charge[order] for (order, _), charge in volumes.charge.items())
    volumes = getattr(prices, "tied", volumes)  # its narrow bounds on linear segments are no cut
    schedules = [pyo.value(each) for order in volumes.is_running for each in schedule(volumes, data, order)]
    flows = [pyo.value(flow(volumes, line, period)) for line in range(len(session.lines)) for period in data.periods]
    ratios = np.array([ratio.value for ratio in volumes.ratio.values()], dtype=np.float64)
    shares = [pyo.value(flow_based_share(volumes, region, t)) for region in session.regions for t in data.periods]

    def table(variables: pyo.Var) -> Floats:
        return np.reshape([variable.value for variable in variables.values()], (-1, session.periods))

    return Solution(
        welfare=pyo.value(volumes.welfare),
        prices=np.reshape([prices.price[place].value for place in data.places], (-1, session.periods)),
        net_positions=table(volumes.net_position),
        flows=np.reshape(flows, (len(session.lines), session.periods)),
        curve_volumes=session.curves.total(
            np.array([volumes.accepted[s].value for s in range(len(session.curves.price))])
        ),
        block_ratios=np.where(ratios > ZERO, ratios, 0)[: len(session.blocks)],
        complex_active=np.array([on.value > 0.5 for on in volumes.is_running.values()], dtype=np.bool_),
        complex_volumes=np.reshape(schedules, (-1, session.periods)),
        flexible_starts=np.zeros(0, dtype=np.int64),
        merit_volumes=np.zeros(0),
        exchanges=np.zeros((0, session.periods)),
        premiums=np.reshape([prices.premium[place].value for place in data.places], (-1, session.periods)),
        long_curves_cut=is_cut,
        storage_volumes=table(volumes.discharge) - table(volumes.charge),
        storage_charges=table(volumes.charge),
        lta_exchanges=table(volumes.allocated),
        lta_shares=np.reshape(shares, (-1, session.periods)).astype(np.float64),
        reserves=reserve_solution(data, session.reserves, volumes, prices) if session.reserves else None,
    )
