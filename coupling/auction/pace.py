"""The *pace*: a rough count of work, by which the tree, the heuristics and the price bound take turns.

It steers the search, so a change here changes results. That is why it is separate from `effort`, which can be fitted to
processor time again without changing any result.
"""

from coupling.session import Session


def of_simplex_run(iterations: int, size: int, reach: float) -> int:
    return 2_000 + size // 2 + iterations * (10 + size // 3_000 + int(size * reach) // 80)


def of_estimate_round(size: int) -> int:
    return 5_000 + size // 3


def of_forecast(session: Session, moves: int) -> int:
    places, profiles = len(session.zones) * session.periods, session.blocks.volume.size + session.complex.volume.size
    return 10_000 + 5 * places + profiles // 20 + moves * places // 150


def of_plan(size: int, walks: int) -> int:
    return 1_000 + size // 100 + 1_500 * walks


def of_price_bound_run(size: int) -> int:
    return size // 10


def of_area(columns: int) -> int:
    return 20_000 + 20 * columns


def of_probing(size: int) -> int:
    return 100 + size // 50


def of_restating(segments: int) -> int:
    return 10_000 + segments


def of_annealing(lots_moved: int, lots_read: int) -> int:
    return 300 + lots_moved // 8 + lots_read // 250
