"""Publishing decisions (Art. 19(11))."""

from dataclasses import asdict
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models import F, Q, QuerySet

from accounts.models import User
from assessment.impact.models import Assessment
from core.audit import EventKind, latest_hash
from core.errors import RefusedError
from core.memo import remembered
from core.service import locked, secretariat, service
from rfc.models import Request, Window
from rfc.services import common, imported
from transparency import redaction
from transparency.models import Report, WindowReport
from transparency.public import register, windows, withholding
from voting import evidence, snapshot
from voting.models import Ballot, Decision, Motion
from voting.report import request as on_request
from voting.report import window as on_window
from voting.snapshot import Snapshot

PUBLISHED = EventKind("report.published", "Published the report on the decision “{decision}”.")
REPLACED = EventKind(
    "report.replaced", "Replaced its public report by edition {edition}, which omits a type I request."
)
CORRECTED = EventKind(
    "report.corrected", "Replaced its public report by edition {edition}, which corrects a contested vote."
)
COMPLETED = EventKind("report.completed", "Added the market effects to its public report, as edition {edition}.")
WINDOW_PUBLISHED = EventKind("window_report.published", "Published edition {edition} of the report on the window.")
WINDOW_WITHDRAWN = EventKind("window_report.withdrawn", "Withdrew the report on the window: none of it is public now.")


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
    due = list(_due(subject).select_related("motion__ballot__assessment__window"))
    imported.release(actor, [each.request_id for each in due])
    waiting = unpublished().exclude(pk__in=[each.pk for each in due])
    partly_public = set(waiting.values_list("motion__ballot__assessment", flat=True))
    for decision in due:
        content = register.report_content(_with_contests(decision)) | {"record_hash": latest_hash()}
        if decision.motion.ballot.assessment_id in partly_public:
            content.pop("together", None)  # it would tell of decisions that are not published yet
        _issue(decision, 1, content)
        PUBLISHED.record(actor, decision.request, decision=str(decision))
        common.tell(actor, decision.request, "has a published decision report.")
    assessments = (decision.motion.ballot.assessment for decision in due)
    for window in dict.fromkeys(each.window for each in assessments if each and each.window):
        _issue_on(actor, window)


def _with_contests(decision: Decision) -> Snapshot:
    """A party that contested its entry after the decision is published with its own vote."""
    contested = decision.motion.votes.filter(created_at__gte=decision.created_at).exclude(grounds="").exists()
    return snapshot.frozen(decision) | ({"vote": snapshot.of_vote(decision.motion)} if contested else {})


def _issue(decision: Decision, edition: int, content: Snapshot) -> None:
    document = asdict(on_request.document(content))
    Report.objects.create(decision=decision, edition=edition, content=content, document=document)


def _issue_on(actor: User | None, window: Window) -> None:
    """The window's next edition, from the public reports on its decisions as they are now."""
    of = "decision__motion__ballot__assessment"
    found = register.reports().filter(**{f"{of}__window": window}).exclude(decision__challenge__set_aside=True)
    reports = list(found.annotate(of=F(of)).order_by("of", "decision"))
    rounds = [
        [register.report_content(snapshot.frozen(each.decision, each.content)) for each in alike]
        for _, alike in groupby(reports, attrgetter("of"))
    ]
    record_hash = latest_hash()
    document = asdict(on_window.document(withholding.withheld(str(window)), rounds, record_hash)) if rounds else None
    number = window.public_reports.count() + 1
    issued = WindowReport.objects.create(window=window, edition=number, document=document, record_hash=record_hash)
    issued.decisions.set(each.decision for each in reports)
    (WINDOW_PUBLISHED if document else WINDOW_WITHDRAWN).record(actor, window, edition=number)


def add_late_effects(*, assessment: Assessment, **signal: Any) -> None:
    """A new edition of each public report that was issued while its market effects were being worked out."""
    reports = register.reports().filter(decision__motion__ballot__assessment=assessment)
    if not any(map(evidence.awaits_effects, reports.values_list("content", flat=True))):
        return
    with locked():
        completed = False
        for report in reports.all():
            content = register.report_content(snapshot.frozen(report.decision, report.content))
            if evidence.awaits_effects(report.content) and not evidence.awaits_effects(content):
                _issue(report.decision, report.edition + 1, content)
                COMPLETED.record(None, report.decision.request, edition=report.edition + 1)
                completed = True
        if completed and assessment.window:
            _issue_on(None, assessment.window)


def replace_reports_naming(*, actor: User, rfc: Request, **signal: Any) -> None:
    """The old editions stay, for the secretariat and regulators."""
    names, changed = withholding.known_as(rfc), list(rfc.decisions.all())
    for report in register.latest_editions().exclude(decision__request=rfc):
        if not redaction.mentioned(names, report.content):
            continue
        if withholding.withheld(redaction.without(report.content, [rfc.reference])) != report.content:
            content = register.report_content(snapshot.frozen(report.decision, report.content))
            _issue(report.decision, report.edition + 1, content)
            REPLACED.record(actor, report.decision.request, edition=report.edition + 1)
            changed.append(report.decision)
    for window in Window.objects.filter(pk__in=windows.reports().filter(decisions__in=changed).values("window")):
        _issue_on(actor, window)


def correct_reported_vote(*, actor: User, motion: Motion, **signal: Any) -> None:
    """A result that no contest could change is published at once, while its entries can still be contested."""
    for report in register.reports().filter(decision__motion=motion):
        decision = report.decision
        corrected = snapshot.frozen(decision, report.content) | {"vote": snapshot.of_vote(motion)}
        _issue(decision, report.edition + 1, register.report_content(corrected))
        CORRECTED.record(actor, decision.request, edition=report.edition + 1)
        if (assessment := motion.ballot.assessment) and assessment.window:
            _issue_on(actor, assessment.window)
