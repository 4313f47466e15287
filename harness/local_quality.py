"""Reliability, surplus and repeatability before and after a change, with no server."""

from collections.abc import Iterator, Sequence

from coupling.changes.specification import Operation
from harness import quality
from harness.cores import Cores
from harness.local_days import LocalDay
from harness.recipe import Recipe, Setup
from harness.rules.history import choose_sample
from harness.rules.quality import Quality
from harness.rules.verdict import Thresholds


def sample(days: Sequence[LocalDay], seed: int) -> list[LocalDay]:
    return [days[at] for at in choose_sample([each.day for each in days], quality.SESSIONS, seed)]


def measure(days: Sequence[LocalDay], change: Sequence[Operation], seed: int, cores: Cores) -> Iterator[Quality]:
    """Of each day as it is given: without the change, and then with it."""
    before, limit = Setup.bundled(days[0].engine), Thresholds().time_limit_seconds
    recipe = Recipe(
        baseline=(), change=tuple(change), seed=seed, before=before, after=before.after(change), time_limit=limit
    )
    sides, commands = (recipe.without_change(), recipe), dict[str, list[str]]()
    calls = [(day.hash, day.read, side, limit, commands) for day in days for side in sides]
    return cores.map(quality.measure, calls, brief=False)
