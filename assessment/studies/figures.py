"""A study's variants as plain data, for its page, the API and reports."""

from statistics import fmean
from typing import Any, NamedTuple

from assessment.impact import summary
from assessment.impact.effects import explanation
from assessment.impact.models import TRIALS, Assessment, Trial
from core.web.charts import Chart, chart
from harness.kinds import AUCTIONS, STREAMS, AnyKind
from harness.rules.functionalities import USAGE_NAMES
from harness.rules.verdict import duration, rise

CANNOT_BE_JUDGED = "Whether performance is adequate cannot be judged: no production times are on record."


class _Yardstick(NamedTuple):
    headroom: str  # where production's times set the rise that is allowed
    limits: str  # where no rise is set
    note: str = ""


_YARDSTICKS: dict[AnyKind, _Yardstick] = {
    AUCTIONS: _Yardstick(
        "In production, {sessions} sessions from {from} to {to} took {mean} on average. They would keep the thresholds "
        "if their times changed by up to {rise}. A variant is adequate if it changes this engine's mean time by no "
        "more. That production would respond as this engine does is an assumption.",
        "This engine's own times are held against the time limit of {limit}.",
    ),
    STREAMS: _Yardstick(
        "In production, the {sessions} days from {from} to {to} would keep all four limits if their times changed by "
        "up to {rise}. A variant is adequate if, at peak load, it changes none of this engine's four indicators by "
        "more. That production would respond as this engine does is an assumption.",
        "This engine's own times at peak load are held against the four limits.",
        " The times shown are the 95th percentile of processing an order.",
    ),
}


def can_be_judged(study: Assessment) -> bool:
    """Not if it needs production's headroom, and no production times were on record."""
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


def results(study: Assessment) -> dict[str, Any]:
    return {
        "method": summary.method(study),
        "engine_note": summary.engine_note(study),
        "yardstick": yardstick(study),
        "variants": variants(study),
        "effects": explanation.effects(study),
    }


def variants_chart(study: Assessment, found: list[dict[str, Any]]) -> Chart:
    kind, allowed = study.market_kind, study.thresholds.increase_percent
    series = {kind.words.time.capitalize(): [each["increase_percent"] for each in found]}
    levels = {} if allowed is None else {"Allowed": allowed}
    title, *_ = kind.indicators.values()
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
    if not can_be_judged(study):
        return "No production times were on record, so the changes in time cannot be held against production's room."
    wording, allowed = _YARDSTICKS[study.market_kind], study.thresholds.increase_percent
    if production := study.brief.get("production"):
        text = wording.headroom.format(**production, mean=duration(production["mean_seconds"]), rise=rise(allowed))
    elif allowed is not None:
        text = f"A variant passes if it changes {study.market_kind.words.judged} by at most {rise(allowed)}."
    else:
        text = wording.limits.format(limit=duration(study.thresholds.time_limit_seconds))
    return text + wording.note
