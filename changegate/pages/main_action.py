"""A page's one main action, which depends on who reads it and on the stage. Its other actions go in a menu."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.db.models import Model
from django.urls import reverse

from accounts.models import User
from assessment.impact.models import Assessment
from changegate import places
from changegate.pages.standing import Standing
from core.steps import Step
from rfc.choices import State
from rfc.models import Window
from rfc.services import writing
from voting import readiness
from voting.models import UNDER_WAY, Ballot

# What settles a step that is taken outside Changegate, or on the request's own page. The first on offer is taken.
_SETTLING = ("record-ruling", "settle", "withdraw")


class Button(NamedTuple):
    title: str
    path: str


class Buttons(NamedTuple):
    main: Button | None
    is_due: bool  # the procedure waits for this reader to press it
    others: list[Button]


def offered(place: str, subject: Model, user: User) -> dict[str, Button]:
    """What this user can do to the subject now, by slug."""
    kind = places.PLACES[place]
    return {each.slug: Button(each.title, kind.path(each.slug, subject)) for each in kind.offered(user, subject)}


def choose(due: Iterable[Button], useful: Iterable[Button], actions: Iterable[Button]) -> Buttons:
    """The main button is the first that is due, or else the first that is useful. The other actions go in the menu."""
    pressing = next(iter(due), None)
    main = pressing or next(iter(useful), None)
    return Buttons(main, pressing is not None, [each for each in actions if not main or each.path != main.path])


def due_from(steps: Sequence[Step], user: User, here: str) -> list[Button]:
    return [Button(step.button, step.path) for step in steps if step.is_for(user) and step.path != here]


def of_window(window: Window, steps: Sequence[Step], user: User, *, has_report: bool) -> Buttons:
    ballot = readiness.ballot_ahead_of(window)
    useful = [_see(ballot)] if ballot else [_window_report(window.pk)] * has_report
    return choose(due_from(steps, user, window.get_absolute_url()), useful, offered("window", window, user).values())


def of_assessment(assessment: Assessment, user: User, *, ready_for_ballot: bool) -> Buttons:
    actions, window = offered("assessment", assessment, user), assessment.window
    due = [actions[slug] for slug in ("import-times", "resume") if slug in actions]
    useful = []
    if window and assessment.state == Assessment.State.DONE:
        if ready_for_ballot and user.is_secretariat:
            due.append(Button("Open the ballot", places.PLACES["window"].path("open-ballot", window)))
        if ballot := assessment.ballots.filter(state__in=UNDER_WAY).only("pk").first():
            useful.append(_see(ballot))
        useful.append(_window_report(window.pk))
    return choose(due, useful, actions.values())


def _see(ballot: Ballot) -> Button:
    return Button("See the ballot", ballot.get_absolute_url())


def _window_report(pk: int) -> Button:
    return Button("Read the report on the window", reverse("window-report", args=[pk]))


def of_request(standing: Standing, steps: Sequence[Step], user: User) -> Buttons:
    rfc = standing.rfc
    actions = offered("request", rfc, user)
    actions.pop("comment", None)  # its form is on the page
    if writing.save_draft.allows(user, rfc) or writing.amend.allows(user, rfc):
        title = "Edit the draft" if rfc.state == State.DRAFT else "Amend the request"
        actions = {"edit": Button(title, reverse("request-edit", args=[rfc.reference]))} | actions
    due = due_from(steps, user, rfc.get_absolute_url())
    if "submit" in actions and rfc.state == State.DRAFT and not rfc.missing and not any(s.overdue for s in steps):
        due.insert(0, actions["submit"])
    if any(step.is_for(user) and step.path == rfc.get_absolute_url() for step in steps):
        slugs = _SETTLING if rfc.is_corrective and not rfc.escalated else _SETTLING[:2]
        due += [actions[slug] for slug in slugs if slug in actions]
    return choose(due, _useful(standing, actions), actions.values())


def _useful(standing: Standing, actions: dict[str, Button]) -> Iterator[Button]:
    """The buttons that the reader most likely came for, when no step is due."""
    rfc = standing.rfc
    if standing.motion:
        yield _see(standing.motion.ballot)
    if "edit" in actions and standing.proposal in ("", "amended"):
        yield actions["edit"]
    if standing.assessment and rfc.state == State.SUBMITTED:
        yield Button("See the assessment", standing.assessment.get_absolute_url())
    if rfc.state != State.SUBMITTED and (decision := rfc.decisions.defer("report").order_by("pk").last()):
        yield Button("Read the decision's report", decision.get_absolute_url())
    if "join" in actions:
        yield actions["join"]
    if rfc.window and rfc.state == State.SUBMITTED:
        yield Button("See its window", rfc.window.get_absolute_url())
