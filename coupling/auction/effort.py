"""A deterministic measure of work. See docs/engine.md, and `python -m benchmarks.effort` for its check.

The weights are fitted so that one unit is about a microsecond of processor time. They are part of an engine's version.
Each function counts one phase, so fit it to that phase's own time, by least squares with no negative weight.
Nothing in the search reads the count: see `pace`.
"""

from dataclasses import dataclass

from coupling.session import Session


@dataclass(frozen=True)
class SimplexRun:
    rows: int
    size: int  # rows, columns and coefficients
    steps: int
    filling: int  # the steps from a cold start that only bring a column into the basis, and touch little
    core: float  # the share of the rows that the basis ties together, so that a step in one touches them all
    presolves: bool
    weighs_edges: bool  # it starts by working out the steepest edges of a warm basis


@dataclass(frozen=True)
class SplittingRun:
    """A survey of the program, choosing a part of it, and some rounds of splitting on it."""

    whole: int  # the program's variables and rows,
    whole_coefficients: int
    part: int  # and the part's
    coefficients: int
    factors: tuple[int, int, int]  # their unknowns, their entries, and the multiplications in computing them
    rounds: int
    steps: int  # in each round


def of_session(session: Session) -> int:
    """Verifying one solution."""
    orders = 0.02 * len(session.curves.volume) + 0.28 * len(session.curves) + 0.013 * _profiles(session)
    orders += 1.5 * len(session.merit_orders) + 0.05 * len(session.storage) * session.periods
    allocations = sum(region.lta.capacity.size for region in session.regions)
    network = 2.2 * _places(session) + 0.038 * _factors(session) + 1.6 * allocations
    return round(1_000 + orders + network + 3 * _reserve_offers(session))


def of_program(session: Session) -> int:
    """Ordering a session whose flexible orders are blocks, building its program, and reading a solution back."""
    orders = 0.05 * len(session.curves.volume) + 0.015 * _profiles(session) + 1.2 * len(session.merit_orders)
    storage = 0.15 * len(session.storage) * session.periods
    return round(2_500 + orders + storage + 0.02 * _factors(session) + 1.1 * _reserve_offers(session))


def of_splitting_start(size: int) -> int:
    """Restating a program of this many variables, rows and coefficients."""
    return round(0.01 * size)


def of_splitting_run(run: SplittingRun) -> int:
    unknowns, entries, products = run.factors
    survey = 0.027 * run.whole + 0.002 * run.whole_coefficients
    choosing = 0.01 * run.part + 0.04 * run.coefficients + 0.29 * unknowns + 0.03 * entries
    each_round = 100 + 50 * run.steps + 0.042 * run.part + 0.02 * entries + 0.00015 * products
    return round(survey + choosing + run.rounds * each_round)


def of_warm_model(size: int) -> int:
    return round(1_400 + 0.3 * size)


def of_revision(columns: int, curves: int, segments: int) -> int:
    """Reading a warm model's solution against the whole program, and changing its rows, columns and pieces."""
    return round(640 + 0.087 * columns + 1.4 * curves + 0.0055 * segments)


def of_simplex_run(run: SimplexRun) -> int:
    in_core = run.core**2 * run.rows  # the chance that a step lands in the core, times the rows that it then touches
    start = 100 + run.size * (0.09 + 0.25 * run.presolves) + 0.0038 * in_core * run.rows * run.weighs_edges
    full_step = run.size * (2.3e-4 + 7.8e-7 * in_core)
    return round(start + 5.3 * run.steps + full_step * (run.steps - run.filling))


def of_newton_step(unknowns: int, factors: int) -> int:
    return round(0.5 * unknowns + 0.04 * factors)


def of_price_problem(coefficients: int) -> int:
    """Stating the conditions on prices, and trying a point's own duals."""
    return round(1_200 + 0.026 * coefficients)


def of_forecast(session: Session, moves: int, factors: tuple[int, int, int]) -> int:
    """A forecast of what each of these many moves would do, and reading the orders' margins before it."""
    unknowns, entries, products = factors
    response = 0.25 * unknowns + 0.003 * len(session.zones) * entries + 0.00015 * products
    return round(2_000 + response + 0.0097 * moves * _places(session) + 0.022 * _profiles(session))


def of_plan(size: int, walks: int) -> int:
    """Choosing among moves that have `size` effects on orders, with these many tabu searches."""
    return round(0.002 * size + 780 * walks)


def of_pyomo_run(size: int) -> int:
    """One run on a model of `size` variables and constraints. Most of the time goes on handing it to the solver."""
    return 2_000 + 43 * size


def _places(session: Session) -> int:
    return len(session.zones) * session.periods


def _factors(session: Session) -> int:
    return sum(region.ptdf.size for region in session.regions)


def _reserve_offers(session: Session) -> int:
    return len(session.reserves.offers) if session.reserves else 0


def _profiles(session: Session) -> int:
    return session.blocks.volume.size + session.complex.volume.size
