"""The next steps of assessments that wait for imported times, and of accepted requests."""

from collections.abc import Iterator

from assessment.impact import go_live
from assessment.impact.actions import ASSESSMENT
from assessment.impact.models import Assessment, Measurement
from assessment.jobs.models import Job
from core.steps import Step, secretariat_step
from rfc import timeline
from rfc.actions import REQUEST
from rfc.choices import State
from rfc.models import Request


def open_steps() -> Iterator[Step]:
    waiting = Measurement.objects.filter(state=Job.State.HELD).values("trial__assessment")
    for held in Assessment.objects.filter(pk__in=waiting).in_brief():
        yield secretariat_step(ASSESSMENT, held, "Import the times measured elsewhere", "import-times", "Art. 18(4)")


def of_request(rfc: Request) -> Iterator[Step]:
    if rfc.state != State.ACCEPTED or rfc.awaits_notice or not (due := timeline.implement_by(rfc)):
        return
    if go_live.needs_assessment(rfc):
        what = "Assess it again, on the version that it goes live on"
        yield secretariat_step(REQUEST, rfc, what, "reassess", "Art. 18(4)", due.day)
    else:
        yield secretariat_step(REQUEST, rfc, "Record the go-live", "record-go-live", f"Art. {due.article}", due.day)
