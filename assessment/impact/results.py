"""What an assessment found of each request. The pages of a request, a window, an assessment and a ballot show this."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from accounts.models import Market
from assessment.impact.effects import explanation
from assessment.impact.effects.variants import COMBINED
from assessment.impact.models import ASSESSED, TRIALS, AssessedRequest, Assessment, Basis, Trial, result_key
from core.memo import remembered
from coupling.effects.wording import NONE_FOUND
from harness.measuring import SCENARIOS
from harness.rules import selection
from harness.rules.headroom import largest_rise, used_percent
from harness.rules.verdict import ScenarioResult, verdict_in_words

VERBS = {
    "accepted": "accept",
    "postponed": "postpone",
    "amended": "amend",
    "rejected": "reject",
    "criteria": "update the criteria",
    "escalate": "escalate",
}


@dataclass(frozen=True)
class Figures:
    """Those of a trial in the market and the scenario where it uses the most headroom."""

    trial: Trial
    basis: Basis
    scenario_name: str
    scenario: ScenarioResult
    headroom_percent: float

    @property
    def time_name(self) -> str:
        if self.scenario.indicator:
            return "Time of an order, 95th percentile"
        return "Mean projected time" if self.scenario.projected else "Mean time"

    @property
    def rise_percent(self) -> float | None:
        return largest_rise(self.scenario)

    @property
    def rise_name(self) -> str:
        return "work" if self.scenario.by_work else "largest rise" if self.scenario.indicator else "time"

    @property
    def where(self) -> str:
        market = f"{Market(self.basis.market).label}, " * (len(self.trial.assessment.bases) > 1)
        return f"{market}{self.scenario_name}".lower()


@dataclass(frozen=True)
class Result:
    """Of one request, or of a set of them."""

    assessment: Assessment
    figures: Figures
    effect: Mapping[str, Any] | None  # as any reader who is signed in may see it
    headroom_percent: float | None
    assessed: AssessedRequest | None = None
    with_all: bool = False  # it was not assessed alone, so the figures are those of all the requests together

    @property
    def trial(self) -> Trial:
        return self.figures.trial

    @property
    def passes(self) -> bool:
        return self.trial.verdict == "positive"

    @property
    def proposal(self) -> str:
        return self.assessed.proposal if self.assessed else ""

    @property
    def tests_nothing(self) -> bool:
        return self.assessed is not None and not self.assessed.operations

    @property
    def lacks_room(self) -> bool:
        """It passes alone, but not on top of the requests that rank above it."""
        return self.passes and self.proposal in ("postponed", "escalate")

    @property
    def label(self) -> str:
        if self.tests_nothing:
            return "Nothing to test"
        return "Passes only alone" if self.lacks_room else verdict_in_words(self.trial.verdict).capitalize()

    @property
    def tone(self) -> str:
        return "off" if self.tests_nothing else "wait" if self.lacks_room else "good" if self.passes else "bad"

    @property
    def reason(self) -> str:
        """For the assessment's proposal."""
        return selection.reworded(self.assessed.proposal_reason) if self.assessed else ""

    @property
    def seconds(self) -> float | None:
        """The mean time with the change."""
        return None if self.tests_nothing else self.figures.scenario.mean_after_seconds

    @property
    def surplus(self) -> float | None:
        """The change in EUR a session, where there is a figure to give."""
        effect = self.effect or {}
        return None if effect.get("surplus_basis") == NONE_FOUND else effect.get("surplus")

    @property
    def surplus_unit(self) -> str:
        """Effects are of the assessment's first market, which needs naming if it has others."""
        market = Market(self.assessment.market)
        unit = "EUR an auction" if market == Market.INTRADAY else "EUR a day"
        return unit + f" ({market.label.lower()})" * (len(self.assessment.bases) > 1)

    @property
    def has_no_headroom(self) -> bool:
        return self.headroom_percent == math.inf

    @property
    def headroom_shown(self) -> int:
        """Rounded so that a request that fails never reads as 100%."""
        percent = self.headroom_percent or 0
        return max(round(percent), 101) if percent > 100 else round(percent)


@dataclass(frozen=True)
class Results:
    by_rank: dict[int, Result]
    combined: Result | None = None
    kept: Result | None = None  # of those proposed for acceptance, where that is several but not all

    @property
    def time_heading(self) -> str:
        """An outside engine's times, and those of continuous trading, are not projections."""
        shown = [self.combined, *self.by_rank.values()]
        return "Projected time" if all(each.figures.scenario.projected for each in shown if each) else "Time"

    @property
    def has_estimates(self) -> bool:
        return any(each.with_all and each.headroom_percent is not None for each in self.by_rank.values())

    def of(self, request_id: int) -> Result | None:
        return next((r for r in self.by_rank.values() if r.assessed and r.assessed.request_id == request_id), None)


def count_proposals(proposals: Iterable[str]) -> str:
    """Such as “4 accept, 1 postpone, 1 amend”."""
    counts = Counter(proposals)
    return ", ".join(f"{counts[proposal]} {verb}" for proposal, verb in VERBS.items() if counts[proposal])


def proposals_in_words(assessment: Assessment) -> str:
    """Empty until it has finished."""
    return count_proposals(each.proposal for each in ASSESSED.of(assessment))


@remembered
def results_of(assessment: Assessment, *, as_finished: bool = False) -> Results:
    """Requests that have no verdict yet are left out. After `summary.load`, it makes no query for an assessment.

    If all pass together, one may still be assessed alone on demand, long after its ballot. `as_finished` ignores that.
    """
    trials = {trial.members: trial for trial in TRIALS.of(assessment) if trial.verdict}
    requests = ASSESSED.of(assessment)
    if not (whole := trials.get(frozenset(each.rank for each in requests))):
        return Results({})
    effects = explanation.effects(assessment)

    def result(trial: Trial, variant: str, assessed: AssessedRequest | None = None) -> Result:
        figures = _figures(trial, assessment)
        return Result(assessment, figures, effects.get(variant), figures.headroom_percent, assessed)

    combined, by_rank = result(whole, COMBINED), {}
    if as_finished and combined.passes:
        trials = {whole.members: whole}
    shares = _shares_of_work(requests, effects)
    for each in requests:
        if alone := trials.get(frozenset({each.rank})):
            by_rank[each.rank] = result(alone, str(each.rank), each)
        elif combined.passes:
            part = shares[each.rank] * combined.figures.headroom_percent if shares else None
            effect = effects.get(str(each.rank))
            by_rank[each.rank] = replace(combined, assessed=each, effect=effect, headroom_percent=part, with_all=True)
    accepted = [each.rank for each in requests if each.proposal == "accepted"]
    kept = trials.get(frozenset(accepted)) if 1 < len(accepted) < len(requests) else None
    return Results(by_rank, combined, result(kept, "-".join(map(str, accepted))) if kept else None)


def _figures(trial: Trial, assessment: Assessment) -> Figures:
    found = [
        Figures(trial, basis, name, scenario, used_percent(scenario, basis.thresholds))
        for basis in assessment.bases
        for key, name in SCENARIOS.items()
        if (scenario := trial.scenarios.get(result_key(basis, key)))
    ]
    return max(found, key=lambda each: (each.headroom_percent, each.scenario.mean_after_seconds or 0))


def _shares_of_work(requests: list[AssessedRequest], effects: Mapping[str, Mapping[str, Any]]) -> dict[int, float]:
    """Each request's share of the work that they add to the simulated days. Empty unless that is known of all."""
    added = {each.rank: effects.get(str(each.rank), {}).get("work_percent") for each in requests}
    rises = {rank: max(percent, 0.0) for rank, percent in added.items() if percent is not None}
    total = sum(rises.values())
    return {rank: rise / total for rank, rise in rises.items()} if total and len(rises) == len(requests) else {}
