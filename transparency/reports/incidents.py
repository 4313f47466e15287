"""The yearly report on incidents, back-up and fallback, Art. 4(19) and 5(17)."""

from django.db.models import QuerySet

from core.wording import counted, in_words
from transparency.models import Incident, Publication
from transparency.reports.parts import Chapter, Kind, table, year_not_over
from voting.report import Block


def _of(publication: Publication) -> QuerySet[Incident]:
    return Incident.objects.standing().filter(algorithm=publication.algorithm, day__year=publication.year)


def _chapters(publication: Publication) -> list[Chapter]:
    incidents = list(_of(publication).reverse())
    counts = [
        (label, sum(each.procedure == value for each in incidents)) for value, label in Incident.Procedure.choices
    ]
    overview = [Block(text=f"The register holds {counted(len(incidents), 'incident')} in {publication.year}.")]
    overview += [table(["Procedure applied", "Incidents"], counts)] if incidents else []
    return [
        Chapter("overview", "The year's incidents", "Optional: how the year compares with others.", overview),
        Chapter("list", "Causes and remedies", "Optional: lessons common to them.", [*map(_incident, incidents)]),
    ]


def _incident(incident: Incident) -> Block:
    facts = [
        ["What happened", incident.description],
        ["Procedure applied", incident.get_procedure_display()],
        ["Areas affected", incident.areas],
        ["Delay or outage", counted(incident.minutes, "minute") if incident.minutes else ""],
        ["Cause", incident.cause or "Under investigation"],
        ["Remedy applied" if incident.remedy_applied else "Remedy anticipated", incident.remedy or "Not yet decided"],
    ]
    return Block(heading=str(incident), facts=[fact for fact in facts if fact[1]])


def _obstacle(publication: Publication) -> str:
    if first := Incident.objects.unexplained().filter(pk__in=_of(publication)).last():
        return f"Every incident needs its cause and its remedy. That of {in_words(first.day)} lacks one."
    return year_not_over(publication)


KIND = Kind(
    "4(19) and 5(17)",
    "What went wrong in operation, when back-up or fallback procedures were used, why, and what was done about it.",
    _chapters,
    _obstacle,
)
