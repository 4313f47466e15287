"""The settings and the parties. Everyone signed in may read them, and the secretariat keeps them."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts import clock
from accounts.forms import PolicyForm
from accounts.models import Algorithm, MemberState, Party
from changegate.places import GENERAL
from voting.electorate import present_seats
from voting.models import Arbitrator
from voting.rules.tally import electorate_faults
from voting.rules.tribunal import roster_faults
from voting.services.escalating import sitting_arbitrators

POLICY_FORMS = {action.slug: action.form for action in GENERAL.actions if issubclass(action.form, PolicyForm)}


def policies_page(request: HttpRequest) -> HttpResponse:
    policies = [_policy(slug, form) for slug, form in POLICY_FORMS.items()]
    return render(request, "policies.html", {"policies": policies})


def _policy(slug: str, form: type[PolicyForm]) -> dict[str, Any]:
    columns = []
    for algorithm in form.policy.algorithms:
        label, current = Algorithm(algorithm).label, form.policy.in_force(algorithm)
        versions = [
            {
                "label": version.label,
                "values": list(form.described(version.values)),
                "in_force": version == current,
                "coming": version.starts_on and version.starts_on > clock.today(),
            }
            for version in reversed(form.policy.versions(algorithm))
        ]
        columns.append({"algorithm": algorithm, "label": label, "versions": versions})
    return {"title": form.policy.title, "slug": slug, "columns": columns}


def parties_page(request: HttpRequest) -> HttpResponse:
    context = {
        "parties": Party.objects.prefetch_related("vote_shares__state"),
        "states": MemberState.objects.all(),
        "faults": {label: electorate_faults(present_seats(algorithm)) for algorithm, label in Algorithm.choices},
        "arbitrators": Arbitrator.objects.all(),
        "roster_faults": roster_faults([each.as_member for each in sitting_arbitrators()]),
    }
    return render(request, "parties.html", context)
