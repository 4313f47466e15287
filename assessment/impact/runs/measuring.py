"""A worker's part in an assessment: measuring one session."""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from typing import Any

from assessment.impact import baseline, running, staleness
from assessment.impact.models import Assessment, Measurement, WorkCount
from assessment.jobs import confined, work
from assessment.jobs.models import Job
from assessment.market_data.models import StoredSession
from core.service import locked
from coupling.errors import InputError
from coupling.release import RELEASE
from harness import counting, pairing
from harness.counting import Count, Scenario
from harness.recipe import Recipe

Fields = dict[str, Any]
Read = Callable[[StoredSession], bytes]


@dataclass(frozen=True)
class Found:
    fields: Fields
    counts: dict[str, Count]  # the new ones, by their keys

    def keep(self) -> Fields:
        """Store the counts, and return what the row is to hold."""
        rows = [WorkCount(key=key, values=asdict(count)) for key, count in self.counts.items()]
        WorkCount.objects.bulk_create(rows, ignore_conflicts=True)
        return self.fields


def run_day(measurement_id: int) -> None:
    """This row, and then the others that its assessment has waiting for the same day, which share their sessions."""
    waiting = Measurement.objects.filter(state=Job.State.WAITING)
    if not (first := waiting.filter(pk=measurement_id).select_related("trial").first()):
        return
    same_day = waiting.filter(trial__assessment=first.trial.assessment_id, session=first.session_id, pool=first.pool)
    pk: int | None = first.pk
    reading_once = _measuring(cache(StoredSession.content))
    while pk:
        run_measurement(pk, reading_once)
        pk = same_day.values_list("pk", flat=True).first()


def run_measurement(measurement_id: int, measuring: work.Work[Measurement] | None = None) -> None:
    row = (measuring or MEASURING).attempt(measurement_id) or Measurement.objects.get(pk=measurement_id)
    under_way = Measurement.objects.filter(state__in=[Job.State.WAITING, Job.State.RUNNING])
    if not under_way.filter(trial__assessment=row.trial.assessment_id).exists():  # so that its trials move on together
        running.advance(row.trial.assessment_id)


def clear_up() -> None:
    """Move on any assessment whose last worker died before it could."""
    for pk in Assessment.objects.filter(state=Assessment.State.RUNNING).values_list("pk", flat=True):
        running.advance(pk)
    with locked():  # an upgrade or the clock can make one stale too
        staleness.watch()


def plan(row: Measurement, read: Read = StoredSession.content) -> Callable[[], Found]:
    """Read all that measuring the row needs. What is returned does the work, and uses no database."""
    recipe, basis, owner = row.recipe, row.basis, row.trial.assessment.owner
    if cause := baseline.why_not_comparable(basis.market, recipe.before, recipe.after):
        raise InputError(cause)
    by_work = row.trial.by_work(basis)
    # By the clock, only a projection needs a count: that of the day unchanged.
    scenarios = counting.scenarios_of(row.session.sha256, recipe)[: 3 if by_work else int(bool(basis.production))]
    stored = WorkCount.objects.filter(key__in=[each.key(owner) for each in scenarios])
    known = {each.key: Count(**each.values) for each in stored}
    return partial(_measure, row, None if by_work else recipe, scenarios, known, owner, read)


def _measure(
    row: Measurement,
    timed: Recipe | None,
    scenarios: Sequence[Scenario],
    known: dict[str, Count],
    owner: str,
    read: Read,
) -> Found:
    started, session, new = time.perf_counter(), row.session, dict[str, Count]()
    for scenario in scenarios:
        if (key := scenario.key(owner)) not in known:
            alike = counting.alike(scenario, scenarios, known, owner)
            known[key] = new[key] = confined.count(scenario, read(session), session.file_name, alike)
    counts = [known[each.key(owner)] for each in scenarios]
    if timed:
        fields = _time(row, read(session), timed) | {"unchanged_effort": counts[0].effort if counts else None}
    else:
        fields = asdict(replace(counting.measured(*counts), engine_seconds=sum(each.elapsed for each in new.values())))
    seconds = row.worker_seconds + time.perf_counter() - started
    return Found(fields | {"worker_seconds": seconds, "release": RELEASE}, new)


def _time(row: Measurement, content: bytes, recipe: Recipe) -> Fields:
    runner = confined.runner(content, row.session.file_name, recipe)
    as_stored = "" if recipe.baseline or recipe.completed else row.session.sha256
    known = row.measured if row.after_hash else pairing.Measured(as_stored, "")
    if recipe.before.pool == recipe.after.pool:
        return asdict(pairing.time_pair(runner, known))
    if row.pool == recipe.before.pool:
        return asdict(pairing.time_side(runner, "before", known)) | {"pool": recipe.after.pool}
    return asdict(pairing.time_side(runner, "after", known))


def _measuring(read: Read) -> work.Work[Measurement]:
    return work.Work(Measurement, lambda row: plan(row, read)().keep(), work.drop)


MEASURING = _measuring(StoredSession.content)
