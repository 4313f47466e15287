"""The next steps of breaches, of the usage range, and of assessments that wait for times measured elsewhere."""

from collections.abc import Iterator

from accounts import clock
from accounts.models import Market
from assessment.impact.models.assessments import Assessment
from assessment.impact.models.runs import Measurement
from assessment.jobs.models import Job
from assessment.market_data.models.sessions import DataSet
from assessment.monitoring.models import Breach
from assessment.studies.kinds import latest
from assessment.studies.usage_range import USAGE_RANGE, range_study
from changegate.places import GENERAL, PLACES, path_of
from core.steps import SECRETARIAT, Step
from rfc.rules.calendar import months_after


def open_steps() -> Iterator[Step]:
    for breach in Breach.objects.filter(closed_on=None).with_steps():
        if left := breach.steps_left:
            path = f"{path_of(PLACES['breach'], 'record-step', breach)}?point={left[0]}"
            yield Step(breach, SECRETARIAT, left[0].label, path, f"Art. 8(2)({left[0]})")
        else:
            yield Step(breach, SECRETARIAT, "Close it", path_of(PLACES["breach"], "close", breach), "Art. 8(2)")

    for algorithm in Market.values:
        data_set = DataSet.objects.counting(algorithm)
        if data_set and (study := range_study(data_set) or latest(USAGE_RANGE.key, algorithm)):
            due = months_after(clock.day_of(study.started_at), 12)
            if months_after(clock.today(), 2) >= due:
                path = f"{path_of(GENERAL, 'study-usage-range')}?data_set={data_set.pk}"
                yield Step(study, SECRETARIAT, "Review the usage range", path, "Art. 7(5)", due)

    waiting = Measurement.objects.filter(state=Job.State.HELD).values("trial__assessment")
    for held in Assessment.objects.filter(pk__in=waiting).in_brief():
        path = path_of(PLACES["assessment"], "import-times", held)
        yield Step(held, SECRETARIAT, "Import the times measured elsewhere", path, "Art. 18(4)")
