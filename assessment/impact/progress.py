"""How far the step under way has come. How many more steps there will be depends on its verdict."""

from datetime import timedelta
from typing import Any

from django.db.models import Avg, Count, Q

from accounts import clock
from assessment.impact.models import Assessment, Measurement, Trial
from assessment.jobs.models import Job

STALLED_AFTER = timedelta(seconds=30)  # if no worker has taken any run by then


def progress(assessment: Assessment) -> dict[str, Any]:
    trials = list(assessment.trials.filter(verdict=""))
    counts = Measurement.objects.filter(trial__in=trials).aggregate(
        total=Count("pk"),
        tried=Count("pk", filter=Q(attempts__gt=0)),
        **{f"{state}_rows": Count("pk", filter=Q(state=state)) for state in Job.State.values},
    )
    to_come = _runs_to_come(assessment, trials)
    left, held = counts["waiting_rows"] + counts["running_rows"] + to_come, counts["held_rows"]
    waited = clock.now() - assessment.started_at > STALLED_AFTER
    return {
        "step": _step(assessment, trials),
        "done": counts["done_rows"],
        "total": counts["total"] + to_come,
        "held": held,
        "seconds_left": _seconds_left(assessment, left, counts["running_rows"]),
        "stalled": bool(left and waited and not counts["tried"] and not assessment.passes()),
    }


def _runs_to_come(assessment: Assessment, trials: list[Trial]) -> int:
    """Those of the days that have no rows yet, unless a trial stops early."""
    days = {basis.market: basis.sessions.count() for basis in assessment.bases}
    whole = sum(days[basis.market] for trial in trials for basis in trial.bases) * len(assessment.scenario_names)
    return max(whole - Measurement.objects.filter(trial__in=trials, draw=0).count(), 0)


def _step(assessment: Assessment, trials: list[Trial]) -> str:
    if any(trial.repeats for trial in trials):
        return "Measuring again, because chance could still overturn the result"
    if assessment.study or not trials or len(trials[0].ranks) == assessment.assessed.count():
        return "Clearing the sessions without and with the changes"
    if len(trials[0].ranks) == 1:
        return "Assessing the requests one by one"
    return "Assessing which requests fit together, in order of priority"


def _seconds_left(assessment: Assessment, left: int, running: int) -> float | None:
    """At the pace so far, with as many workers as are on it now. The runs under way count as half done."""
    measured = Measurement.objects.filter(trial__assessment=assessment, trial__repeats=0, worker_seconds__gt=0)
    if not left or not (pace := measured.aggregate(mean=Avg("worker_seconds"))["mean"]):
        return None
    return float(pace * (left - running / 2) / max(running, 1))
