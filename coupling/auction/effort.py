"""A deterministic measure of work. See docs/engine.md, and `python -m benchmarks.effort` for its check.

The weights are fitted so that one unit is about a microsecond of processor time. They are part of an engine's version.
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
    """Choosing a part of the program, and some rounds of splitting on it."""

    whole: int  # the program's variables, rows and coefficients
    size: int  # and the part's
    unknowns: int  # of the factors
    entries: int  # of the factors
    products: int  # the multiplications in computing them
    rounds: int
    steps: int  # in all rounds


def of_session(session: Session) -> int:
    """Verifying one solution."""
    orders = 0.065 * len(session.curves.volume) + 0.057 * _profiles(session)
    storage = 2.3 * len(session.storage) * session.periods
    reserves = 11 * len(session.reserves.offers) if session.reserves else 0
    allocations = sum(region.lta.capacity.size for region in session.regions)
    return round(orders + storage + reserves + 10 * _places(session) + 0.18 * _factors(session) + 16 * allocations)


def of_program(session: Session) -> int:
    """Ordering a session whose flexible orders are blocks, building its program, and reading a solution back."""
    return round(3_500 + 0.156 * len(session.curves.volume) + 0.056 * _factors(session) + 0.031 * _profiles(session))


def of_splitting_run(run: SplittingRun) -> int:
    choosing = 0.008 * run.whole + 0.03 * run.size + 0.25 * run.unknowns
    return round(choosing + run.rounds * 0.0005 * run.products + run.steps * (0.003 * run.size + 0.003 * run.entries))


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
    return round(0.69 * unknowns + 0.063 * factors)


def of_price_problem(coefficients: int) -> int:
    """Stating the conditions on prices, and trying a point's own duals."""
    return round(1_300 + 0.044 * coefficients)


def of_forecast(session: Session, moves: int) -> int:
    """A forecast of what each of these many moves would do to prices, welfare and the other orders."""
    return round(7_300 + (5 + 0.022 * moves) * _places(session) + 0.014 * _profiles(session))


def of_plan(size: int, walks: int) -> int:
    """Choosing among moves that have `size` effects on orders, with these many tabu searches."""
    return round(500 + 0.005 * size + 900 * walks)


def of_pyomo_run(size: int) -> int:
    """One run on a model of `size` variables and constraints. Most of the time goes on handing it to the solver."""
    return 2_000 + 43 * size


def _places(session: Session) -> int:
    return len(session.zones) * session.periods


def _factors(session: Session) -> int:
    return sum(region.ptdf.size for region in session.regions)


def _profiles(session: Session) -> int:
    return session.blocks.volume.size + session.complex.volume.size
