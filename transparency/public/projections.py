"""The record of how good the projections were. It is made from published reports and public go-lives alone."""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache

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
REPORTS_KEPT = 2_000


def lines(rfc: Request | None = None) -> list[Data]:
    """The latest go-live first. Those on made-up data show only while there is no other."""
    known = projections.go_lives(requests().filter(register.in_status(*LIVE)))
    reports = register.latest_editions().filter(decision__in=projections.acceptances()).order_by("decision")
    reports = reports.filter(decision__request=rfc) if rfc else reports.filter(decision__request__in=requests())
    basis = F("decision__motion__ballot__assessment")
    rows = reports.annotate(of=basis).values_list("decision__request__reference", "pk", "created_at", "of")
    latest = {reference: rest for reference, *rest in rows}
    projecting = Assessment.objects.exclude(production_values=None).in_brief()
    assessments = projecting.in_bulk({of for *_, of in latest.values() if of})
    PARTS.load(assessments.values())
    found = []
    for own in known:
        report, published_at, of = latest.get(own.reference, (None, None, None))
        if assessment := assessments.get(of):
            made = _projections_in(report, own.reference, published_at)
            path = reverse("public-request", args=[own.reference])
            found += [line | {"path": path} for line in projections.compared(own, made, assessment, known)]
    return withheld([line for line in found if not line["made_up"]] or found)


@lru_cache(maxsize=REPORTS_KEPT)
def _projections_in(report: int, reference: str, published_at: datetime) -> list[Projection]:
    """An edition holds the times of every session, and never changes. A restored backup may reuse its number."""
    return projections.projections_in(Report.objects.get(pk=report).content)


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
