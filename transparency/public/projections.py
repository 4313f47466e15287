"""The record of how good the projections were. It is made from published reports and public go-lives alone."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from django.urls import reverse

from assessment.impact.models import PARTS, Assessment, Basis, Part
from core.wording import counted
from harness.rules.verdict import rise
from rfc.choices import State
from rfc.models import Request
from transparency.models import Report
from transparency.public import register, zones
from transparency.public.withholding import Data, requests, withheld
from transparency.public.zones import Zones
from voting import projections
from voting.projections import Comparison
from voting.rules.projections import Errors, Projection, summarise

LIVE = (str(State.IMPLEMENTED.label), register.IN_FORCE, register.ENDED)

Edition = tuple[int, str, datetime]  # its id, request and time. A restored backup may reuse an id

# An edition never changes, and holds the times of every session. So each is read once, and a few figures are kept.
_READ: dict[Edition, list[Projection]] = {}


def comparisons(rfc: Request | None = None, algorithm: str | None = None, chosen: Zones = ()) -> list[Comparison]:
    """The latest go-live first. Those on made-up data show only while there is no other."""
    known = projections.go_lives(requests().filter(register.in_status(*LIVE)))
    projecting = Assessment.objects.exclude(production_values=None)
    of = "decision__motion__ballot__assessment"
    reports = Report.objects.filter(decision__in=projections.acceptances()).order_by("decision", "edition")
    reports = reports.filter(decision__request=rfc) if rfc else reports
    rows = reports.values_list("pk", "decision__request__reference", "created_at", of)
    latest = {reference: ((pk, reference, at), of) for pk, reference, at, of in rows}
    decided = [(own, *latest[own.reference]) for own in known if own.reference in latest]
    brief = projecting.select_related("data_set").only("engine_version", "data_set__algorithm", "data_set__made_up")
    assessments = brief.in_bulk({of for *_, of in decided if of})
    PARTS.load(assessments.values())
    _read([edition for _, edition, of in decided if of in assessments])
    record = projections.Record(known)
    found = [
        each
        for own, edition, of in decided
        if of in assessments
        for each in projections.compared(own, _READ[edition], assessments[of], record)
    ]
    shown = [each for each in found if not each.basis.data_set.made_up] or found
    if chosen:
        affecting = set(zones.within(requests(), chosen).values_list("reference", flat=True))
        shown = [each for each in shown if each.own.reference in affecting]
    return [each for each in shown if each.basis.market == algorithm] if algorithm else shown


def worded(found: Sequence[Comparison]) -> list[Data]:
    """Each comparison as a line of public data, with confidential names withheld."""
    in_full = Assessment.objects.in_brief().in_bulk(
        {each.basis.pk for each in found if not isinstance(each.basis, Part)}
    )

    def line(each: Comparison) -> Data:
        basis: Basis = each.basis if isinstance(each.basis, Part) else in_full[each.basis.pk]
        return each.line(basis) | {"path": reverse("public-request", args=[each.own.reference])}

    return withheld(list(map(line, found)))


def lines(rfc: Request | None = None) -> list[Data]:
    return worded(comparisons(rfc))


def _read(editions: Sequence[Edition]) -> None:
    new = {edition[0]: edition for edition in editions if edition not in _READ}
    for pk, content in Report.objects.filter(pk__in=new).values_list("pk", "content").iterator(chunk_size=10):
        _READ[new[pk]] = projections.projections_in(content)


def errors_of(found: Iterable[Comparison]) -> Errors | None:
    """Requests that were projected together, and went live together, count once."""
    judged = {(each.basis.market, each.own.day, each.projection.mean): each.error_percent for each in found}
    return summarise([error for error in judged.values() if error is not None])


def summary(found: Sequence[Comparison]) -> Data:
    judged = [each for each in found if each.error_percent is not None]
    errors, undisturbed = errors_of(judged), errors_of(each for each in judged if not each.is_disturbed)
    return {
        "go_lives": len(found),
        "overall": errors and vars(errors),
        "undisturbed": undisturbed and vars(undisturbed),
        "made_up": any(each.basis.data_set.made_up for each in found),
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
