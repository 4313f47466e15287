"""The checks of an assessment or a study as plain data. They hold no order, no price and no session's surplus."""

from collections import defaultdict
from typing import Any

from django.db.models import F

from accounts.models import Market
from assessment.impact.models import TRIALS, Assessment, QualityPair, Trial
from assessment.jobs.models import Job
from assessment.jobs.work import UNFINISHED
from core.memo import Related
from core.wording import counted
from harness import quality
from harness.kinds import AUCTIONS
from harness.measuring import SCENARIOS
from harness.pairing import SIDES
from harness.recipe import ELSEWHERE
from harness.rules.quality import Quality, change_in_words, compared

IMPORTED = "The figures were measured elsewhere and imported, and Changegate has not verified them."
WITHHELD = "No amounts are given after a change with supplied orders, as they would tell of other parties' orders."
NOT_IMPORTED = "No figures on surplus or repeatability were imported with the times."

_COLUMNS = [f"{side}{column}" for side in SIDES for column in ("_id", "__state", "__outcome", "__failure")]
PAIRS = Related(
    "assessment",
    lambda: QualityPair.objects.annotate(
        assessment=F("trial__assessment"),
        assessment_id=F("trial__assessment"),
        market=F("session__data_set__algorithm"),
    ).values_list("assessment_id", "trial_id", "market", "scenario", *_COLUMNS, named=True),
)


def of_trial(trial: Trial) -> list[dict[str, Any]]:
    """For each market and scenario, from the sessions whose two sides are both known."""
    found = defaultdict(list)
    for pair in PAIRS.of(trial.assessment_id):
        if pair.trial_id == trial.pk and pair.before__outcome and pair.after__outcome:
            found[pair.market, pair.scenario].append((Quality(**pair.before__outcome), Quality(**pair.after__outcome)))
    markets = {market for market, _ in found}
    return [
        {
            "market": market,
            "scenario": scenario,
            "sample": f"{Market(market).label}, " * (len(markets) > 1)
            + f"{counted(len(pairs), 'session')}, {SCENARIOS[scenario].lower()}",
            "sessions": len(pairs),
            "indicators": compared(pairs),
        }
        for (market, scenario), pairs in sorted(found.items())
    ]


def status(assessment: Assessment) -> dict[str, Any] | None:
    """How the figures were found, and what they lack. None where there are none to expect."""
    pairs = PAIRS.of(assessment)
    checks = {
        getattr(pair, f"{side}_id"): (getattr(pair, f"{side}__state"), getattr(pair, f"{side}__failure"))
        for pair in pairs
        for side in SIDES
    }
    left = sum(state in UNFINISHED for state, _ in checks.values())
    failures = sorted({failure for state, failure in checks.values() if state == Job.State.DROPPED})
    notes = [f"{counted(left, 'check')} still to run. The verdict does not wait for them."] * bool(left)
    notes += [f"A session is left out, as it could not be checked: {each}." for each in failures]
    notes += [WITHHELD] * any((pair.after__outcome or {}).get("withheld") for pair in pairs)
    method = _method(assessment, {pair.trial_id for pair in pairs})
    return {"method": method, "checks_left": left, "notes": notes} if method else None


def _method(assessment: Assessment, checked: set[int]) -> str:
    sentences = [quality.MEANING] * bool(checked)
    finished = assessment.state == Assessment.State.DONE and not assessment.party_id
    for basis in assessment.bases:
        if basis.market_kind is not AUCTIONS:
            continue
        engines = {trial.pk: {basis.engine, trial.setup_in(basis).engine} for trial in TRIALS.of(assessment)}
        elsewhere = {pk for pk, used in engines.items() if ELSEWHERE in used}
        if here := {engine for pk in checked - elsewhere for engine in engines[pk]}:
            sentences.append(quality.method(here, basis.thresholds.time_limit_seconds))
        if checked & elsewhere:
            sentences.append(IMPORTED)
        elif elsewhere and finished:
            sentences.append(NOT_IMPORTED)
    return " ".join(dict.fromkeys(sentences))


def in_words(comparison: dict[str, Any]) -> str:
    """One of `of_trial`, with a line for each indicator."""
    figures = "\n".join(f"{each['name']}: {change_in_words(each)}." for each in comparison["indicators"].values())
    return f"Before and after ({comparison['sample']}):\n{figures}"
