"""The bundled engine's count of work for one scenario. It is the same on every run, so each is cleared only once."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import msgspec

from coupling.changes.apply import apply_unchecked
from coupling.changes.room import require_readable
from coupling.release import RELEASE
from coupling.session import Session
from harness import session_cache
from harness.kinds import AUCTIONS
from harness.pairing import Measured
from harness.recipe import Recipe
from harness.runs import MOST_SOLVER_RUNS, first_solution


@dataclass(frozen=True)
class Count:
    hash: str  # of the session that was cleared
    effort: int | None  # None with no valid solution
    seconds: float | None  # for information: no verdict rests on it
    fingerprint: str
    usage: dict[str, int]
    note: str = ""
    elapsed: float = 0.0  # 0 where an equal session had been cleared already
    passed_over: list[str] = field(default_factory=list)  # of the baseline


@dataclass(frozen=True)
class Scenario:
    """One session to clear: the side of `recipe` that has the change, built from a stored day."""

    stored: str  # the hash that names the day
    recipe: Recipe

    def key(self, owner: str = "") -> str:
        """Of all that determines its count, so that finding one reads no session.

        With an `owner`, a change is kept to that party: a run that ended at once would tell that another had tried it.
        """
        recipe = self.recipe
        seed = recipe.seed if recipe.completed or recipe.baseline or recipe.change else None
        how = [recipe.after.version, recipe.after.parameters, MOST_SOLVER_RUNS, RELEASE]
        what = [self.stored, recipe.completed, recipe.left_out, recipe.baseline, recipe.change, seed]
        what += ["guarded"] * recipe.guarded
        inputs = msgspec.json.encode([what, how, owner if recipe.change else ""], order="sorted")
        return hashlib.sha256(inputs).hexdigest()


def scenarios_of(stored: str, recipe: Recipe) -> tuple[Scenario, Scenario, Scenario]:
    """The day unchanged, without the change, and with it."""
    return Scenario(stored, recipe.unchanged()), Scenario(stored, recipe.without_change()), Scenario(stored, recipe)


def count(scenario: Scenario, read: Callable[[], Session], alike: Sequence[Count] = ()) -> Count:
    """`alike` are counts with the same engine and parameters. A change that leaves one's session as it was takes it."""
    day, rest = session_cache.prepared(scenario.stored, read, scenario.recipe)
    _, session = replace(AUCTIONS, apply=apply_unchecked).sides(day, rest)
    digest, passed_over = require_readable(session), list(rest.passed_over)
    for known in alike:
        if known.hash == digest:
            return replace(known, elapsed=0.0, passed_over=passed_over)
    run = first_solution(session, rest.after, None, {})
    usage = AUCTIONS.counts(session)
    return Count(digest, run.effort, run.seconds, run.fingerprint, usage, run.note, run.elapsed, passed_over)


def alike(scenario: Scenario, sides: Sequence[Scenario], known: Mapping[str, Count], owner: str = "") -> list[Count]:
    same = (each.key(owner) for each in sides if each.recipe.after == scenario.recipe.after)
    return [known[key] for key in same if key in known]


def measured(unchanged: Count, before: Count, after: Count) -> Measured:
    return Measured(
        before.hash,
        after.hash,
        before_seconds=before.seconds,
        after_seconds=after.seconds,
        before_effort=before.effort,
        after_effort=after.effort,
        unchanged_effort=unchanged.effort,
        before_result=before.fingerprint,
        after_result=after.fingerprint,
        after_usage=after.usage,
        note=after.note or before.note,
        passed_over=before.passed_over,
    )
