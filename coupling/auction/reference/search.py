"""Take the selection with the most welfare. If it has valid prices it is the answer; if not, forbid it and repeat."""

import math
import os

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from coupling.auction.incumbent import Incumbent
from coupling.auction.reference.market import Market
from coupling.auction.reference.prices import price_model
from coupling.auction.reference.volumes import ZERO, flow, rule_out, welfare_model
from coupling.result import Solution
from coupling.session import Session

SOLVER_VARIABLE = "COUPLING_REFERENCE_SOLVER"
# A solver's usual relative gap is worth thousands of euros on a real day.
EXACT = {
    "highs": {"mip_rel_gap": 0, "mip_abs_gap": 1e-3, "mip_feasibility_tolerance": 1e-9},
    "gurobi": {"MIPGap": 0, "IntFeasTol": 1e-9},
    "cplex": {"mipgap": 0},
}
INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


def search(session: Session, incumbent: Incumbent) -> float:
    market = Market(session)
    volumes = welfare_model(market)
    bound = math.inf
    try:
        while _solve(volumes, incumbent):
            bound = pyo.value(volumes.welfare)
            prices = price_model(market, volumes)
            if _solve(prices, incumbent):
                incumbent.offer(_solution(market, volumes, prices))
                return bound
            rule_out(volumes, market)
    except TimeoutError:
        return bound
    return -math.inf


def _solve(model: pyo.ConcreteModel, incumbent: Incumbent) -> bool:
    """Whether the model is feasible. If so, its variables hold the optimum."""
    if incumbent.seconds_left <= 0:
        raise TimeoutError
    name = os.environ.get(SOLVER_VARIABLE, "highs")
    outcome = pyo.SolverFactory(name).solve(
        model, load_solutions=False, timelimit=math.ceil(incumbent.seconds_left), options=EXACT.get(name, {})
    )
    if outcome.solver.termination_condition in INFEASIBLE:
        return False
    if outcome.solver.termination_condition != TerminationCondition.optimal:
        raise TimeoutError
    model.solutions.load_from(outcome)
    return True


def _solution(market: Market, volumes: pyo.ConcreteModel, prices: pyo.ConcreteModel) -> Solution:
    session = market.session
    flows = [pyo.value(flow(volumes, line, period)) for line in range(len(session.lines)) for period in market.periods]
    ratios = np.array([ratio.value for ratio in volumes.ratio.values()], dtype=np.float64)
    return Solution(
        welfare=pyo.value(volumes.welfare),
        prices=np.reshape([prices.price[place].value for place in market.places], (-1, session.periods)),
        net_positions=np.reshape([volumes.net_position[place].value for place in market.places], (-1, session.periods)),
        flows=np.reshape(flows, (len(session.lines), session.periods)),
        curve_volumes=session.curves.total(np.array([accepted.value for accepted in volumes.accepted.values()])),
        block_ratios=np.where(ratios > ZERO, ratios, 0),
    )
