"""Confidence intervals of what a trial finds.

By the clock, the sessions and the seed are fixed, and only the machine's noise varies. A count of work has no noise:
what varies is the sample of days, and the draws of made-up orders.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, stdev, variance

import scipy  # which loads `special` only when it is used

Rounds = Sequence[tuple[float, float]]  # one session's times before and after, each pair measured together

CONFIDENCE = 0.99  # and not 0.95, because a marginal result is tested repeatedly
WIDEST = 1_000.0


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


def sample_spread(days: Sequence[Rounds], drawn_from: int, confidence: float, *, drawn: bool) -> float | None:
    """The same for counts of work, where each round is a draw. It is None if nothing shows how far draws differ.

    This is two-stage sampling: some of `drawn_from` days, and some draws of each. After one draw the two cannot be
    told apart, so all that differs between the days is taken to differ between the draws too.
    """
    before, after = (sum(fmean(draw[side] for draw in draws) for draws in days) for side in (0, 1))
    residuals = [[new - after / before * old for old, new in draws] for draws in days]
    between = len(days) * variance(map(fmean, residuals)) if len(days) > 1 else 0.0
    share, redrawn = len(days) / max(drawn_from, len(days)), [each for each in residuals if len(each) > 1]
    if drawn and not redrawn:
        return _factor(math.sqrt(between) / after, len(days) - 1, confidence) if len(days) > 1 else None
    within = sum(variance(each) / len(each) for each in redrawn)
    parts = [((1 - share) * between, len(days) - 1), (share * within, sum(len(each) - 1 for each in redrawn))]
    if not (whole := sum(part for part, _ in parts)):
        return 1.0
    freedom = whole**2 / sum(part**2 / own for part, own in parts if part)  # Welch and Satterthwaite
    return _factor(math.sqrt(whole) / after, freedom, confidence)


def draw_spread(days: Sequence[Sequence[float]]) -> float:
    """Within what factor a day's mean over its draws is known. After one draw, the days stand in for draws."""
    logs = [[math.log(each) for each in draws] for draws in days if draws]
    if redrawn := [each for each in logs if len(each) > 1]:
        noise = math.sqrt(fmean(variance(each) / len(each) for each in redrawn))
        return _factor(noise, sum(len(each) - 1 for each in redrawn))
    if len(logs) < 2:
        return WIDEST if logs else 1.0
    return _factor(stdev(each[0] for each in logs), len(logs) - 1)


def is_majority(count: int, of: int) -> bool:
    """The sign test: whether so many of a sample show that more than half of all would be found so."""
    return sum(math.comb(of, more) for more in range(count, of + 1)) / 2**of <= (1 - CONFIDENCE) / 2


def _factor(relative_error: float, freedom: float, confidence: float = CONFIDENCE) -> float:
    quantile = float(scipy.special.stdtrit(freedom, (1 + confidence) / 2))
    return math.exp(min(quantile * relative_error, math.log(WIDEST)))
