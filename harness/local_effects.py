"""The market effects of a change on the days of a folder, worked out as the server does."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from coupling.changes.specification import Operation
from coupling.effects.comparing import summarise
from coupling.effects.figures import DayFigures
from coupling.effects.method import HOW_CLEARED, HOW_MATCHED, MOST_SESSIONS
from coupling.effects.summary import Effects
from coupling.errors import InputError
from harness.cores import Cores
from harness.kinds import AUCTIONS, kind_of
from harness.local_days import LocalDay
from harness.recipe import Recipe, Setup
from harness.rules.history import choose_sample
from harness.rules.verdict import Thresholds
from harness.simulation import simulate

Side = list[DayFigures]  # of each draw; none if the day has no valid result


def sample(days: Sequence[LocalDay], seed: int) -> list[LocalDay]:
    return [days[at] for at in choose_sample([each.day for each in days], MOST_SESSIONS, seed)]


def measure(days: Sequence[LocalDay], change: Sequence[Operation], seed: int, cores: Cores) -> Iterator[Side]:
    """The figures of each day, with the change applied to the day as it is given."""
    setup, limit = Setup.bundled(days[0].engine).after(change), Thresholds().time_limit_seconds
    recipe = Recipe(baseline=(), change=tuple(change), seed=seed, before=setup, after=setup, time_limit=limit)
    return cores.map(_side, [(day.path, recipe) for day in days], brief=False)


def _side(path: Path, recipe: Recipe) -> Side:
    try:
        return simulate(path.read_bytes(), path.name, recipe, {}).figures
    except InputError:  # the verdict stands, and has said why
        return []


def effects(
    days: Sequence[LocalDay], befores: Sequence[Side], afters: Sequence[Side], change: Sequence[Operation], among: int
) -> Effects | None:
    """`days` are a sample of `among` sessions."""
    if not (
        sessions := [(before[0], after) for before, after in zip(befores, afters, strict=True) if before and after]
    ):
        return None
    kind, lacking = kind_of(days[0].engine), len(days) - len(sessions)
    notes = [f"Sessions left out, with no valid result on one side: {lacking}."] * bool(lacking)
    notes += [f"They are a seeded sample of the {among} assessed, and others may differ."] * (len(days) < among)
    notes.append(HOW_CLEARED if kind is AUCTIONS else HOW_MATCHED)
    per = "auction" if len({each.day for each in days}) < len(days) else "day"
    return summarise(sessions, kind.acting(change), per=per, notes=notes)
