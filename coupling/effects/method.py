"""How the days behind market effects are cleared. The server, the commands and Python share it, and so agree."""

MOST_SESSIONS = 8  # in a sample
SOLVER_RUNS = 200  # for a full run that gives the same result every time
DRAWS = 2  # of a change that involves chance. The spread comes from all the sessions' draws together
DRAWS_APART = 1_000_003  # so that no draw of one seed is a draw of a seed near it

HOW_CLEARED = f"The bundled engine, which is not Euphemia, had {SOLVER_RUNS} solver runs for each side."
HOW_MATCHED = "The orders were matched by the bundled engine, which is not XBID."


def seed_of_draw(seed: int, draw: int) -> int:
    return seed + draw * DRAWS_APART
