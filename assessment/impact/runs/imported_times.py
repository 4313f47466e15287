"""Run times from an engine that nothing here can run, such as the production algorithm on its vendor's machines."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from statistics import fmean

from django.db.models import QuerySet

from accounts import clock
from accounts.models import User
from assessment.impact import baseline, events, running
from assessment.impact.models import Assessment, Measurement
from assessment.impact.quality import checking
from assessment.jobs.models import Job
from assessment.market_data import quality_columns
from core.errors import RefusedError
from core.service import secretariat, service
from coupling.files.faults import Faults
from coupling.files.tabular.kinds import Cell, Evidence, Number, Text, plain
from coupling.files.tabular.tables import Row
from coupling.files.tabular.templates import write_template
from coupling.release import RELEASE
from harness.measuring import SCENARIOS
from harness.pairing import SIDES
from harness.rules.quality import REPORTED, of_report

NO_SOLUTION = "no solution"


class Seconds(Number):
    """An empty cell is a time that was forgotten. A failure must be said in words."""

    def __init__(self, name: str, *spellings: str) -> None:
        about = f"The time to the first valid solution, or “{NO_SOLUTION}”."
        super().__init__(name, *spellings, low=1e-6, high=1e6, units=["s", "seconds"], about=about)

    def parse(self, cell: Cell, evidence: Evidence) -> float:
        return 0.0 if isinstance(cell, str) and plain(cell) == plain(NO_SOLUTION) else super().parse(cell, evidence)


COLUMNS = [
    Number("run", whole=True, low=1, about="Leave it as it is. Repeat a row for each further round of that run."),
    Text("description", required=False, longest=1_000),
    Seconds("before", "without the change"),
    Seconds("after", "with the change"),
    *(column for side in SIDES for column in quality_columns.columns(side)),
    *(
        Text(f"{side}_{name}", required=False, longest=1_000, about=f"{about} It is not imported.")
        for name, about in (("file", "The session, in the archive of all inputs."), ("engine", "What clears it."))
        for side in SIDES
    ),
]


def held(assessment: Assessment) -> QuerySet[Measurement]:
    return Measurement.objects.filter(trial__assessment=assessment, state=Job.State.HELD)


def template(assessment: Assessment, suffix: str) -> bytes:
    return table(described(held(assessment)), suffix)


def described(runs: QuerySet[Measurement]) -> list[Measurement]:
    """The runs of a trial share it, and its assessment."""
    return list(runs.select_related("session").prefetch_related("trial__assessment"))


def table(runs: Sequence[Measurement], suffix: str) -> bytes:
    titles, rows = {trial: str(trial) for trial in {run.trial for run in runs}}, []
    for run in runs:
        engines = (str(run.basis.setup)[:1_000], str(run.trial.setup_in(run.basis))[:1_000])
        description = f"{titles[run.trial]}; {run.session}; {SCENARIOS[run.scenario]}"[:1_000]
        to_fill_in = [None] * len(SIDES) * (1 + len(REPORTED))
        rows.append((run.pk, description, *to_fill_in, *files_of(run), *engines))
    return write_template(COLUMNS, suffix, rows)


def files_of(run: Measurement) -> tuple[str, str]:
    """In the archive of all inputs. The side without the change is the same in every trial."""
    stem = f"sessions/{run.session.delivery_day}-{run.session_id}/{run.scenario}"
    return f"{stem}-before.json.gz", f"{stem}-after-{run.trial_id}.json.gz"


def _awaits_times(actor: User, assessment: Assessment) -> None:
    if not held(assessment).exists():
        raise RefusedError("The assessment is not waiting for times measured elsewhere.")


@service(secretariat, _awaits_times)
def import_times(actor: User, assessment: Assessment, *, times: Sequence[Row], machine: str) -> int:
    waiting = held(assessment).in_bulk()
    for trial in assessment.trials.filter(verdict=""):  # release 0.1.0 started such runs
        if cause := baseline.why_not_comparable(assessment.market, assessment.setup, trial.setup):
            raise RefusedError(f"{cause}. Nothing was stored. Cancel the assessment, and start it again.")
    rounds, faults = defaultdict(list), Faults()
    for row in times:
        if row["run"] not in waiting:
            faults.add(row.error(f"run {row['run']} is not one that this assessment waits for", "run"))
        for side, name in product(SIDES, REPORTED):
            if not row[side] and row[f"{side}_{name}"] is not None:
                faults.add(
                    row.error(f"needs a valid solution, but “{side}” says that there was none", f"{side}_{name}")
                )
        rounds[row["run"]].append(row)
    if faults:
        raise RefusedError("\n".join([*faults.lines, "Nothing was stored."]), field="times")
    for pk, rows in rounds.items():
        before, after = ([row[side] for row in rows] if all(row[side] for row in rows) else [] for side in SIDES)
        _import_quality(waiting[pk], rows, machine)
        Measurement.objects.filter(pk=pk).update(
            state=Job.State.DONE,
            touched_at=clock.now(),
            machine=machine,
            release=RELEASE,
            before_times=before,
            after_times=after,
            before_seconds=fmean(before) if before else None,
            after_seconds=fmean(after) if after else None,
        )
    events.TIMES_IMPORTED.record(actor, assessment, count=len(rounds), machine=machine)
    running.advance(assessment.pk)
    return len(rounds)


def _import_quality(run: Measurement, rows: Sequence[Row], machine: str) -> None:
    """A party's trial run shows no surplus, whoever measured it."""
    given = {side: [{name: row[f"{side}_{name}"] for name in REPORTED} for row in rows] for side in SIDES}
    filled = any(value is not None for side in given.values() for figures in side for value in figures.values())
    if filled and not run.trial.assessment.party_id:
        sides = [of_report(given[side], solved=all(row[side] for row in rows)) for side in SIDES]
        checking.store_imported(run, sides, machine)
