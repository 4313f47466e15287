"""A study's variants as plain data, for its page, the API and reports."""

from itertools import product
from statistics import fmean
from typing import Any

from assessment.impact.models import TRIALS, Assessment, Trial
from coupling.changes.counts import Counts
from harness import completing
from harness.rules.functionalities import USAGE_NAMES
from harness.rules.verdict import HISTORICAL, ScenarioResult


def can_be_judged(study: Assessment) -> bool:
    """Not if it asks whether performance is adequate, and no production times were on record."""
    return study.brief.get("production", True) is not None


def judged_trials(study: Assessment) -> list[Trial]:
    """A study that is only planned has none."""
    return [trial for trial in TRIALS.of(study) if trial.verdict] if study.pk else []


def of_variant(trial: Trial) -> dict[str, Any]:
    result, production = trial.scenarios[HISTORICAL], trial.assessment.brief.get("production")
    judged = can_be_judged(trial.assessment)
    found = {
        "key": trial.key,
        "label": trial.label,
        "adequate": trial.verdict == "positive" if judged else None,
        "marginal": judged and trial.marginal,
        "unsolved": result.unsolved,
        "by_work": result.by_work,
        "projected": judged and result.projected,
        "mean_seconds": result.mean_after_seconds if judged or not result.projected else None,
        "increase_percent": result.increase_percent,
        "interval_percent": result.interval_percent,
        "effort_increase_percent": result.effort_increase_percent,
        "production_seconds": None,
        "slowest_seconds": None,
        "within_limit": None,
    }
    if found["projected"]:
        return found | projections(result)
    if production and not result.projected and result.increase_percent is not None:
        found["production_seconds"] = production["mean_seconds"] * (1 + result.increase_percent / 100)
    return found


def projections(result: ScenarioResult) -> dict[str, Any]:
    return {
        "production_seconds": result.mean_after_seconds,
        "slowest_seconds": max((each.after for each in result.timings if each.after), default=None),
        "within_limit": result.criteria[0].found,
    }


def variants(study: Assessment) -> list[dict[str, Any]]:
    return [of_variant(trial) for trial in judged_trials(study)]


def usage_of(trial: Trial) -> dict[str, float]:
    """The mean of its sessions with the change, as they were cleared. Empty where they were run elsewhere."""
    counts = [usage for usage in trial.measurements.values_list("after_usage", flat=True) if usage]
    return {
        key: fmean(usage.get(key, 0) for usage in counts)
        for key in USAGE_NAMES
        if any(key in usage for usage in counts)
    }


def stored_usage_of(trial: Trial) -> dict[str, float]:
    """The same without a made-up rest of Europe, to be held against the usage that the stored sessions show."""
    study = trial.assessment
    if not (study.coverage and study.coverage.completed):
        return usage_of(trial)
    days = []
    for session, scenario in product(study.sessions.all(), study.scenario_names):
        # A number for all zones together is shared with the rest, so that is taken out only afterwards.
        usage = completing.completed_usage(session.usage)
        days.append(counts := Counts(usage.by_product, usage.mtu_minutes, usage.regions))
        recipe = study.recipe(scenario, session, trial.changes, trial.setup)
        for operation in study.market_kind.acting([*recipe.baseline, *recipe.change]):
            operation.project(counts)
        for by_zone in counts.of.values():
            by_zone.pop(completing.REST, None)
    return {key: fmean(counts.total(key) for counts in days) for key in USAGE_NAMES}
