"""A deterministic measure of work. See docs/engine.md, and `python -m benchmarks.effort` for its check.

The weights make one unit about a microsecond of processor time. They are part of an engine's version.
"""

from coupling.session import Session


def of_session(session: Session) -> int:
    """Ordering a session, building its program, and verifying one solution."""
    factors = sum(region.ptdf.size for region in session.regions)
    profiles = session.blocks.volume.size + session.complex.volume.size
    reserves = 45_000 + 27 * len(session.reserves.offers) if session.reserves else 0
    storage = 4 * len(session.storage) * session.periods
    allocations = 3 * sum(region.lta.capacity.size for region in session.regions)
    rest = 12_000 + reserves + storage + allocations
    return rest + (60 * len(session.curves.volume) + 30 * factors + 10 * profiles) // 100


def of_simplex_run(iterations: int, size: int, reach: float) -> int:
    """One run on a model of `size` rows, columns and coefficients, with the array work that prepares and reads it.

    `reach` is the share of the model that an iteration touches. It is measured only where it can be large.
    """
    return 2_000 + size // 2 + iterations * (10 + size // 3_000 + int(size * reach) // 80)


def of_estimate_round(size: int) -> int:
    """One round of the first-order method, on `size` rows, curves and coefficients."""
    return 5_000 + size // 3


def of_forecast(session: Session, moves: int) -> int:
    """A forecast of what each of these many moves would do to prices, welfare and the other orders."""
    places, profiles = len(session.zones) * session.periods, session.blocks.volume.size + session.complex.volume.size
    return 10_000 + 5 * places + profiles // 20 + moves * places // 150


def of_plan(size: int, walks: int) -> int:
    """A choice among the moves of a forecast, whose table of moves by conditions has `size` entries."""
    return 1_000 + size // 100 + 1_500 * walks


def of_pyomo_run(size: int) -> int:
    """One run on a model of `size` variables and constraints. Most of the time goes on handing it to the solver."""
    return 5_000 + 100 * size
