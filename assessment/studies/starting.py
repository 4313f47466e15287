"""What every study begins with: its sessions, and the rise in time that it allows."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from accounts import clock
from accounts.models import User
from assessment.impact import baseline, events, running, starting
from assessment.impact.models import Assessment
from assessment.impact.study_kinds import Kind
from assessment.market_data.models import DataSet
from assessment.performance import production
from assessment.performance.headroom import least_headroom_percent
from assessment.performance.policies import thresholds_of
from assessment.usage.policies import MONITORING
from core.errors import RefusedError
from harness.rules.baseline import DatedChange
from harness.rules.history import choose_history, choose_recent
from harness.rules.latency import AnyThresholds


def start_study(
    actor: User,
    kind: Kind,
    data_set: DataSet,
    title: str,
    brief: dict[str, Any],
    *,
    whole_year: bool = False,
    thresholds: AnyThresholds | None = None,
    on_top_of: Sequence[DatedChange] = (),
) -> Assessment:
    """For a service to call. Without `thresholds`, a variant passes if the algorithm's performance stays adequate."""
    algorithm, stored = data_set.algorithm, list(data_set.sessions.all())
    starting.require_in_use(data_set)
    if Assessment.objects.filter(study=kind.key, data_set=data_set, title=title, state=Assessment.State.RUNNING):
        raise RefusedError("This study is running already.")
    study = Assessment(study=kind.key, title=title[:200], data_set=data_set, brief=brief, baseline=list(on_top_of))
    study.started_by = actor
    study.setup = baseline.setup_on(algorithm, clock.today())
    days, setting = [session.delivery_day for session in stored], MONITORING.in_force(algorithm).values
    seed = starting.seed_of(data_set)
    if whole_year:
        history = choose_history(days, clock.today(), seed, setting.sessions_a_study)
    else:
        history = choose_recent(days, setting.recent_days, seed, setting.sessions_a_study)
    if thresholds is None:
        thresholds, study.brief["production"] = _adequate(data_set)
    starting.store(study, history, stored, thresholds)
    events.STUDY_STARTED.record(actor, study, data_set=str(data_set))
    running.advance(study.pk)
    study.refresh_from_db()
    return study


def _adequate(data_set: DataSet) -> tuple[AnyThresholds, dict[str, Any] | None]:
    """The bundled engine's times are not production's. So production's headroom, if on record, is the rise allowed."""
    thresholds = replace(thresholds_of(data_set.algorithm).values, increase_percent=None)
    days = production.recent_days(data_set.algorithm, data_set.made_up)
    if not days:
        return thresholds, None
    times = [day.seconds() for day in days]
    on_record = {
        "sessions": len(days),
        "from": days[0].day.isoformat(),
        "to": days[-1].day.isoformat(),
        "mean_seconds": fmean(thresholds.longest_seconds if time is None else time for time in times),
    }
    return replace(thresholds, increase_percent=least_headroom_percent(days, thresholds)), on_record
