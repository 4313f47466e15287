"""Assessing accepted requests again, on the version of the algorithm that they go live on (Art. 18(4))."""

from collections.abc import Sequence
from datetime import date

from accounts.models import User
from assessment.impact import fit, go_live, starting
from assessment.impact.models import AssessedRequest, Assessment
from assessment.market_data.models import DataSet
from core.errors import RefusedError
from core.service import secretariat, service
from harness.rules.baseline import GoLive
from rfc.choices import State
from rfc.models import Request
from rfc.rules.priority import Rank


def still_to_go_live(rfc: Request) -> list[AssessedRequest]:
    """It and those that were accepted with it. They passed together, so they must again."""
    first = go_live.accepted_on(rfc)
    together = go_live.accepted_together(first) if first else []
    return [each for each in together if each.request.state == State.ACCEPTED and each.request.window == rfc.window]


def _on_another_version(actor: User, rfc: Request) -> None:
    if not go_live.may_need_assessment(rfc):
        raise RefusedError("Only an accepted request that goes live on another version needs a new assessment.")
    if Assessment.objects.filter(reassesses=go_live.accepted_on(rfc), state=Assessment.State.RUNNING).exists():
        raise RefusedError("It is being assessed again already.")


@service(secretariat, _on_another_version)
def reassess(
    actor: User,
    rfc: Request,
    *,
    day: date | None = None,
    data_set: DataSet | None = None,
    sample: int | None = None,
    other_data: Sequence[DataSet] = (),
) -> Assessment:
    """The decision stands, so no ballot follows. What passes may go live."""
    day = day or go_live.planned_day(rfc)
    if not go_live.why_not(rfc, day):
        raise RefusedError("It has passed on the version that is in production on that day.", field="day")
    for chosen in (data_set, *other_data):
        if chosen and not fit.can_decide(chosen):
            raise RefusedError(fit.DECIDES_NOTHING.format(chosen.name), field="data_set")
    ranks = [
        Rank(each.request, position, each.rank_explanation, needs_review=False)
        for position, each in enumerate(still_to_go_live(rfc), 1)
    ]
    assessment = Assessment(reassesses=go_live.accepted_on(rfc))
    return starting.begin(actor, assessment, ranks, GoLive(day, day), [data_set, *other_data], sample)
