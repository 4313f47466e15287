"""The time limits turn on a few slow days, which a small sample would usually miss."""

import math
from collections.abc import Mapping
from dataclasses import replace

from harness.rules.history import History
from harness.rules.verdict import Thresholds


def with_slowest(sample: History, times: Mapping[int, float], thresholds: Thresholds) -> tuple[History, Thresholds]:
    """Add the days that may be over the limit, and the next slowest, which may not.

    `times` are production's, by position, of the days that the sample was drawn from. As many of the sample may then
    be over the limit as of all those days.
    """
    whole = sample.drawn_from
    if len(sample.positions) == whole or not times:
        return sample, thresholds
    spare = whole - math.ceil(round(thresholds.within_limit_percent * whole / 100, 9))
    slowest = sorted(times, key=lambda position: (-times[position], position))[: spare + 1]
    positions = sorted({*sample.positions, *slowest})
    description = f"{sample.description}, plus production's {len(slowest)} slowest"
    if len(slowest) > spare:
        share = math.floor(1_000 * (len(positions) - spare) / len(positions)) / 10
        thresholds = replace(thresholds, within_limit_percent=share)
        description += f". In all, {spare or 'none'} may miss the limit"
    return History(positions, description, whole), thresholds
