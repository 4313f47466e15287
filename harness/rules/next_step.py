"""What to measure next, for the server and for `changegate assess` alike (Art. 17(5), (6) and 18)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from harness.rules.selection import Members, Selection, select
from harness.rules.verdict import MOST_REPEATS, NO_VERDICT, ScenarioResult, Verdict, in_doubt, judge

Subject = Members | str  # of a trial: a set of requests, or the key of a study's variant


@dataclass(frozen=True)
class Findings:
    """What a trial's times show so far."""

    scenarios: dict[str, ScenarioResult]
    repeats: int = 0
    unrepeatable: Collection[str] = ()  # scenarios, such as those whose times were imported

    @property
    def verdict(self) -> Verdict:
        return judge(self.scenarios.values())

    @property
    def to_repeat(self) -> list[str]:
        doubted = in_doubt(self.scenarios) if self.repeats < MOST_REPEATS else []
        return [scenario for scenario in doubted if scenario not in self.unrepeatable]


@dataclass(frozen=True)
class Step:
    """At most one field is filled. All are empty where a trial without a verdict blocks the way, or for a study."""

    repeat: dict[Subject, list[str]] = field(default_factory=dict)  # the scenarios that need more rounds
    begin: list[Members] = field(default_factory=list)
    selection: Selection | None = None


def measure_next(
    ranks: Sequence[int],
    measured: Mapping[Subject, Findings],
    settled: Mapping[Members, bool],
    cannot_wait: Collection[int] = (),
    sent_back_before: Collection[int] = (),
) -> Step:
    """First repeat what is in doubt. Then all requests together, each alone, and the sets that priority asks for.

    `settled` says which sets passed, of those whose findings the caller no longer holds. A study has no `ranks`.
    """
    repeat = {subject: findings.to_repeat for subject, findings in measured.items() if findings.to_repeat}
    if repeat or not ranks:
        return Step(repeat=repeat)
    passes = dict(settled)
    for subject, findings in measured.items():
        if not isinstance(subject, str) and findings.verdict != NO_VERDICT:
            passes[subject] = findings.verdict == "positive"
    asked = select(ranks, cannot_wait, passes, sent_back_before)
    if isinstance(asked, Selection):
        return Step(selection=asked)
    return Step(begin=[members for members in asked.sets if members not in measured])
