"""Publishing decisions (Art. 19(11))."""

from typing import Any

from django.db.models import Q, QuerySet

from accounts.models import User
from core.audit import EventKind, latest_hash
from core.errors import RefusedError
from core.memo import remembered
from core.service import secretariat, service
from rfc.models import Request
from rfc.services import common
from transparency import redaction
from transparency.models import Report
from transparency.public import register, withholding
from voting.models import Ballot, Decision

PUBLISHED = EventKind("report.published", "Published the report on the decision “{decision}”.")
REPLACED = EventKind(
    "report.replaced", "Replaced its public report by edition {edition}, which omits a type I request."
)


def unpublished() -> QuerySet[Decision]:
    return withholding.unreported_decisions().exclude(challenge__set_aside=True)


def _due(subject: Request | Ballot) -> QuerySet[Decision]:
    return unpublished().filter(Q(request=subject) if isinstance(subject, Request) else Q(motion__ballot=subject))


@remembered
def _ballots_to_publish() -> set[int]:
    return set(unpublished().values_list("motion__ballot", flat=True))


def _has_something_to_publish(actor: User, subject: Request | Ballot) -> None:
    if not (_due(subject).exists() if isinstance(subject, Request) else subject.pk in _ballots_to_publish()):
        raise RefusedError("No decision here is waiting to be published. Those on type I requests never are.")


@service(secretariat, _has_something_to_publish)
def publish(actor: User, subject: Request | Ballot) -> None:
    for decision in _due(subject):
        content = register.report_content(decision.report) | {"record_hash": latest_hash()}
        Report.objects.create(decision=decision, edition=1, content=content)
        PUBLISHED.record(actor, decision.request, decision=str(decision))
        common.tell(actor, decision.request, "has a published decision report.")


def replace_reports_naming(*, actor: User, rfc: Request, **signal: Any) -> None:
    """The old editions stay, for the secretariat and regulators."""
    names = withholding.known_as(rfc)
    for report in register.latest_editions().exclude(decision__request=rfc):
        if not redaction.mentioned(names, report.content):
            continue
        if (content := withholding.withheld(redaction.without(report.content, [rfc.reference]))) != report.content:
            Report.objects.create(decision=report.decision, edition=report.edition + 1, content=content)
            REPLACED.record(actor, report.decision.request, edition=report.edition + 1)
