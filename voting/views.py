from io import BytesIO

from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from accounts import audit
from accounts.web import page_of, user_of
from rfc.choices import State
from rfc.models import Request
from voting import report, snapshot
from voting.dashboard import ballot_card
from voting.models import UNDER_WAY, Ballot, Decision, Motion


def dashboard(request: HttpRequest) -> HttpResponse:
    under_way = Ballot.objects.filter(state__in=UNDER_WAY).order_by("closes_on", "pk")
    context = {
        "cards": [ballot_card(ballot, user_of(request)) for ballot in under_way],
        "page": page_of(request, Ballot.objects.exclude(state__in=UNDER_WAY)),
    }
    return render(request, "voting/dashboard.html", context)


def ballot_page(request: HttpRequest, pk: int) -> HttpResponse:
    ballot = get_object_or_404(Ballot, pk=pk)
    context = {"ballot": ballot, "card": ballot_card(ballot, user_of(request)), "events": audit.history(ballot)}
    return render(request, "voting/ballot.html", context)


def motion_tally(request: HttpRequest, pk: int) -> HttpResponse:
    """Polled on its own, so that another's vote never redraws a form."""
    motion = get_object_or_404(Motion, pk=pk)
    return render(request, "voting/_tally.html", {"motion": motion, "vote": snapshot.of_vote(motion)})


def draft_report(request: HttpRequest, reference: str, pdf: bool = False) -> HttpResponseBase:
    rfc = get_object_or_404(Request.objects.exclude(state=State.DRAFT), reference=reference)
    return report_response(request, snapshot.of_request(rfc), pdf=pdf, back=rfc.get_absolute_url())


def decision_report(request: HttpRequest, pk: int, pdf: bool = False) -> HttpResponseBase:
    decision = get_object_or_404(Decision, pk=pk)
    return report_response(request, decision.report, pdf=pdf, back=decision.request.get_absolute_url())


def report_response(
    request: HttpRequest, facts: snapshot.Snapshot, *, pdf: bool, back: str, edition: str = ""
) -> HttpResponseBase:
    document = report.document(facts, edition)
    if pdf:
        return FileResponse(BytesIO(report.as_pdf(document)), filename=f"{facts['reference']}-report.pdf")
    return render(request, "voting/report.html", {"document": document, "facts": facts, "back": back})
