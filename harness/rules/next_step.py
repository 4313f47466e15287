"""What to measure next, for the server and for `changegate assess` alike (Art. 17(5), (6) and 18)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from harness.rules.selection import Members, Selection, select
from harness.rules.verdict import MOST_REPEATS, NO_VERDICT, ScenarioResult, Verdict, firmly_fails, in_doubt, judge

Subject = Members | str  # of a trial: a set of requests, or the key of a study's variant

FIRST_DAYS = 8  # after which a trial is first judged. It is judged again each time that their number has doubled


@dataclass(frozen=True)
class Findings:
    """What a trial's runs show so far."""

    scenarios: dict[str, ScenarioResult]
    repeats: int = 0
    unrepeatable: Collection[str] = ()  # scenarios, such as those whose times were imported

    @property
    def verdict(self) -> Verdict:
        return judge(self.scenarios.values())

    @property
    def days_wanted(self) -> int:
        """How many of its days, in their fixed order, it must have before it is judged again. 0 if no more."""
        partial = [result.sessions for result in self.scenarios.values() if result.sessions_left]
        return 2 * max(partial) if partial and not firmly_fails(self.scenarios) else 0

    @property
    def to_repeat(self) -> list[str]:
        doubted = in_doubt(self.scenarios) if self.repeats < MOST_REPEATS and not self.days_wanted else []
        return [scenario for scenario in doubted if scenario not in self.unrepeatable]


@dataclass(frozen=True)
class Step:
    """All fields are empty where a trial without a verdict blocks the way, or for a study with nothing left to do."""

    extend: dict[Subject, int] = field(default_factory=dict)  # to this many days
    repeat: dict[Subject, list[str]] = field(default_factory=dict)  # the scenarios that need a draw, or more rounds
    begin: list[Members] = field(default_factory=list)
    selection: Selection | None = None


def measure_next(
    ranks: Sequence[int],
    measured: Mapping[Subject, Findings],
    settled: Mapping[Members, bool],
    cannot_wait: Collection[int] = (),
    sent_back_before: Collection[int] = (),
) -> Step:
    """First finish the trials under way. Then all requests together, each alone, and the sets that priority asks for.

    `settled` says which sets passed, of those whose findings the caller no longer holds. A study has no `ranks`.
    """
    extend = {subject: findings.days_wanted for subject, findings in measured.items() if findings.days_wanted}
    repeat = {subject: findings.to_repeat for subject, findings in measured.items() if findings.to_repeat}
    if extend or repeat or not ranks:
        return Step(extend, repeat)
    passes = dict(settled)
    for subject, findings in measured.items():
        if not isinstance(subject, str) and findings.verdict != NO_VERDICT:
            passes[subject] = findings.verdict == "positive"
    asked = select(ranks, cannot_wait, passes, sent_back_before)
    if isinstance(asked, Selection):
        return Step(selection=asked)
    return Step(begin=[members for members in asked.sets if members not in measured])
