"""A study's variants as plain data, for its page, the API and reports."""

from statistics import fmean
from typing import Any

from assessment.impact.models.assessments import Assessment
from assessment.impact.models.trials import TRIALS, Trial
from core.web.charts import Chart, chart
from harness.rules.functionalities import USAGE_NAMES
from harness.rules.latency import INDICATORS, LEADING
from harness.rules.verdict import duration, rise

CANNOT_BE_JUDGED = "Whether performance is adequate cannot be judged: no production times are on record."


def can_be_judged(study: Assessment) -> bool:
    """Not if its yardstick was to be production's room, and there was none on record."""
    return study.brief.get("production", True) is not None


def of_variant(trial: Trial) -> dict[str, Any]:
    result, production = trial.scenarios["historical"], trial.assessment.brief.get("production")
    judged, estimate = can_be_judged(trial.assessment), None
    if production and result.increase_percent is not None:
        estimate = production["mean_seconds"] * (1 + result.increase_percent / 100)
    return {
        "key": trial.key,
        "label": trial.label,
        "adequate": trial.verdict == "positive" if judged else None,
        "marginal": judged and trial.marginal,
        "unsolved": result.unsolved,
        "mean_seconds": result.mean_after_seconds,
        "increase_percent": result.increase_percent,
        "interval_percent": result.interval_percent,
        "effort_increase_percent": result.effort_increase_percent,
        "production_seconds": estimate,
    }


def variants(study: Assessment) -> list[dict[str, Any]]:
    return [of_variant(trial) for trial in TRIALS.of(study) if trial.verdict]


def variants_chart(study: Assessment, found: list[dict[str, Any]]) -> Chart:
    allowed = study.thresholds.increase_percent
    series = {study.data_set.timed_as.capitalize(): [each["increase_percent"] for each in found]}
    levels = {} if allowed is None else {"Allowed": allowed}
    title = INDICATORS[LEADING] if study.data_set.continuous else "Time to the first solution"
    return chart("bars", title, "Change (%)", [each["label"] for each in found], series, levels)


def usage_of(trial: Trial) -> dict[str, float]:
    """The mean of its sessions with the change. Empty where they were run elsewhere."""
    counts = [usage for usage in trial.measurements.values_list("after_usage", flat=True) if usage]
    return {
        key: fmean(usage.get(key, 0) for usage in counts)
        for key in USAGE_NAMES
        if any(key in usage for usage in counts)
    }


def yardstick(study: Assessment) -> str:
    """What passing means in this study."""
    thresholds = study.thresholds
    if not can_be_judged(study):
        return "No production times were on record, so the changes in time cannot be held against production's room."
    if study.data_set.continuous:
        return _trading_yardstick(study)
    if production := study.brief.get("production"):
        return (
            f"In production, {production['sessions']} sessions from {production['from']} to {production['to']} took "
            f"{duration(production['mean_seconds'])} on average. They would keep the thresholds if their times changed "
            f"by up to {rise(thresholds.increase_percent)}. A variant is adequate if it changes this engine's mean "
            "time by no more. That production would respond as this engine does is an assumption."
        )
    if thresholds.increase_percent is not None:
        return f"A variant passes if it changes the mean time by at most {rise(thresholds.increase_percent)}."
    return f"This engine's own times are held against the time limit of {duration(thresholds.time_limit_seconds)}."


def _trading_yardstick(study: Assessment) -> str:
    shown, allowed = (
        "The times shown are the 95th percentile of processing an order.",
        study.thresholds.increase_percent,
    )
    if production := study.brief.get("production"):
        return (
            f"In production, the {production['sessions']} days from {production['from']} to {production['to']} would "
            f"keep all four limits if their times changed by up to {rise(allowed)}. A variant is adequate if, at peak "
            "load, it changes none of this engine's four indicators by more. That production would respond as this "
            f"engine does is an assumption. {shown}"
        )
    if allowed is not None:
        return f"A variant passes if it changes each of the four indicators by at most {rise(allowed)}. {shown}"
    return f"This engine's own times at peak load are held against the four limits. {shown}"
