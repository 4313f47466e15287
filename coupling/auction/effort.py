"""A deterministic measure of work. See docs/internals/engine.md, and `python -m benchmarks.effort` for its check.

The weights are fitted so that one unit is about a microsecond of processor time. They are part of an engine's version.
Each function counts one phase, so fit it to that phase's own time, by least squares with no negative weight.
Nothing in the search reads the count: see `pace`.
"""

from dataclasses import dataclass

from coupling.session import Session

CACHED_ENTRIES = 200_000  # of sparse factors: larger ones wait for memory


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
class FactorSizes:
    unknowns: int = 0
    terms: int = 0  # that are summed to give the matrix
    entries: int = 0  # of its factors
    products: int = 0  # the multiplications in computing them


@dataclass(frozen=True)
class SplittingRun:
    """A survey of the program, choosing a part of it, and some rounds of splitting on it."""

    whole: int  # the program's variables and rows,
    whole_coefficients: int
    part: int  # and the part's
    coefficients: int
    factors: FactorSizes
    rounds: int
    steps: int  # in each round


def of_session(session: Session) -> int:
    """Verifying one solution."""
    orders = 0.02 * len(session.curves.volume) + 0.013 * _profiles(session)
    orders += 1.5 * len(session.merit_orders) + 0.25 * len(session.storage) * session.periods
    allocations = sum(region.lta.capacity.size for region in session.regions)
    network = 6.5 * _places(session) + 0.047 * _factors(session) + 0.75 * allocations
    return round(1_200 + orders + network + 4 * _reserve_offers(session))


def of_program(session: Session) -> int:
    """Ordering a session whose flexible orders are blocks, building its program, and reading a solution back."""
    # A step also stands for the fresh memory that it takes, and for the longer searches along its curve.
    curves = 0.1 * len(session.curves.volume) + 2.5 * len(session.curves)
    orders = (
        0.021 * _profiles(session) + 1.2 * len(session.merit_orders) + 0.15 * len(session.storage) * session.periods
    )
    network = _places(session) + 0.018 * _factors(session)
    return round(3_000 + curves + orders + network + 1.5 * _reserve_offers(session))


def of_splitting_start(size: int) -> int:
    """Restating a program of this many variables, rows and coefficients."""
    return round(0.012 * size)


def of_held_rows(size: int, coefficients: int) -> int:
    """Taking rows with these many coefficients from a program of this many variables and rows."""
    return round(270 + 0.0014 * size + 0.01 * coefficients)


def of_faults(variables: int, curves: int) -> int:
    """Finding what is still off its optimum."""
    return round(1_000 + 0.0075 * variables + 0.15 * curves)


def of_splitting_run(run: SplittingRun) -> int:
    survey = 950 + 0.012 * run.whole + 0.00063 * run.whole_coefficients
    choosing = (2_300 + 0.012 * run.whole) * bool(run.part) + 0.042 * run.part + 0.0087 * run.coefficients
    steps, each_step = run.rounds * run.steps, 115 + 0.0075 * run.part + 0.0017 * run.coefficients
    return round(survey + choosing + steps * each_step + _of_factors(run.factors, run.rounds, steps))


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


def of_newton_step(factors: FactorSizes) -> int:
    return round(0.25 * factors.unknowns + _of_factors(factors, 1, 1))


def of_price_problem(coefficients: int) -> int:
    """Stating the conditions on prices, and trying a point's own duals."""
    return round(1_800 + 0.029 * coefficients)


def of_forecast(session: Session, moves: int, factors: FactorSizes) -> int:
    """A forecast of what each of these many moves would do, and reading the orders' margins before it."""
    zones, places = len(session.zones), _places(session)
    response = _of_factors(factors, 1, zones) + 0.01 * zones * places
    return round(3_000 + response + 0.0083 * moves * places + 0.018 * _profiles(session))


def of_plan(size: int, walks: int) -> int:
    """Choosing among moves that have `size` effects on orders, with these many tabu searches."""
    return round(0.002 * size + 900 * walks)


def of_pyomo_run(size: int) -> int:
    """One run on a model of `size` variables and constraints. Most of the time goes on handing it to the solver."""
    return 2_000 + 43 * size


def _of_factors(sizes: FactorSizes, weighings: int, solves: int) -> float:
    """Ordering the pivots once, then computing the factors and solving with them."""
    beyond_cache = max(sizes.entries - CACHED_ENTRIES, 0)
    ordering = 0.22 * sizes.unknowns + 0.03 * sizes.terms + 0.025 * sizes.entries + 0.11 * beyond_cache
    weighing = 0.021 * sizes.unknowns + 0.0032 * sizes.terms + 0.0074 * sizes.entries + 0.00025 * sizes.products
    solving = 0.0045 * sizes.unknowns + 0.0014 * sizes.entries + 0.0015 * beyond_cache
    return ordering + weighings * weighing + solves * solving


def _places(session: Session) -> int:
    return len(session.zones) * session.periods


def _factors(session: Session) -> int:
    return sum(region.ptdf.size for region in session.regions)


def _reserve_offers(session: Session) -> int:
    return len(session.reserves.offers) if session.reserves else 0


def _profiles(session: Session) -> int:
    return session.blocks.volume.size + session.complex.volume.size
