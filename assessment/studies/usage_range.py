"""The usage range, found for all functionalities jointly, Art. 7(5)."""

import math
from typing import Any

from accounts import clock
from accounts.models import User
from assessment.impact import baseline
from assessment.impact.assumptions.comparing import without
from assessment.impact.models import Assessment
from assessment.impact.study_kinds import Kind, Variant
from assessment.market_data.models import DataSet
from assessment.studies import figures, wording
from assessment.studies.findings import finished
from assessment.studies.planning import Plan, plan_study
from assessment.studies.range_search import MOST_FACTOR, UsageRange, bracket, next_factor
from assessment.studies.starting import start
from core.service import secretariat, service
from coupling import limits
from coupling.changes.room import MOST
from harness import completing
from harness.rules.baseline import undated
from harness.rules.functionalities import FUNCTIONALITIES, ORDERS

LIMITS = MOST | {ORDERS: limits.STREAM_EVENTS // 3}  # a stream also holds modifications and cancellations
NO_RANGE: dict[str, Any] = {"factor": None, "at_least": False, "range": {}}


@service(secretariat)
def study_usage_range(actor: User, *, data_set: DataSet) -> Assessment:
    return start(actor, plan(data_set))


def plan(data_set: DataSet) -> Plan:
    accepted = baseline.changes_by(data_set.algorithm, clock.today())
    planned = plan_study(USAGE_RANGE, data_set, "Usage range", {"accepted": accepted}, on_top_of=accepted)
    planned.study.brief["most"] = _most(planned)
    return planned


def _most(planned: Plan) -> float:
    """The highest factor at which its sessions can still be cleared."""
    study, usages = planned.study, [session.usage for session in planned.sessions]
    fill = 0.9
    if study.coverage and study.coverage.completed:
        usages, fill = list(map(completing.completed_usage, usages)), fill * completing.FEWEST_STEPS
    peaks = {key: max(each.count(key) for each in usages) * (1 + study.growth.percent(key) / 100) for key in LIMITS}
    room = min((fill * LIMITS[key] / peak for key, peak in peaks.items() if peak), default=MOST_FACTOR)
    return max(min(math.floor(room), MOST_FACTOR), 1)


def range_of(study: Assessment | None) -> UsageRange:
    """Empty without a study."""
    found = study.findings if study else NO_RANGE
    return UsageRange(found["range"], found.get("at_least", False))


def range_study(data_set: DataSet | None) -> Assessment | None:
    return finished(USAGE_RANGE.key, data_set).first()


def _adequate(study: Assessment) -> dict[float, bool]:
    return {float(trial.key): trial.verdict == "positive" for trial in figures.judged_trials(study)}


def _variants(study: Assessment) -> list[Variant]:
    factor = next_factor(_adequate(study), study.brief["most"])
    if factor is None or (factor != 1 and not figures.can_be_judged(study)):
        return []
    changes = [*without(study.brief["accepted"], study.baseline), undated(study.growth.ahead(1, factor))]
    return [Variant(f"{factor:g}", f"{factor:.0%} of the anticipated usage", changes)]


def _conclude(study: Assessment) -> dict[str, Any]:
    if not figures.can_be_judged(study):
        return NO_RANGE | {"summary": wording.CANNOT_BE_JUDGED}
    low, high = bracket(_adequate(study))
    trials = {float(trial.key): trial for trial in figures.judged_trials(study)}
    marginal = any(trials[factor].marginal for factor in (low, high) if factor)
    if low is None:
        summary = f"Performance is not adequate even at {high:.0%} of the anticipated usage, so usage is not the cause."
        return NO_RANGE | {"summary": wording.finding(study, [summary], marginal)}
    usage = figures.stored_usage_of(trials[low])
    summary = f"Performance is adequate at {low:.0%} of the anticipated usage of all functionalities together, "
    summary += f"and not at {high:.0%}." if high else "which is the most that was tried."
    return {
        "factor": low,
        "at_least": high is None,
        "range": {key: math.floor(usage[key]) for key in FUNCTIONALITIES if usage.get(key)},
        "summary": wording.finding(study, [summary], marginal),
    }


USAGE_RANGE = Kind(
    "usage_range",
    "The anticipated usage of every functionality is multiplied by one factor, until the highest with adequate "
    "performance is known to within a tenth (Art. 7(5)).",
    _variants,
    _conclude,
    "assessment/studies/_usage_range.html",
)
