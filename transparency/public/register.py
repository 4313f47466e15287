"""The register of requests, and the decisions on them (Art. 13(9) and 19(11))."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.expressions import Case, Value, When
from django.urls import reverse

from accounts import clock
from rfc import display
from rfc.choices import State
from rfc.models import Request
from transparency import redaction
from transparency.models import Report
from transparency.public.withholding import Data, hidden_in, names_of, requests, withheld
from voting.models import Decision
from voting.snapshot import Snapshot, backing

UNDER_CONSIDERATION = "Under consideration"
UNDER_CONSULTATION = "Under consultation"
UNDER_ESCALATION = "Under escalation"
ENDED = "Ended"  # a corrective measure that no longer applies
DECIDED_STATES = (
    State.ACCEPTED,
    State.IMPLEMENTED,
    State.IN_RESEARCH,
    State.REJECTED,
    State.AMENDMENT_REQUESTED,
    State.IN_DEVELOPMENT,
)
STATUSES = (
    UNDER_CONSIDERATION,
    UNDER_CONSULTATION,
    UNDER_ESCALATION,
    ENDED,
    *(str(state.label) for state in (*DECIDED_STATES, State.WITHDRAWN)),
)


def latest_editions() -> QuerySet[Report]:
    later = Report.objects.filter(decision=OuterRef("decision"), edition__gt=OuterRef("edition"))
    so_far = Decision.objects.filter(request=OuterRef("decision__request"), pk__lte=OuterRef("decision"))
    place = Subquery(so_far.order_by().values("request").annotate(count=Count("pk")).values("count"))
    latest = Report.objects.exclude(Exists(later)).annotate(place=place)
    return latest.select_related("decision__request", "decision__challenge")


def reports() -> QuerySet[Report]:
    return latest_editions().filter(decision__request__in=requests()).order_by("-decision__created_at", "-decision")


def report_content(snapshot: Snapshot) -> Snapshot:
    return withheld(redaction.without(snapshot, names_of(hidden_in(snapshot))))


def with_status(found: QuerySet[Request]) -> QuerySet[Request]:
    """A decision shows in the status only once its report is published."""
    later = Decision.objects.filter(request=OuterRef("request"), pk__gt=OuterRef("pk"))
    published = Exists(Decision.objects.filter(~Exists(later), request=OuterRef("pk"), editions__isnull=False))
    status = Case(
        When(state=State.WITHDRAWN, then=Value(str(State.WITHDRAWN.label))),
        When(escalated=True, then=Value(UNDER_ESCALATION)),
        When(consulted_since__isnull=False, then=Value(UNDER_CONSULTATION)),
        When(~Q(state__in=DECIDED_STATES) | ~published, then=Value(UNDER_CONSIDERATION)),
        When(applies_until__lt=clock.today(), then=Value(ENDED)),
        *(When(state=state, then=Value(str(state.label))) for state in DECIDED_STATES),
    )
    return found.annotate(status=status)


def count_undecided() -> int:
    return (
        with_status(requests())
        .filter(Q(status__in=[UNDER_CONSIDERATION, UNDER_CONSULTATION, UNDER_ESCALATION]))
        .count()
    )


def entries(found: Iterable[Request]) -> list[Data]:
    """The register's lines."""
    listed = list(found)
    keys = [rfc.pk for rfc in listed]
    statuses = dict(with_status(Request.objects.filter(pk__in=keys)).values_list("pk", F("status")))
    decisions = defaultdict(list)
    for report in reports().filter(decision__request__in=keys):
        decisions[report.decision.request_id].append(decision_line(report))
    return withheld([_line(rfc) | {"status": statuses[rfc.pk], "decisions": decisions[rfc.pk]} for rfc in listed])


def entry(rfc: Request) -> Data:
    return entries([rfc])[0]


def _line(rfc: Request) -> Data:
    return {
        "reference": rfc.reference,
        "title": rfc.title,
        "type": rfc.type,
        "algorithm": rfc.algorithm,
        "originator": rfc.originator.name,
        "description": rfc.description,
        "issued_on": rfc.issued_on,
        "go_live": rfc.implemented_on or rfc.go_live,
        "window": rfc.window.name if rfc.window and rfc.go_live and rfc.go_live <= rfc.window.ends_on else None,
        "path": reverse("public-request", args=[rfc.reference]),
    }


def details(rfc: Request) -> Data:
    shown = ("algorithm", "markets", "type", "purposes", "legal_basis", "binding_date", "operations", "affected_areas")
    facts = [[display.label(name), text] for name in shown if (text := display.worded(name, rfc.content[name]))]
    consultations = rfc.consultations.values(
        "preliminary_decision", "respond_by", "concluded_on", conclusion=F("outcome")
    )
    return entry(rfc) | withheld({"facts": [*backing(rfc), *facts], "consultations": list(consultations)})


def decision_lines(found: Iterable[Report]) -> list[Data]:
    return withheld([decision_line(report) for report in found])


def decision_line(report: Report) -> Data:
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
        "published_on": report.published_on,
        "combined_verdict": summary["trials"][0]["verdict"] if summary else None,
        "report": report.get_absolute_url(),
    }
