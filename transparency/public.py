"""What anyone may see. Public pages and the public API read nothing but this module's results."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import Exists, F, OuterRef, QuerySet

from rfc import display
from rfc.choices import State, Type
from rfc.models import Request
from transparency import redaction
from transparency.models import Report
from voting.snapshot import Snapshot, backing

UNDER_CONSIDERATION = "Under consideration"
DECIDED_STATES = (
    State.ACCEPTED,
    State.IMPLEMENTED,
    State.IN_RESEARCH,
    State.REJECTED,
    State.AMENDMENT_REQUESTED,
    State.IN_DEVELOPMENT,
)


def requests() -> QuerySet[Request]:
    """Art. 14(3)(a): never a type I request, and never a draft."""
    listed = Request.objects.filter(type__in=[Type.FAST_TRACK, Type.STANDARD, Type.RESEARCH]).exclude(state=State.DRAFT)
    return listed.select_related("originator", "window").order_by("-issued_at", "reference")


def latest_editions() -> QuerySet[Report]:
    later = Report.objects.filter(decision=OuterRef("decision"), edition__gt=OuterRef("edition"))
    return Report.objects.exclude(Exists(later)).select_related("decision__request")


def reports() -> QuerySet[Report]:
    return latest_editions().filter(decision__request__in=requests()).order_by("-decision")


def hidden_in(value: Any) -> set[str]:
    """The references mentioned here that the register lacks. An unknown one counts too, so as to tell nothing."""
    mentioned = redaction.references_in(value)
    return mentioned - set(requests().filter(reference__in=mentioned).values_list("reference", flat=True))


def names_of(references: Collection[str]) -> list[str]:
    """These references, and the titles that people paste beside them."""
    titles = Request.objects.filter(reference__in=references).exclude(title="").values_list("title", flat=True)
    return [*references, *titles]


def report_content(snapshot: Snapshot) -> Snapshot:
    return redaction.without(snapshot, names_of(hidden_in(snapshot)))


def entry(rfc: Request) -> dict[str, Any]:
    """A request's line in the register."""
    published = list(reports().filter(decision__request=rfc))
    values = {
        "reference": rfc.reference,
        "title": rfc.title,
        "type": rfc.type,
        "algorithm": rfc.algorithm,
        "originator": rfc.originator.name,
        "description": rfc.description,
        "issued_on": rfc.issued_on,
        "go_live": rfc.implemented_on or rfc.go_live,
        "window": rfc.window.name if rfc.window and rfc.go_live and rfc.go_live <= rfc.window.ends_on else None,
        "status": _status(rfc, published),
        "decisions": [decision_line(report) for report in published],
    }
    return _scrubbed(values)


def details(rfc: Request) -> dict[str, Any]:
    shown = ("algorithm", "type", "purposes", "legal_basis", "binding_date", "operations", "affected_areas")
    facts = [[display.label(name), text] for name in shown if (text := display.worded(name, rfc.content[name]))]
    consultations = rfc.consultations.values(
        "preliminary_decision", "respond_by", "concluded_on", conclusion=F("outcome")
    )
    values = {"facts": [*backing(rfc), *facts], "consultations": list(consultations)}
    return entry(rfc) | _scrubbed(values)


def decision_line(report: Report) -> dict[str, Any]:
    decision, summary = report.content["decision"], report.content["assessment"]
    return {
        "reference": report.content["reference"],
        "title": report.content["title"],
        "outcome": decision["outcome"],
        "label": decision["label"],
        "caveat": report.decision.caveat,
        "reasons": decision["reasons"],
        "decided_by": decision["decided_by"],
        "decided_on": date.fromisoformat(decision["decided_on"]),
        "combined_verdict": summary["trials"][0]["verdict"] if summary else None,
        "report": report.get_absolute_url(),
    }


def _scrubbed(values: dict[str, Any]) -> dict[str, Any]:
    return dict(redaction.scrubbed(values, names_of(hidden_in(values))))


def _status(rfc: Request, published: list[Report]) -> str:
    """A decision shows here only once its report is published."""
    if rfc.state == State.WITHDRAWN:
        return rfc.get_state_display()
    if rfc.escalated:
        return "Under escalation"
    if rfc.consulted_since:
        return "Under consultation"
    is_published = bool(published) and published[0].decision == rfc.decisions.last()
    if is_published and rfc.state in DECIDED_STATES:
        return rfc.get_state_display()
    return UNDER_CONSIDERATION
