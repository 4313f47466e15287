"""The record of how good the projections were. It is made from published reports and public go-lives alone."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import F
from django.urls import reverse

from assessment.impact.models import PARTS, Assessment
from core.wording import counted
from harness.rules.verdict import rise
from rfc.choices import State
from rfc.models import Request
from transparency.models import Report
from transparency.public import register
from transparency.public.withholding import Data, requests, withheld
from voting import projections
from voting.rules.projections import Errors, Projection, summarise

LIVE = (str(State.IMPLEMENTED.label), register.IN_FORCE, register.ENDED)

Edition = tuple[int, str, datetime]  # its id, request and time. A restored backup may reuse an id

# An edition never changes, and holds the times of every session. So each is read once, and a few figures are kept.
_READ: dict[Edition, list[Projection]] = {}


def lines(rfc: Request | None = None) -> list[Data]:
    """The latest go-live first. Those on made-up data show only while there is no other."""
    known = projections.go_lives(requests().filter(register.in_status(*LIVE)))
    reports = register.latest_editions().filter(decision__in=projections.acceptances()).order_by("decision")
    reports = reports.filter(decision__request=rfc) if rfc else reports.filter(decision__request__in=requests())
    basis = F("decision__motion__ballot__assessment")
    rows = reports.annotate(of=basis).values_list("pk", "decision__request__reference", "created_at", "of")
    latest = {reference: ((pk, reference, at), of) for pk, reference, at, of in rows}
    decided = [(own, *latest[own.reference]) for own in known if own.reference in latest]
    projecting = Assessment.objects.exclude(production_values=None).in_brief()
    assessments = projecting.in_bulk({of for *_, of in decided if of})
    PARTS.load(assessments.values())
    _read([edition for _, edition, of in decided if of in assessments])
    found = [
        line | {"path": reverse("public-request", args=[own.reference])}
        for own, edition, of in decided
        if of in assessments
        for line in projections.compared(own, _READ[edition], assessments[of], known)
    ]
    return withheld([line for line in found if not line["made_up"]] or found)


def _read(editions: Sequence[Edition]) -> None:
    new = {edition[0]: edition for edition in editions if edition not in _READ}
    for pk, content in Report.objects.filter(pk__in=new).values_list("pk", "content").iterator(chunk_size=10):
        _READ[new[pk]] = projections.projections_in(content)


def errors_of(found: Sequence[Data]) -> Errors | None:
    """Requests that were projected together, and went live together, count once."""
    judged = {
        (line["algorithm"], line["go_live"], line["projected_seconds"]): line["error_percent"]
        for line in found
        if line["error_percent"] is not None
    }
    return summarise(list(judged.values()))


def summary(found: Sequence[Data]) -> Data:
    errors = errors_of(found)
    undisturbed = errors_of([line for line in found if not (line["other_changes"] or line["not_yet_live"])])
    return {
        "go_lives": len(found),
        "overall": errors and vars(errors),
        "undisturbed": undisturbed and vars(undisturbed),
        "made_up": any(line["made_up"] for line in found),
        "in_words": _in_words(errors, undisturbed),
    }


def _in_words(errors: Errors | None, undisturbed: Errors | None) -> str:
    if errors is None:
        return "No projection can be held against production's times yet."
    text = (
        f"Over {counted(errors.count, 'projection')}, the mean size of the error is {errors.mean_size_percent:.1f}%, "
        f"and the largest error is {rise(errors.largest_percent)}. Production was slower than projected in "
        f"{errors.too_low} of {errors.count}."
    )
    if undisturbed == errors:
        return text
    if undisturbed is None:
        return f"{text} In each, other changes went live or were still to come."
    size = undisturbed.mean_size_percent
    return f"{text} For the {undisturbed.count} that no other published change disturbed, the mean size is {size:.1f}%."
