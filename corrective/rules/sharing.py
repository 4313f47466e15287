"""The sharing rule, Art. 12(8) and (9)."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

Party = TypeVar("Party")


def safeguard_of(usage_range: int, percent: float) -> int:
    return round(usage_range * percent / 100)


def overall_limit(usage_range: int, safeguard: int) -> int:
    """What is left of any usage once its excess over the range, and the safeguard, are cut."""
    return max(usage_range - safeguard, 0)


def share(overall: int, usage: Mapping[Party, Fraction | int]) -> dict[Party, int]:
    """Every party gives up the same part of its usage. Rounding down keeps the sum within the overall limit."""
    total = sum(usage.values())
    return {party: math.floor(Fraction(used) * overall / total) if total else 0 for party, used in usage.items()}
