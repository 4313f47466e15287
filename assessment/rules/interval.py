"""How far the machine's noise may have moved a measured time.

The sessions and the seed are fixed, so noise is the only thing that another measurement would change.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, variance

from scipy.special import stdtrit

Rounds = Sequence[tuple[float, float]]  # one session's times before and after, each pair measured together

CONFIDENCE = 0.99
ASSUMED_NOISE = 0.1  # of a time measured only once, as a share of it


def ratio_spread(sessions: Iterable[Rounds], total_before: float, total_after: float) -> float:
    """The true ratio of the totals lies within this factor of the measured one: the delta method, with Welch's t."""
    ratio = total_after / total_before
    parts = [
        (variance([after - ratio * before for before, after in rounds]) / len(rounds), len(rounds) - 1.0)
        if len(rounds) > 1
        else (2 * (ASSUMED_NOISE * rounds[0][1]) ** 2, math.inf)
        for rounds in sessions
        if rounds
    ]
    total = sum(part for part, _ in parts)
    if not total:
        return 1.0
    doubt = sum((part / total) ** 2 / freedom for part, freedom in parts)
    return _factor(math.sqrt(total) / total_after, 1 / doubt if doubt else math.inf)


def time_spreads(sessions: Sequence[Rounds]) -> list[float]:
    """The same for each session's own time after the change, from the noise that all of them show together."""
    repeated = [[after for _, after in rounds] for rounds in sessions if len(rounds) > 1]
    freedom = sum(len(times) - 1 for times in repeated)
    squares = sum(variance(times) * (len(times) - 1) / fmean(times) ** 2 for times in repeated)
    noise = math.sqrt(squares / freedom) if freedom else ASSUMED_NOISE
    return [_factor(noise / math.sqrt(len(rounds)), freedom or math.inf) if rounds else 1.0 for rounds in sessions]


def _factor(relative_error: float, freedom: float) -> float:
    quantile = float(stdtrit(min(freedom, 1e6), (1 + CONFIDENCE) / 2))
    return math.exp(min(quantile * relative_error, math.log(1_000)))
