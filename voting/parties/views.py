from contextlib import suppress
from io import BytesIO

from django.core.exceptions import PermissionDenied, ValidationError
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render

from accounts import clock
from accounts.models import Algorithm, Party
from core.web.fields import DayField
from core.web.views import user_of
from voting.electorate import all_states, present_seats, seats_on
from voting.lists import PartyList
from voting.models import Arbitrator
from voting.parties import grid
from voting.parties.workbook import writing
from voting.rules.tally import electorate_faults
from voting.rules.tribunal import roster_faults
from voting.services.escalating import sitting_arbitrators


def parties_page(request: HttpRequest) -> HttpResponse:
    """The parties, the States and the tribunal. Everyone signed in may read them."""
    today, lacks = clock.today(), grid.lacking_voters()
    seats = {label: present_seats(algorithm) for algorithm, label in Algorithm.choices}
    votes_for: dict[int, dict[str, None]] = {}
    for seat in (seat for each in seats.values() for seat in each):
        votes_for.setdefault(seat.party, {})[seat.state] = None
    page = PartyList.page(request, Party.objects.all())
    context = {
        "today": today,
        "page": page,
        "parties": [(party, list(votes_for.get(party.pk, ())), lacks.get(party.pk)) for party in page],
        "states": all_states(),
        "faults": {label: electorate_faults(each) for label, each in seats.items()},
        "arbitrators": Arbitrator.objects.all(),
        "roster_faults": roster_faults([each.as_member for each in sitting_arbitrators()]),
    }
    return render(request, "voting/parties.html", context)


def workbook(request: HttpRequest, template: bool = False) -> FileResponse:
    if not user_of(request).is_secretariat:
        raise PermissionDenied("Only the secretariat keeps the parties and their people.")
    content, name = (writing.template(), "template") if template else (writing.export(), clock.today())
    return FileResponse(BytesIO(content), as_attachment=True, filename=f"parties-{name}.xlsx")


def shares_page(request: HttpRequest) -> HttpResponse:
    day = today = clock.today()
    with suppress(ValidationError):
        day = DayField().clean(request.GET.get("on"))
    algorithm = Algorithm.INTRADAY if request.GET.get("algorithm") == Algorithm.INTRADAY else Algorithm.DAY_AHEAD
    seats, lacks = seats_on(day, algorithm), grid.lacking_voters()
    silent = sorted({(seat.party_name, lacks[seat.party]) for seat in seats if seat.party in lacks})
    context = {
        "day": day,
        "algorithm": algorithm,
        "algorithms": Algorithm.choices,
        "coming": [each for each in grid.days_of_change() if each > today],
        "grids": grid.grids(day, algorithm, lacks),
        "faults": electorate_faults(seats),
        "voting": len({seat.party for seat in seats}),
        "silent": silent,
        "invited": sum(lack == grid.INVITED for _, lack in silent),
    }
    return render(request, "voting/shares.html", context)
