from dataclasses import replace
from io import BytesIO

from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.text import slugify
from django.views.decorators.http import require_POST
from django_htmx.http import HTMX_STOP_POLLING

from accounts.models import User
from core import audit
from core.errors import RefusedError
from core.web.views import page_of, user_of
from rfc.choices import State
from rfc.models import Request, Window
from voting import readiness, roll_call, snapshot
from voting.dashboard import ballot_cards
from voting.forms import VoteForm
from voting.lists import PastBallotList
from voting.models import MOTIONS, UNDER_WAY, Ballot, Decision, caveats_of
from voting.report import Document, as_pdf
from voting.report import request as on_request
from voting.report import window as on_window
from voting.services import votes

CARDS_A_PAGE = 5
SETTLED = (State.ACCEPTED, State.IMPLEMENTED, State.REJECTED, State.AMENDMENT_REQUESTED, State.IN_RESEARCH)


def dashboard(request: HttpRequest) -> HttpResponse:
    under_way = Ballot.objects.filter(state__in=UNDER_WAY).with_assessment().order_by("closes_on", "pk")
    past = Ballot.objects.exclude(state__in=UNDER_WAY).defer("electorate")
    shown = page_of(request, under_way, CARDS_A_PAGE, "open")
    context = {
        "shown": shown,
        "cards": ballot_cards(list(shown), user_of(request)),
        "page": PastBallotList.page(request, past),
    }
    return render(request, "voting/dashboard.html", context)


def ballot_page(request: HttpRequest, pk: int) -> HttpResponse:
    ballot = get_object_or_404(Ballot.objects.with_assessment(), pk=pk)
    (card,) = ballot_cards([ballot], user_of(request))
    context: dict[str, object] = {"ballot": ballot, "card": card, "cards": [card], "events": audit.history(ballot)}
    context["roll_call"] = roll_call.blocks(ballot)
    return render(request, "voting/ballot.html", context)


@require_POST
def cast(request: HttpRequest) -> HttpResponse:
    """Each ballot on the page takes its own votes, whatever becomes of the others'."""
    user = user_of(request)
    shown = list(
        Ballot.objects.filter(pk__in=[pk for pk in request.POST.getlist("ballot") if pk.isdecimal() and len(pk) < 10])
    )
    answers = [(ballot, answer) for ballot in shown if (answer := _cast_on(ballot, user, request.POST))]
    for ballot, (level, text) in answers:
        messages.add_message(request, level, f"{ballot}. {text}")
    if not answers:
        messages.warning(request, votes.NO_NEW_CHOICE)
    page = request.POST.get("open", "")
    back = reverse("ballots") + f"?open={page}" * (page.isdecimal() and page != "1")
    return redirect(next((ballot for ballot in shown if str(ballot.pk) == request.POST.get("next")), back))


def _cast_on(ballot: Ballot, user: User, posted: QueryDict) -> tuple[int, str] | None:
    """What to tell the voter, and at which level. None if they chose nothing new on it."""
    form = VoteForm(posted, actor=user, subject=ballot, prefix=str(ballot.pk))
    if not form.is_valid():
        return messages.ERROR, "Your votes were not recorded. Choose for, against or abstain."
    arguments = form.arguments()
    if form.controls and not arguments["choices"]:
        return None
    try:
        receipt = votes.cast_votes(user, ballot, **arguments)
    except RefusedError as error:
        return messages.ERROR, f"Your votes were not recorded. {error}"
    return messages.WARNING if receipt.not_taken else messages.SUCCESS, str(receipt)


def tallies(request: HttpRequest, pk: int) -> HttpResponse:
    """Polled on their own, so that another's vote never redraws a form."""
    ballot = get_object_or_404(Ballot, pk=pk)
    readiness.load_ballots([ballot])
    each = ({"motion": motion, "vote": snapshot.of_vote(motion), "polled": True} for motion in MOTIONS.of(ballot))
    html = "".join(render_to_string("voting/_tally.html", context) for context in each)
    return HttpResponse(html, status=200 if ballot.takes_votes else HTMX_STOP_POLLING)


def draft_report(request: HttpRequest, reference: str, pdf: bool = False) -> HttpResponseBase:
    """Once a decision has settled the request, this is that decision's report."""
    rfc = get_object_or_404(Request.objects.exclude(state=State.DRAFT), reference=reference)
    if rfc.state in SETTLED and (decision := rfc.decisions.last()):
        return decision_report(request, decision.pk, pdf)
    document = on_request.document(snapshot.of_request(rfc))
    return _internal(request, document, pdf, f"{reference}-report", rfc)


def decision_report(request: HttpRequest, pk: int, pdf: bool = False) -> HttpResponseBase:
    decision = get_object_or_404(Decision, pk=pk)
    document = replace(on_request.document(snapshot.frozen(decision)), warnings=[*filter(None, [decision.caveat])])
    return _internal(request, document, pdf, f"{decision.request.reference}-report", decision.request)


def window_report(request: HttpRequest, pk: int, pdf: bool = False) -> HttpResponseBase:
    window = get_object_or_404(Window, pk=pk)
    if not (rounds := snapshot.of_window(window)):
        raise Http404("The window has no finished assessment.")
    document = on_window.document(str(window), rounds)
    standing = Decision.objects.filter(motion__ballot__assessment__window=window).exclude(challenge__set_aside=True)
    document = replace(document, warnings=[*document.warnings, *caveats_of(standing)])
    return _internal(request, document, pdf, f"{slugify(str(window))}-report", window)


def _internal(
    request: HttpRequest, document: Document, pdf: bool, file_name: str, subject: Request | Window
) -> HttpResponseBase:
    """Mark the document as internal. It may name type I requests, so it must not be taken for the public edition."""
    document = replace(document, mark=document.mark or "Internal copy. Not the public edition")
    if pdf:
        return FileResponse(BytesIO(as_pdf(document)), filename=f"{file_name}.pdf")
    up = "Back to the request" if isinstance(subject, Request) else "Back to the window"
    return report_page(request, document, {up: subject.get_absolute_url()})


def report_page(request: HttpRequest, document: Document, links: dict[str, str]) -> HttpResponse:
    return render(request, "voting/report.html", {"document": document, "links": links})
