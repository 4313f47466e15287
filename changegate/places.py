"""Every action of every app, by the kind of subject that it acts on."""

from dataclasses import replace
from typing import Any

from django.db.models import Model
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse

import accounts.actions
import assessment.actions
import corrective.actions
import rfc.actions
import roadmap.actions
import transparency.actions
import voting.actions
from accounts.models import Party, User
from core.action import Action, Place
from core.errors import ForbiddenError, RefusedError
from rfc.models import Request, Window
from transparency.actions import PUBLISH
from voting.models import Ballot

GENERAL = Place(
    "general",
    "actions",
    [
        *accounts.actions.GENERAL,
        *rfc.actions.GENERAL,
        *assessment.actions.GENERAL,
        *voting.actions.GENERAL,
        *roadmap.actions.GENERAL,
        *corrective.actions.GENERAL,
        *transparency.actions.GENERAL,
    ],
)
PLACES = {
    place.name: place
    for place in (
        GENERAL,
        Place(
            "request",
            "requests",
            [
                *assessment.actions.ON_REQUEST,
                *voting.actions.ON_REQUEST,
                PUBLISH,
                *roadmap.actions.ON_REQUEST,
                *corrective.actions.ON_REQUEST,
                *rfc.actions.ON_REQUEST,
            ],
            Request.objects.visible_to,
            key="reference",
        ),
        Place(
            "window",
            "windows",
            [*assessment.actions.ON_WINDOW, *voting.actions.ON_WINDOW, *rfc.actions.ON_WINDOW],
            lambda user: Window.objects.all(),
        ),
        Place("ballot", "ballots", [*voting.actions.ON_BALLOT, PUBLISH], lambda user: Ballot.objects.all()),
        Place(
            "party", "parties", [*accounts.actions.ON_PARTY, *voting.actions.ON_PARTY], lambda user: Party.objects.all()
        ),
        *accounts.actions.PLACES,
        *assessment.actions.PLACES,
        *voting.actions.PLACES,
        *transparency.actions.PLACES,
        *roadmap.actions.PLACES,
        *corrective.actions.PLACES,
    )
}

PLACES |= {  # the two causes of a corrective measure
    name: replace(PLACES[name], actions=[corrective.actions.FIND, *PLACES[name].actions])
    for name in ("breach", "assessment")
}
PLACES["measure"] = replace(PLACES["measure"], actions=[*transparency.actions.ON_MEASURE, *PLACES["measure"].actions])


def find_action(place: Place, slug: str) -> Action:
    for action in place.actions:
        if action.slug == slug:
            return action
    raise Http404


def find_subject(place: Place, user: User, key: object) -> tuple[Any, ...]:
    """The service's positional arguments after the actor. What the user may not see answers as if it were not there."""
    return (get_object_or_404(place.visible(user), **{place.key: key}),) if place.visible else ()


def refusal(action: Action, user: User, subject: tuple[Any, ...]) -> RefusedError | None:
    """Why the action cannot be taken now. Raises if it is not this user's to take at all."""
    try:
        action.service.check(user, *subject)
    except ForbiddenError:
        raise
    except RefusedError as error:
        return error
    return None


def offered(place: Place, user: User, subject: Model) -> list[Action]:
    return [action for action in place.actions if action.service.allows(user, subject)]


def path_of(place: Place, slug: str, subject: Model | None = None) -> str:
    return reverse(f"{place.name}-action", args=[place.key_of(subject), slug] if subject else [slug])
