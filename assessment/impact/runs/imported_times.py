"""Run times from an engine that nothing here can run, such as the production algorithm on its vendor's machines."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from django.db.models import QuerySet

from accounts import clock
from accounts.models import User
from assessment.impact import baseline, events, running
from assessment.impact.models import Assessment, Measurement
from assessment.jobs.models import Job
from core.errors import RefusedError
from core.service import secretariat, service
from coupling.files.faults import Faults
from coupling.files.tabular.kinds import Cell, Evidence, Number, Text, plain
from coupling.files.tabular.tables import Row
from coupling.files.tabular.templates import write_template
from coupling.release import RELEASE
from harness.measuring import SCENARIOS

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
]


def held(assessment: Assessment) -> QuerySet[Measurement]:
    return Measurement.objects.filter(trial__assessment=assessment, state=Job.State.HELD)


def template(assessment: Assessment, suffix: str) -> bytes:
    runs = held(assessment).select_related("session", "trial")
    rows = [(run.pk, f"{run.trial}; {run.session}; {SCENARIOS[run.scenario]}"[:1_000], None, None) for run in runs]
    return write_template(COLUMNS, suffix, rows)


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
        rounds[row["run"]].append((row["before"], row["after"]))
    if faults:
        raise RefusedError("\n".join([*faults.lines, "Nothing was stored."]), field="times")
    for pk, pairs in rounds.items():
        before, after = (list(side) if all(side) else [] for side in zip(*pairs, strict=True))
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
