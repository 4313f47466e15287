"""The next steps of the roadmap's entries, of research, and of what is due each year."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import Q
from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm, Event
from assessment.impact.models import Assessment
from core import notices
from core.action import general_path
from core.duties import Duty
from core.steps import SECRETARIAT, Actor, Step, secretariat_step, staff_of
from rfc.actions import REQUEST
from rfc.choices import MOVABLE
from rfc.models import Request
from rfc.rules.calendar import months_after
from roadmap import duties
from roadmap.actions import COMPARISON
from roadmap.models import Comparison, Edition, Entry, Programme, Round
from roadmap.models.papers import AGREED
from roadmap.models.roadmap import EntryQuerySet
from roadmap.rules import dates
from roadmap.services import prototypes
from voting.models import UNDER_WAY

MONTHS_AHEAD = 3  # how long before its deadline a yearly duty joins the work queue


def open_steps() -> Iterator[Step]:
    yield from _entry_steps(Entry.objects.planned())
    yield from _research_steps()
    year = clock.today().year
    if months_after(clock.today(), MONTHS_AHEAD) < date(year, 12, 31):  # after that, the next ones overtake them
        yield from _yearly_steps(year - 1)
    yield from _yearly_steps(year)


def of_request(rfc: Request) -> list[Step]:
    return list(_entry_steps(Entry.objects.planned().filter(request=rfc)))


def _entry_steps(entries: EntryQuerySet) -> Iterator[Step]:
    for entry in entries.prefetch_related("needs__request", "preliminaries__revision", "studies"):
        rfc = entry.request
        if entry.clashes:
            actor = Actor(rfc.originator.name, notices.staff_of([rfc.originator]) | notices.SECRETARIAT)
            what = "Move it, or change the entries that it needs"
            yield Step(rfc, actor, what, rfc.get_absolute_url(), "Art. 10(2)", label="See the clash")
        if rfc.state in MOVABLE and (not entry.preliminary or entry.preliminary.outdated):
            yield _preliminary_step(entry)


def _preliminary_step(entry: Entry) -> Step:
    rfc, run, due = entry.request, entry.latest_run, None if entry.preliminary else entry.preliminary_by
    if run and run.state == Assessment.State.RUNNING:
        return Step(rfc, SECRETARIAT, "Follow the preliminary run", run.get_absolute_url(), "Art. 10(4)", due)
    what, slug = "Record the preliminary assessment", "record-preliminary"
    if rfc.operations and not run:
        what, slug = "Start the preliminary run", "run-preliminary"
    return secretariat_step(REQUEST, rfc, what, slug, "Art. 10(4)", due)


def _research_steps() -> Iterator[Step]:
    for each in Round.objects.filter(closed_on=None).select_related("programme"):
        what, due = f"Conclude the {str(each).lower()}", date(each.programme.year, 12, 31)
        yield Step(each.programme, SECRETARIAT, what, each.get_absolute_url(), "Art. 11(3)", due)
    positive = Comparison.objects.filter(study__trials__verdict="positive", follow_ups=None)
    for comparison in positive.filter(round__programme__year__gte=clock.today().year - 1):
        if not prototypes.why_not_implementable(comparison):
            party, path = comparison.solution.request.originator, COMPARISON.path("implement", comparison)
            yield Step(comparison, staff_of(party), "Consider requesting its implementation", path, "Art. 11(7)")


@dataclass
class _Owed:
    """The subject of a step on something that does not exist yet."""

    pk: str
    title: str
    path: str

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return self.path


def _yearly_steps(year: int) -> Iterator[Step]:
    def step(duty: Duty, what: str, path: str, page: str = "") -> Step:
        subject = _Owed(duty.key, duty.title, page or str(duty.path))
        return Step(subject, SECRETARIAT, what, path, f"Art. {duty.article}", duty.due)

    if year == clock.today().year and _is_pressing(duty := duties.workshop(year)):
        yield step(duty, "Announce the workshop", general_path("announce-workshop"))
    if months_after(clock.today(), MONTHS_AHEAD) < dates.agree_by(year + 1):
        return
    put = Edition.objects.filter(AGREED | Q(ballots__state__in=UNDER_WAY), year__gt=year)
    editions, programmes = (
        set(each.values_list("algorithm", flat=True)) for each in (put, Programme.agreed(year=year + 1))
    )
    for algorithm in Algorithm.values:
        paper = {"algorithm": algorithm, "year": year + 1}
        if algorithm not in editions and _is_pressing(duty := duties.edition(algorithm, year + 1)):
            page = reverse("roadmap", query=paper)
            yield step(duty, "Put the edition to a ballot", general_path("put-edition", **paper), page)
        if algorithm not in programmes and _is_pressing(duty := duties.programme(algorithm, year + 1)):
            if not (draft := Programme.objects.filter(**paper).first()):
                yield step(duty, "Draft the programme", general_path("draft-programme", **paper))
            elif not draft.on_a_ballot:
                page = draft.get_absolute_url()
                yield step(duty, "Finish the programme, and put it to a ballot", page, page)


def _is_pressing(duty: Duty) -> bool:
    """A deadline that passed before anything was recorded here was met, or missed, elsewhere."""
    if duty.done_on or not duty.due or months_after(clock.today(), MONTHS_AHEAD) < duty.due:
        return False
    return clock.today() <= duty.due or Event.objects.filter(created_at__lt=clock.end_of(duty.due)).exists()
