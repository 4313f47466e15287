"""The dated settings of every app. Everyone signed in may read them, and the secretariat keeps them."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts import clock
from accounts.models import Algorithm
from changegate.places import GENERAL
from core.policies import Version, version_on
from core.policy_form import PolicyForm

POLICY_FORMS = {action.slug: action.form for action in GENERAL.actions if issubclass(action.form, PolicyForm)}


def policies_page(request: HttpRequest) -> HttpResponse:
    policies = [_policy(slug, form) for slug, form in POLICY_FORMS.items()]
    return render(request, "policies.html", {"policies": policies})


def _policy(slug: str, form: type[PolicyForm]) -> dict[str, Any]:
    columns = []
    for algorithm in form.policy.algorithms:
        versions = form.policy.versions(algorithm)
        rows = [
            {"version": each, "values": list(form.described(each.values)), "standing": _standing(each, versions)}
            for each in reversed(versions)
        ]
        columns.append({"algorithm": algorithm, "label": Algorithm(algorithm).label, "versions": rows})
    return {"title": form.policy.title, "slug": slug, "columns": columns}


def _standing(version: Version[Any], versions: list[Version[Any]]) -> str:
    if version == version_on(clock.today(), versions):
        return "In force"
    starts_on = version.starts_on
    coming = starts_on and starts_on > clock.today() and version == version_on(starts_on, versions)
    return "Coming" if coming else "Superseded"
