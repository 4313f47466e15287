"""Drawing up the yearly research programme, and agreeing it (Art. 11(2) to (4))."""

from datetime import date
from typing import Any

from django.db.models import QuerySet

from accounts.models import User
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import listed
from rfc.choices import UNDECIDED, State, Type
from rfc.models import Request
from rfc.services import common
from roadmap import events
from roadmap.models import Programme, Solution
from roadmap.services import papers
from voting.models import Ballot

NO_TARGETS = "Say what the year's research is to achieve."


def _is_draft(actor: User, subject: Programme | Solution) -> None:
    programme = subject if isinstance(subject, Programme) else subject.programme
    if programme.agreed_on:
        raise RefusedError("The programme is agreed, and its plan is frozen.")
    if programme.on_a_ballot:
        raise RefusedError("The programme is on a ballot.")


def is_agreed(actor: User, subject: Programme | Solution) -> None:
    if not (subject if isinstance(subject, Programme) else subject.programme).agreed_on:
        raise RefusedError("The programme must be agreed first (Art. 11(2)).")


@service(secretariat)
def draft_programme(actor: User, *, algorithm: str, year: int, targets: str) -> Programme:
    papers.require_near(year)
    require_text(targets, "targets", NO_TARGETS)
    if Programme.objects.filter(algorithm=algorithm, year=year).exists():
        raise RefusedError(f"This algorithm has a programme for {year} already.", field="year")
    programme = Programme.objects.create(algorithm=algorithm, year=year, targets=targets)
    events.PROGRAMME_SAVED.record(actor, programme)
    return programme


@service(secretariat, _is_draft)
def edit_programme(actor: User, programme: Programme, *, targets: str) -> None:
    require_text(targets, "targets", NO_TARGETS)
    programme.targets = targets
    programme.save()
    events.PROGRAMME_SAVED.record(actor, programme)


def candidates(programme: Programme) -> QuerySet[Request]:
    """No ballot on the programme follows once it is agreed, so a request must then have had its own."""
    states = [State.IN_RESEARCH, *(() if programme.agreed_on else UNDECIDED)]
    found = Request.objects.filter(algorithm=programme.algorithm, type=Type.RESEARCH, state__in=states)
    return found.filter(held_back=False).exclude(solutions__programme=programme)  # a programme is published


def unplanned() -> QuerySet[Request]:
    """Admitted to research, and in no programme."""
    return Request.objects.filter(type=Type.RESEARCH, state=State.IN_RESEARCH, solutions=None)


def _takes_solutions(actor: User, programme: Programme) -> None:
    if not programme.agreed_on:
        _is_draft(actor, programme)
    elif not (current := programme.open_round) or current.comparisons.exists():
        raise RefusedError(
            "An agreed programme takes new requests only at the beginning of an assessment (Art. 11(3))."
        )


@service(secretariat, _takes_solutions)
def add_solution(actor: User, programme: Programme, *, request: Request, **plan: Any) -> Solution:
    if not candidates(programme).filter(pk=request.pk).exists():
        raise RefusedError("Choose a type IV request that is not in the programme yet.", field="request")
    solution = _save(actor, Solution(programme=programme, request=request, added_in=programme.open_round), plan)
    common.tell(actor, request, f"is in the {str(programme).lower()}.")
    return solution


@service(secretariat, _is_draft)
def edit_solution(actor: User, solution: Solution, **plan: Any) -> Solution:
    return _save(actor, solution, plan)


def _save(actor: User, solution: Solution, plan: dict[str, Any]) -> Solution:
    for name, value in plan.items():
        setattr(solution, name, value)
    year = solution.programme.year
    require_text(solution.expected_impact, "expected_impact", "Say what impact is expected (Art. 11(2)).")
    if solution.ends_on < solution.starts_on:
        raise RefusedError("The work cannot end before it starts.", field="ends_on")
    if not solution.starts_on.year <= year <= solution.ends_on.year:
        raise RefusedError(f"Some of the work must fall in {year}.", field="starts_on")
    solution.save()
    figures = {"days": solution.workload_days, "budget": f"{solution.budget:,}"}
    events.SOLUTION_SAVED.record(actor, solution.programme, reference=solution.request.reference, **figures)
    return solution


@service(secretariat, _is_draft)
def remove_solution(actor: User, solution: Solution) -> Programme:
    events.SOLUTION_REMOVED.record(actor, solution.programme, reference=solution.request.reference)
    common.tell(actor, solution.request, f"was taken out of the draft {str(solution.programme).lower()}.")
    solution.delete()
    return solution.programme


def _has_solutions(actor: User, programme: Programme) -> None:
    if not programme.solutions.exists():
        raise RefusedError("Add at least one solution first.")


@service(secretariat, _is_draft, _has_solutions)
def put_programme(actor: User, programme: Programme, *, reasons: str, closes_on: date) -> Ballot:
    solutions = programme.solutions.select_related("request")
    if gone := [each.request.reference for each in solutions if not each.is_pursued]:
        raise RefusedError(f"Take out what is no longer a request for research: {listed(gone)}.")
    ballot = papers.put_to_ballot(actor, programme, reasons, closes_on)
    days, budget = sum(each.workload_days for each in solutions), sum(each.budget for each in solutions)
    events.PROGRAMME_PUT.record(actor, programme, days=days, budget=f"{budget:,}")
    return ballot


@service(secretariat, is_agreed)
def report_progress(actor: User, solution: Solution, *, progress: str) -> None:
    """For the yearly report, Art. 11(8)(a)."""
    require_text(progress, "progress", "Say how the work stands.")
    solution.progress = progress
    solution.save()
    events.PROGRESS.record(actor, solution.programme, reference=solution.request.reference, progress=progress)
