"""Confidence intervals of measured times.

The sessions and the seed are fixed, so noise is the only thing that another measurement would change.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, variance

from scipy.special import stdtrit

Rounds = Sequence[tuple[float, float]]  # one session's times before and after, each pair measured together

CONFIDENCE = 0.99  # and not 0.95, because a marginal result is tested repeatedly


def ratio_spread(sessions: Iterable[Rounds], total_before: float, total_after: float) -> float:
    """The true ratio of the totals lies within this factor of the measured one, by the delta method.

    Two rounds say little of one session's noise. So it is also estimated from all together, as a share of each one's
    time, and the larger estimate counts. At least one session must have been repeated.
    """
    ratio = total_after / total_before
    own = weight = squares = 0.0
    freedom = 0
    for rounds in filter(None, sessions):
        size = fmean(after**2 + (ratio * before) ** 2 for before, after in rounds)
        weight += size / len(rounds)
        if len(rounds) > 1:
            spread = variance([after - ratio * before for before, after in rounds])
            own += spread / len(rounds)
            squares += spread / size * (len(rounds) - 1)
            freedom += len(rounds) - 1
    shared = weight * squares / freedom
    return _factor(math.sqrt(max(own, shared)) / total_after, freedom)


def time_spreads(sessions: Sequence[Rounds]) -> list[float]:
    """The same for each session's own time after the change, from the pooled variance of all sessions."""
    repeated = [[after for _, after in rounds] for rounds in sessions if len(rounds) > 1]
    freedom = sum(len(times) - 1 for times in repeated)
    if not freedom:
        return [1.0] * len(sessions)
    squares = sum(variance(times) * (len(times) - 1) / fmean(times) ** 2 for times in repeated)
    noise = math.sqrt(squares / freedom)
    return [_factor(noise / math.sqrt(len(rounds)), freedom) if rounds else 1.0 for rounds in sessions]


def _factor(relative_error: float, freedom: int) -> float:
    quantile = float(stdtrit(freedom, (1 + CONFIDENCE) / 2))
    return math.exp(min(quantile * relative_error, math.log(1_000)))
