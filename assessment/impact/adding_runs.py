"""Giving a trial its rows of work: its first days, further days, and further draws or rounds."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from django.db.models import Max, QuerySet

from assessment.impact import baseline
from assessment.impact.models import Basis, Measurement, Trial, result_key
from assessment.jobs import work
from assessment.jobs.models import Job
from assessment.market_data.models import StoredSession
from harness import expecting
from harness.recipe import ELSEWHERE
from harness.rules.history import in_fixed_order


def scenarios(trial: Trial) -> Iterator[tuple[Basis, str, QuerySet[Measurement]]]:
    """A trial must pass every scenario of every market that its requests touch. Each comes with its runs."""
    for basis, scenario in product(trial.bases, trial.assessment.scenario_names):
        yield basis, scenario, trial.measurements.filter(session__data_set=basis.data_set_id, scenario=scenario)


def opening(trial: Trial, basis: Basis) -> dict[str, str]:
    """The state and the pool in which its runs on one market begin."""
    return {"state": Job.State.HELD if runs_elsewhere(trial, basis) else Job.State.WAITING, "pool": basis.setup.pool}


def runs_elsewhere(trial: Trial, basis: Basis) -> bool:
    """Sides that cannot be compared wait for no times. A worker says why."""
    before, after = basis.setup, trial.setup_in(basis)
    return ELSEWHERE in (before.engine, after.engine) and not baseline.why_not_comparable(basis.market, before, after)


def up_to(trial: Trial, days: int) -> list[Measurement]:
    """The rows that it lacks to have this many days. Only the count of work can stop a trial, and never a study's."""
    rows, present = [], set(trial.measurements.values_list("session", flat=True))
    for basis in trial.bases:
        sessions, opens = list(basis.sessions.all()), opening(trial, basis)
        if trial.by_work(basis) and not trial.assessment.study and days < len(sessions):
            sessions = _in_fixed_order(sessions, basis.seed)[:days]
        rows += [
            Measurement(trial=trial, scenario=scenario, session=session, **opens)
            for session in sessions
            if session.pk not in present
            for scenario in trial.assessment.scenario_names
        ]
    return rows


def _in_fixed_order(sessions: Sequence[StoredSession], seed: int) -> list[StoredSession]:
    days, sizes = [each.delivery_day for each in sessions], [expecting.size(each.usage) for each in sessions]
    return [sessions[position] for position in in_fixed_order(days, sizes, seed)]


def again(trial: Trial, keys: Sequence[str]) -> list[Measurement]:
    """The rows of another draw. By the clock, the same rows are reopened for more rounds."""
    added = []
    for basis, scenario, rows in scenarios(trial):
        if result_key(basis, scenario) not in keys:
            continue
        opens = opening(trial, basis)
        if trial.by_work(basis):
            draw = rows.aggregate(last=Max("draw"))["last"] + 1
            days = rows.filter(draw=0).values_list("session", flat=True)
            added += [Measurement(trial=trial, scenario=scenario, session_id=day, draw=draw, **opens) for day in days]
        else:
            work.reopen(rows.filter(pk__in=[row.pk for row in rows if row.measured.repeatable]), **opens)
    trial.repeats += 1
    trial.save()
    return added


def queue(rows: Iterable[Measurement]) -> None:
    """One row of each day and pool. Its worker goes on to that day's others, and so reads the day only once."""
    first: dict[tuple[int, str], Measurement] = {}
    for row in Measurement.objects.bulk_create(rows):
        if row.state == Job.State.WAITING:
            first.setdefault((row.session_id, row.pool), row)
    work.queue(first.values())
