"""A change goes live only on a version of the algorithm on which it was assessed (Art. 18(4))."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import Q

from accounts import clock
from assessment.impact import baseline
from assessment.impact.models import ASSESSED, PARTS, AssessedRequest, Assessment, bulk
from core.errors import RefusedError
from core.memo import Related, remembering
from core.wording import in_words, listed
from coupling.changes.running import UseEngine
from rfc.choices import State
from rfc.models import Request

_ACCEPTED_OR_REASSESSED = Related(
    "request",
    lambda: (
        AssessedRequest.objects.filter(
            Q(outcome=State.ACCEPTED) | Q(assessment__reassesses__isnull=False, assessment__state=Assessment.State.DONE)
        )
        .select_related("assessment__data_set")
        .defer(*bulk("assessment__"))
        .order_by("-assessment_id")
    ),
)


def accepted_on(rfc: Request) -> Assessment | None:
    """The assessment behind its acceptance, if a run can test it. A measure's start is fixed by its public notice."""
    if rfc.state != State.ACCEPTED or not (rfc.operations and rfc.path.has_window) or rfc.is_corrective:
        return None
    return next((each.assessment for each in _ACCEPTED_OR_REASSESSED.of(rfc.pk) if each.outcome), None)


def accepted_together(assessment: Assessment) -> list[AssessedRequest]:
    return [each for each in ASSESSED.of(assessment) if each.outcome == State.ACCEPTED]


@remembering()
def why_not(rfc: Request, day: date) -> str:
    """Why it cannot go live on that day. Of its assessments on the version then in production, the newest decides."""
    if not (first := accepted_on(rfc)):
        return ""
    versions = {market: baseline.setup_on(market, day).version for market in rfc.touched}
    # A version introduced by the requests accepted with it was tested, as the side with the change.
    operations = (operation for each in accepted_together(first) for operation in each.revision.change.operations)
    brought = {operation.version for operation in operations if isinstance(operation, UseEngine)}

    def untried(assessment: Assessment) -> list[str]:
        tried = {basis.market: basis.engine_version for basis in assessment.bases}
        return [version for market, version in versions.items() if version not in {tried.get(market), *brought}]

    for assessed in _ACCEPTED_OR_REASSESSED.of(rfc.pk):
        if assessed.assessment_id >= first.pk and not untried(assessed.assessment):
            if State.ACCEPTED in (assessed.outcome, assessed.proposal):
                return ""
            return (
                f"{rfc.reference} did not pass its assessment on {listed(versions.values())} (Art. 18(4)). "
                "Its originator can postpone it, which has it assessed and decided anew, or withdraw it."
            )
    return (
        f"{rfc.reference} was not assessed on {listed(untried(first))}, which is in production on {in_words(day)}. "
        "Choose “Assess it again” first (Art. 18(4))."
    )


def planned_day(rfc: Request) -> date:
    return baseline.go_live_of([rfc.go_live]).last


def needs_assessment(rfc: Request) -> bool:
    return bool(why_not(rfc, planned_day(rfc)))


def may_need_assessment(rfc: Request) -> bool:
    """A go-live is recorded afterwards, and may have come sooner than was planned."""
    return any(why_not(rfc, day) for day in {planned_day(rfc), clock.today(), rfc.accepted_on or clock.today()})


def require_assessed(rfc: Request, day: date, **_: Any) -> None:
    if reason := why_not(rfc, day):
        raise RefusedError(reason, field="day")


def load(requests: Collection[Request]) -> None:
    """Prefetch for `needs_assessment`, for a list of requests."""
    assessed = _ACCEPTED_OR_REASSESSED.load(rfc for rfc in requests if rfc.state == State.ACCEPTED)
    for related in (ASSESSED, PARTS):
        related.load(each.assessment_id for each in assessed)
