"""The parties with their vote shares, and the tribunal. Everyone signed in may read them."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import Algorithm, MemberState, Party
from voting.electorate import present_seats
from voting.models import Arbitrator
from voting.rules.tally import electorate_faults
from voting.rules.tribunal import roster_faults
from voting.services.escalating import sitting_arbitrators


def parties_page(request: HttpRequest) -> HttpResponse:
    context = {
        "parties": Party.objects.prefetch_related("vote_shares__state"),
        "states": MemberState.objects.all(),
        "faults": {label: electorate_faults(present_seats(algorithm)) for algorithm, label in Algorithm.choices},
        "arbitrators": Arbitrator.objects.all(),
        "roster_faults": roster_faults([each.as_member for each in sitting_arbitrators()]),
    }
    return render(request, "voting/parties.html", context)
