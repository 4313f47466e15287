"""The work queue: who must act next, by when, and under which article. Home pages, reminders and feeds all read it."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import groupby
from operator import attrgetter
from types import ModuleType

from django.db.models import Q, QuerySet

from accounts.models import Role, User
from assessment.impact import go_live
from assessment.impact import steps as impact
from assessment.market_data import steps as market_data
from assessment.monitoring import steps as monitoring
from assessment.studies import steps as studies
from core.memo import remembering
from core.steps import Step
from corrective import steps as corrective
from rfc import steps as rfc_steps
from rfc.choices import UNDECIDED, State
from rfc.models import HELD_UP, Request
from roadmap import steps as roadmap
from transparency import steps as transparency
from transparency.services.decisions import unpublished
from voting import steps as voting
from voting.meetings import steps as meetings
from voting.models import CriteriaUpdate

SOURCES = (monitoring, studies, impact, market_data, roadmap, corrective, transparency, meetings)
# The sources whose `open_steps` are all for the secretariat.
FOR_THE_SECRETARIAT = (monitoring, studies, impact, market_data, transparency)


def all_steps() -> list[Step]:
    return _open_steps(SOURCES, toward_decisions=True)


def to_remind_of() -> list[Step]:
    """A deadline that had passed when its request was imported is on the pages, but nobody is mailed about it."""
    imported = _open_requests().filter(imported_on__isnull=False).order_by("imported_on", "pk")
    past = {
        (step.key, step.due)
        for day, requests in groupby(imported, attrgetter("imported_on"))
        for step in steps_of(requests)
        if step.due and step.due < day
    }
    return [step for step in all_steps() if (step.key, step.due) not in past]


def steps_for(user: User) -> list[Step]:
    """Skips the sources that can have no step for this user."""
    sources = [each for each in SOURCES if user.is_secretariat or each not in FOR_THE_SECRETARIAT]
    found = _open_steps(sources, toward_decisions=user.is_secretariat or user.role == Role.VOTER)
    return [step for step in found if step.is_for(user)]


@remembering()
def _open_steps(sources: Iterable[ModuleType], toward_decisions: bool) -> list[Step]:
    found = steps_of(_open_requests(), toward_decisions) + (voting.of_papers() if toward_decisions else [])
    return _soonest_first(found + [step for source in sources for step in source.open_steps()])


def steps_on(rfc: Request) -> list[Step]:
    """For a request's own page."""
    return _soonest_first([*steps_of([rfc]), *roadmap.of_request(rfc)])


@remembering()
def steps_of(requests: Iterable[Request], toward_decisions: bool = True) -> list[Step]:
    """Requests that wait for the same step of their window or ballot share it. No query is made for each request.

    The steps `toward_decisions` are those of checks, windows and ballots, which the secretariat and the voters take.
    """
    requests = list(requests)
    by_state = [rfc_steps.by_state, impact.of_request, corrective.of_request]
    if toward_decisions:
        by_state.insert(1, voting.Planner(requests).by_state)
    for load in (rfc_steps.load, voting.load, go_live.load, transparency.UNPUBLISHED.load):
        load(requests)
    first: dict[str, Step] = {}
    for step in _soonest_first(step for rfc in requests for step in _of_request(rfc, by_state)):
        first.setdefault(step.key, step)
    return list(first.values())


def _of_request(rfc: Request, by_state: Iterable[Callable[[Request], Iterator[Step]]]) -> Iterator[Step]:
    if hold_up := voting.hold_up(rfc):
        yield hold_up
    else:
        for source in by_state:
            yield from source(rfc)
    for source in (rfc_steps.in_any_state, voting.in_any_state, transparency.of_request):
        yield from source(rfc)


def _open_requests() -> QuerySet[Request]:
    waiting = [
        *unpublished().values_list("request", flat=True),
        *CriteriaUpdate.objects.filter(issued_on=None).values_list("request", flat=True),
    ]
    busy = Q(state__in=[State.DRAFT, *UNDECIDED, State.ACCEPTED]) | HELD_UP | Q(pk__in=waiting)
    return Request.objects.filter(busy, discarded=False).in_brief().order_by("pk")


def _soonest_first(steps: Iterable[Step]) -> list[Step]:
    return sorted(steps, key=lambda step: step.due or date.max)
