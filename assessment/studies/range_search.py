"""The search for the usage range, Art. 7(5): one factor on the anticipated usage of all functionalities together."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

LEAST_FACTOR = 1 / 8
MOST_FACTOR = 8.0
CLOSE_ENOUGH = 1.1


@dataclass(frozen=True)
class UsageRange:
    counts: Mapping[str, int]  # by functionality
    at_least: bool = False  # no limit was found, and these are only the most that was tried

    def is_exceeded(self, functionality: str, usage: float) -> bool:
        return not self.at_least and usage > self.counts.get(functionality, math.inf)


def next_factor(adequate: Mapping[float, bool], most: float = MOST_FACTOR) -> float | None:
    """Double or halve until the limit is bracketed, then bisect. None once it is known closely enough."""
    if not adequate:
        return 1.0
    low, high = bracket(adequate)
    if high is None:
        return min(2 * low, most) if low and low < most else None
    if low is None:
        return high / 2 if high > LEAST_FACTOR else None
    return round(math.sqrt(low * high), 3) if high / low > CLOSE_ENOUGH else None


def bracket(adequate: Mapping[float, bool]) -> tuple[float | None, float | None]:
    """The highest factor that was adequate, and the lowest that was not."""
    return (
        max((factor for factor, passed in adequate.items() if passed), default=None),
        min((factor for factor, passed in adequate.items() if not passed), default=None),
    )
