"""The next steps of decisions to publish, yearly reports, descriptions, consultations on drafts and incidents."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm, Event
from core.duties import Duty
from core.memo import Related
from core.steps import SECRETARIAT, Step, secretariat_step
from rfc.models import Request
from transparency import duties
from transparency.actions import INCIDENT
from transparency.models import Incident
from transparency.services.decisions import unpublished
from voting.actions import BALLOT
from voting.models import Consultation

UNPUBLISHED = Related("request", lambda: unpublished().select_related("motion__ballot").defer("report"))


@dataclass
class _OnTheCalendar:
    pk: str
    year: int

    def __str__(self) -> str:
        return self.pk

    def get_absolute_url(self) -> str:
        return reverse("publishing", args=[self.year])


def open_steps() -> Iterator[Step]:
    for what, duty in _duties():
        if duty.due and not duty.done_on:
            subject = _OnTheCalendar(duty.title, duty.due.year)
            yield Step(subject, SECRETARIAT, what, str(duty.path), f"Art. {duty.article}", duty.due)
    for each in Consultation.objects.filter(request=None, concluded_on=None, respond_by__lt=clock.today()):
        yield Step(each, SECRETARIAT, "Conclude the consultation", each.get_absolute_url(), "Art. 20(1)")
    for incident in Incident.objects.unexplained():
        article = duties.INCIDENT_ARTICLES[incident.algorithm]
        yield secretariat_step(INCIDENT, incident, "Give the cause and the remedy", "edit", f"Art. {article}")


def of_request(rfc: Request) -> Iterator[Step]:
    for decision in UNPUBLISHED.of(rfc.pk):
        yield secretariat_step(BALLOT, decision.motion.ballot, "Publish the decisions", "publish", "Art. 19(11)")


def _duties() -> Iterator[tuple[str, Duty]]:
    """Years before this site was first used are left to the calendar, unless a report on them was begun here."""
    if (first := Event.objects.first()) is None:
        return
    began, this_year = clock.day_of(first.created_at), clock.today().year
    started = ((year, algorithm) for year, algorithm, _ in duties.yearly_reports() if year < this_year)
    in_use = ((year, algorithm) for year in range(began.year, this_year) for algorithm in Algorithm.values)
    for year, algorithm in sorted({*started, *in_use}):
        yield from (("Publish the report", duty) for duty in duties.reports_on(year, algorithm))
    for duty in duties.descriptions(began.year, this_year + 1):
        if duty.due and duty.due >= began:
            yield "Publish the description", duty
