"""A window's page, and the calendar feed."""

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.models import Token
from accounts.services.tokens import user_of_token
from assessment.impact import fit, staleness
from assessment.impact.assumptions.reading import undecided
from assessment.impact.models import ASSESSED, Assessment
from assessment.impact.results import Results, results_of
from changegate import steps
from changegate.pages import main_action, window_table
from core.web import downloads
from core.web.lists import worked_out_page
from core.web.views import page_of, user_of
from rfc import ranking, window_calendar
from rfc.models import TO_ASSESS, Window
from voting import readiness
from voting.meetings import invitations
from voting.models import Ballot

ASSESSMENTS_A_PAGE = 5
ROWS_A_PAGE = 50


def window_page(request: HttpRequest, pk: int) -> HttpResponse:
    window = get_object_or_404(Window, pk=pk)
    ranks, latest = ranking.ranked(window), staleness.latest(pk)
    assessments = page_of(request, window.assessments.in_brief(), ASSESSMENTS_A_PAGE, "assessments")
    ASSESSED.load(assessments)
    results = results_of(latest, as_finished=not undecided(latest)) if latest else Results({})
    listed, others = window_table.rows_of(window, latest)
    columns = window_table.columns(results)
    rows = worked_out_page(
        request, listed, lambda row: f"{row.rfc} {row.rfc.originator}", "request", columns, ROWS_A_PAGE
    )
    next_steps = steps.steps_of(TO_ASSESS.of(pk)[::-1])
    has_report = any(each.state == Assessment.State.DONE for each in (*filter(None, [latest]), *assessments))
    editions = window.public_reports.exclude(document=None)
    context = {
        "window": window,
        "headline": window_table.headline(listed),
        "buttons": main_action.of_window(window, next_steps, user_of(request), has_report=has_report),
        "rows": rows,
        "latest": latest,
        "results": window_table.with_sets_of(listed, results),
        "ranks": ranks,
        "findings": fit.Findings(conflicts=fit.conflicts_within(window)),
        "others": page_of(request, others, name="earlier"),
        "steps": next_steps,
        "assessments": assessments,
        "objections": staleness.objections(latest) if latest and not _has_sound_ballot(window) else [],
        "newer_days": staleness.newer_days(latest) if latest else [],
        "has_report": has_report,
        "public_editions": editions.values_list("edition", flat=True) if user_of(request).oversees else [],
        "ballots": Ballot.objects.filter(assessment__in=[each.pk for each in assessments]).defer("electorate"),
    }
    return render(request, "window.html", context)


def _has_sound_ballot(window: Window) -> bool:
    """One whose voting has ended stands, even if its assessment has gone stale since."""
    ballot = readiness.ballot_ahead_of(window)
    return bool(ballot and ballot.assessment and ballot.assessment.window == window and not readiness.why_void(ballot))


@login_not_required
def calendar_feed(request: HttpRequest, secret: str) -> HttpResponse:
    """Calendar programs cannot sign in, so the address holds a token that can do nothing else."""
    if not (user := user_of_token(secret, Token.Use.CALENDAR)):
        raise Http404
    own = [
        (step.key, f"{step.what}: {step.subject}", step.due, step.path) for step in steps.steps_for(user) if step.due
    ]
    return downloads.calendar("Changegate", [*own, *window_calendar.deadlines()], invitations.for_the_feed(user))
