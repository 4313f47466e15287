"""The home page, and a request's page."""

from django.contrib.auth.decorators import login_not_required
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

import transparency.views.overview
from accounts.models import Event, User
from assessment.impact import fit
from assessment.impact.models import ASSESSED, COMBINED_TRIAL, Assessment
from assessment.monitoring.models import Breach
from changegate import steps
from changegate.operating import health
from changegate.pages import first_day, main_action
from changegate.pages.stages import stages_of
from changegate.pages.standing import Standing
from core import audit
from core.web.lists import worked_out_page
from core.web.views import user_of
from rfc import display, events, ranking, tables, timeline
from rfc.choices import UNDECIDED, State
from rfc.models import Request, SuppliedTable
from rfc.services import windows
from transparency.public import withholding
from voting import projections
from voting.models import Ballot

ON_THE_HOME_PAGE = 10


@login_not_required
def home(request: HttpRequest) -> HttpResponse:
    if not request.user.is_authenticated:
        return transparency.views.overview.home(request)
    user = user_of(request)
    requests = Request.objects.visible_to(user).in_brief()
    if user.may_originate:
        joined = Request.joined_by.through.objects.filter(party=user.party).values("request")
        requests = requests.filter(Q(originator=user.party) | Q(pk__in=joined))
    waiting = steps.steps_for(user)
    page = worked_out_page(request, waiting, lambda step: f"{step.what} {step.subject}", "step")
    context = {
        "steps": page,
        "overdue": sum(step.overdue for step in page.paginator.object_list),
        "requests": requests[:ON_THE_HOME_PAGE],
    }
    if user.is_secretariat:
        context |= {"needs": first_day.needs(), "faults": health.known_faults()}
    elif user.oversees:  # the secretariat has them as steps
        context["open_breaches"] = Breach.objects.filter(closed_on=None).with_steps()
    return render(request, "home.html", context)


def request_page(request: HttpRequest, reference: str) -> HttpResponse:
    user = user_of(request)
    rfc = get_object_or_404(Request.objects.visible_to(user), reference=reference)
    assessments = list(Assessment.objects.visible_to(user).filter(assessed__request=rfc).in_brief())
    ASSESSED.load(assessments)
    COMBINED_TRIAL.load(assessments)
    standing, next_steps = Standing(rfc), steps.steps_on(rfc)
    context = {
        "rfc": rfc,
        "standing": standing,
        "stages": stages_of(standing),
        "buttons": main_action.of_request(standing, next_steps, user),
        "may_assign": windows.assign_window.allows(user, rfc),
        "undecided": rfc.state in UNDECIDED,
        "steps": next_steps,
        "deadlines": timeline.deadlines(rfc),
        "rank": ranking.rank_of(rfc),
        "facts": display.described(rfc.content),
        "missing": rfc.missing if rfc.state in (State.DRAFT, *UNDECIDED) else [],
        "missed_binding_date": timeline.missed_binding_date(rfc),
        "findings": fit.findings_on(rfc),
        "attachments": rfc.attachments.filter(removed=False),
        "tables": tables.of_request(rfc, SuppliedTable.objects.visible_to(user)),
        "assessments": assessments,
        "projections": projections.of_request(rfc),
        "is_public": withholding.requests().filter(pk=rfc.pk).exists(),
        "events": history_of(rfc, user),
    }
    return render(request, "request.html", context)


def history_of(rfc: Request, user: User) -> list[Event]:
    """Its own events, and those of its window's assessments and of its ballots. A draft's stay with its party."""
    assessments = Assessment.objects.filter(assessed__request=rfc, party=None)
    found = audit.history(rfc, *assessments, *Ballot.objects.filter(motions__request=rfc))
    if user.party != rfc.originator:
        found = found.exclude(code__in=events.OF_A_DRAFT)
    return [event for event in found.order_by("-pk") if event.data.get("reference", rfc.reference) == rfc.reference]
