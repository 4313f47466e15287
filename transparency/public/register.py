"""The register of requests, and the decisions on them (Art. 13(9) and 19(11))."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.expressions import Case, Value, When
from django.db.models.fields.json import KT
from django.urls import reverse

from accounts import clock
from core.memo import remembered
from core.wording import counted, in_words
from corrective.models import Announcement
from rfc import display
from rfc.choices import State, Type
from rfc.models import RegisterRow, Request, Window, prose
from transparency import redaction
from transparency.models import Report
from transparency.public import dates, zones
from transparency.public.withholding import Data, hidden_in, names_of, requests, unreported_decisions, withheld
from voting.models import Decision
from voting.snapshot import Snapshot, backing

UNDER_CONSIDERATION = "Under consideration"
UNDER_CONSULTATION = "Under consultation"
UNDER_ESCALATION = "Under escalation"
ANNOUNCED, IN_FORCE, ENDED, CALLED_OFF = OF_A_MEASURE = ("Announced", "In force", "Ended", "Called off")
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
    *OF_A_MEASURE,
    *(str(state.label) for state in (*DECIDED_STATES, State.WITHDRAWN)),
)
MOST_OPERATIONS = 2  # in a summary
# When a request of each status takes effect. The others await a decision.
WHEN = {
    ANNOUNCED: "Starts on {}.",
    IN_FORCE: "In force since {}.",
    ENDED: "Applied from {}, and has ended.",
    CALLED_OFF: "It was called off.",
    str(State.ACCEPTED.label): "Goes live on {}.",
    str(State.IMPLEMENTED.label): "Live since {}.",
    str(State.REJECTED.label): "It will not go ahead.",
    str(State.WITHDRAWN.label): "It will not go ahead.",
}


def latest_editions() -> QuerySet[Report]:
    later = Report.objects.filter(decision=OuterRef("decision"), edition__gt=OuterRef("edition"))
    so_far = Decision.objects.filter(request=OuterRef("decision__request"), pk__lte=OuterRef("decision"))
    place = Subquery(so_far.order_by().values("request").annotate(count=Count("pk")).values("count"))
    latest = Report.objects.exclude(Exists(later)).annotate(place=place)
    return latest.select_related("decision__request", "decision__challenge").defer("document", "price_findings")


def reports() -> QuerySet[Report]:
    return latest_editions().filter(decision__request__in=requests()).order_by("-decision__created_at", "-decision")


def brief_reports() -> QuerySet[Report]:
    """For `decision_lines`. A report holds the times of every session, and its decision holds them again."""
    return reports().defer("content", "decision__report", *prose("decision__request__"))


def report_content(snapshot: Snapshot) -> Snapshot:
    """What the public may have of a decision's snapshot."""
    return withheld(redaction.findings_only(redaction.without(snapshot, names_of(hidden_in(snapshot)))))


@remembered
def _awaiting_a_report() -> list[int]:
    """A decision shows in the status only once its report is published. These are the few whose latest is not."""
    later = Decision.objects.filter(request=OuterRef("request"), pk__gt=OuterRef("pk"))
    return list(unreported_decisions().filter(~Exists(later)).order_by().values_list("request", flat=True))


@remembered
def _conditions() -> dict[str, Q]:
    """The condition for each status. Every request meets exactly one."""
    standing, free, today = ~Q(state=State.WITHDRAWN), Q(escalated=False, consulted_since=None), clock.today()
    # A measure's notices are public at once, Art. 12(12), even if the report on its decision is not.
    # They are few, and a subquery in each condition would take longer to build than to run.
    noticed = Q(pk__in=set(Announcement.objects.values_list("measure__request", flat=True)))
    ended, unpublished = Q(applies_until__lt=today), Q(pk__in=_awaiting_a_report())
    undecided = Q(state__in=[state for state in State if state not in (*DECIDED_STATES, State.WITHDRAWN)])
    measure, other = standing & noticed, standing & ~noticed
    return {
        str(State.WITHDRAWN.label): Q(state=State.WITHDRAWN),
        ANNOUNCED: measure & Q(applies_from__gt=today),
        IN_FORCE: measure & Q(applies_from__lte=today) & ~ended,
        ENDED: measure & Q(applies_from__lte=today) & ended,
        CALLED_OFF: measure & Q(applies_from=None),
        UNDER_ESCALATION: other & Q(escalated=True),
        UNDER_CONSULTATION: other & Q(escalated=False, consulted_since__isnull=False),
        UNDER_CONSIDERATION: other & free & (undecided | unpublished),
        **{str(state.label): Q(state=state) & ~noticed & free & ~unpublished for state in DECIDED_STATES},
    }


def in_status(*statuses: str) -> Q:
    conditions = _conditions()
    return Q(*(conditions[status] for status in statuses), _connector=Q.OR)


def with_status(found: QuerySet[Request]) -> QuerySet[Request]:
    cases = (When(condition, then=Value(status)) for status, condition in _conditions().items())
    return found.annotate(status=Case(*cases))


def statuses_in_use() -> set[str]:
    return set(with_status(requests()).order_by().values_list(F("status"), flat=True).distinct())


def count_undecided() -> int:
    return requests().filter(in_status(UNDER_CONSIDERATION, UNDER_CONSULTATION, UNDER_ESCALATION)).count()


def entries(found: Iterable[Request]) -> list[Data]:
    """The register's lines, each with its decisions."""
    listed, decisions = list(found), defaultdict(list)
    published = list(brief_reports().filter(decision__request__in=[rfc.pk for rfc in listed]))
    for report, line in zip(published, _decision_lines(published), strict=True):
        decisions[report.decision.request_id].append(line)
    imported = RegisterRow.objects.filter(request__in=[rfc.pk for rfc in listed if rfc.imported_on])
    earlier = {row.pk: row.decision for row in imported}
    return withheld(
        [
            line | {"decisions": decisions[rfc.pk], "earlier_decision": earlier.get(rfc.pk)}
            for rfc, line in zip(listed, _lines(listed), strict=True)
        ]
    )


def brief_entries(found: Iterable[Request]) -> list[Data]:
    """The register's lines, without their decisions."""
    return withheld(_lines(list(found)))


def summaries(found: Iterable[Request]) -> list[Data]:
    """The register's lines, each with `what` the request changes: its operations in words, or else its description."""
    listed = list(found)
    return withheld([line | {"what": _what(rfc)} for rfc, line in zip(listed, _lines(listed), strict=True)])


def _what(rfc: Request) -> str:
    sentences = [f"{operation}." for operation in rfc.change.operations]
    if rest := sentences[MOST_OPERATIONS:]:
        sentences[MOST_OPERATIONS:] = [f"It makes {counted(len(rest), 'more change')}."]
    return " ".join(sentences) or rfc.description


def _when(rfc: Request, status: str, go_live: date | None) -> str:
    if rfc.type == Type.RESEARCH and status not in WHEN:
        return "It is research, and changes nothing in the market yet."
    if status == State.ACCEPTED.label and go_live and go_live < clock.today():
        return f"Planned for {in_words(go_live)}, and not yet recorded as live."
    return WHEN.get(status, "Asked for {}, and not yet accepted.").format(in_words(go_live) if go_live else "")


def _lines(listed: list[Request]) -> list[Data]:
    known = with_status(Request.objects.filter(pk__in=[rfc.pk for rfc in listed]))
    facts = {pk: (status, day) for pk, status, day in known.values_list("pk", F("status"), dates.go_live())}
    return [_line(rfc, *facts[rfc.pk]) for rfc in listed]


def entry(rfc: Request) -> Data:
    return entries([rfc])[0]


def window_of(rfc: Request) -> Window | None:
    before = dates.unmoved().get(rfc.pk)
    return Window.objects.filter(pk=before.window or 0).first() if before else rfc.window


def _line(rfc: Request, status: str, go_live: date | None) -> Data:
    window = window_of(rfc)
    return {
        "reference": rfc.reference,
        "title": rfc.title,
        "type": rfc.type,
        "algorithm": rfc.algorithm,
        "originator": rfc.originator.name,
        "description": rfc.description,
        "issued_on": rfc.issued_on,
        "go_live": go_live,
        "window": window.name if window and go_live and go_live <= window.ends_on else None,
        "status": status,
        "made_outside": rfc.imported_on is not None,
        "where": zones.of(rfc.pk, rfc.zone_index),
        "when": _when(rfc, status, go_live),
        "path": reverse("public-request", args=[rfc.reference]),
    }


def details(rfc: Request) -> Data:
    shown = ("algorithm", "markets", "type", "purposes", "legal_basis", "binding_date", "affected_areas")
    facts = [[display.label(name), text] for name in shown if (text := display.worded(name, rfc.content[name]))]
    consultations = rfc.consultations.values("question", "respond_by", "concluded_on", "outcome")
    more = {"facts": [*backing(rfc), *facts], "operations": [f"{each}." for each in rfc.change.operations]}
    return entry(rfc) | withheld(more | {"consultations": list(consultations)})


def decision_lines(found: Iterable[Report]) -> list[Data]:
    return withheld(_decision_lines(list(found)))


def _decision_lines(found: list[Report]) -> list[Data]:
    """The query reads only those keys of each report that its line shows."""
    parts = ("content__reference", "content__title", "content__assessment__trials__0__verdict")
    stored = Report.objects.filter(pk__in=[report.pk for report in found]).order_by()
    heads = {pk: rest for pk, *rest in stored.values_list("pk", "content__decision", *map(KT, parts))}
    return [_decision_line(report, *heads[report.pk]) for report in found]


def _decision_line(report: Report, decision: Data, reference: str, title: str, verdict: str | None) -> Data:
    return {
        "reference": reference,
        "title": title,
        "outcome": decision["outcome"],
        "label": decision["label"],
        "caveat": report.decision.caveat,
        "reasons": decision["reasons"],
        "decided_by": decision["decided_by"],
        "decided_on": date.fromisoformat(decision["decided_on"]),
        "published_on": report.published_on,
        "combined_verdict": verdict,
        "report": report.get_absolute_url(),
    }
