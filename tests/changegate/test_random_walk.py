"""Seeded random sequences of actions, through the API, by every role, while time passes."""

import random
from collections import Counter
from datetime import timedelta

import pytest
from django import forms
from django.apps import apps
from django.db.models import Q

from accounts.errors import RefusedError
from accounts.models import Event
from assessment.models import Assessment
from assessment.rules.selection import may_accept
from changegate import places, steps
from rfc import timeline
from rfc.choices import UNDECIDED
from rfc.models import Request, Window
from tests.world import BLOCKS, BUG_FIX, CONTENT, enter_times, in_days
from transparency import public
from voting.forms import VoteForm
from voting.models import UNDER_WAY, Ballot, Decision, Motion, Vote

LIVE = ["accepted", "implemented"]
STEPS = 200
UNRECORDED = {"Event", "Notice", "Session", "ContentType", "Permission"}
RARE = {
    "discard": 0.1,
    "withdraw": 0.1,
    "cancel": 0.15,
    "comment": 0.1,
    "share-cost": 0.1,
    "add-minute": 0.1,
    "try": 0.1,
    "ask": 0.1,
}
MODELS = [model for model in apps.get_models(include_auto_created=True) if model.__name__ not in UNRECORDED]


def everything():
    return [list(model.objects.order_by("pk").values_list()) for model in MODELS]


class Walk:
    def __init__(self, world, seed, time_machine):
        self.world, self.random, self.time_machine = world, random.Random(seed), time_machine
        self.users = [world.secretariat, world.staff, world.rival_staff, world.regulator, *world.voters]
        self.done = Counter()
        world.data_set()
        world.tribunal()

    def step(self):
        """Mostly what some home page asks for, so that requests get far; else anything, allowed or not."""
        chance, todo = self.random.random(), [step for step in steps.all_steps() if step.actor.people]
        if chance < 0.06 or not todo:
            self.create()
        elif chance < 0.12:
            self.time_machine.shift(timedelta(days=self.random.choice([1, 8, 16])))
        elif chance < 0.7:
            self.follow(self.random.choice(todo))
        else:
            self.anything()
        enter_times({rfc: number * 17 % 70 for number, rfc in enumerate(Request.objects.order_by("pk"), 1)})

    def create(self):
        kind = self.random.choice([{}, {}, {}, {"type": "I"}, {"type": "II"}, {"type": "IV"}, BUG_FIX])
        legal = {"legal_basis": "scalability", "binding_date": str(in_days(self.random.choice([420, 900])))}
        content = (
            CONTENT
            | kind
            | {"go_live": str(in_days(400)), "natures": ["coupling", "products"][self.random.randrange(2) :]}
        )
        self.call(self.world.staff, "post", "requests/", content | (legal if self.random.random() < 0.3 else {}))

    def follow(self, step):
        user = self.random.choice([user for user in self.users if step.is_for(user)])
        place = places.PLACES[type(step.subject).__name__.lower()]
        if step.what.startswith("Amend"):
            body = {
                "version": step.subject.version,
                "note": "Less.",
                "operations": [BLOCKS | {"factor": self.random.random() + 1}],
            }
            self.call(user, "patch", f"requests/{step.subject.reference}/", body)
            return
        if step.path.endswith("/edit/") and not step.what.startswith("Finish"):
            body = {"version": step.subject.version, "go_live": str(in_days(500))}
            self.call(user, "patch", f"requests/{step.subject.reference}/", body)
            return
        slugs = {"Vote": "vote", "Finish": "submit", "Meet": "settle", "Rule": "record-ruling"}
        slug = slugs.get(step.what.split()[0], step.path.split("/")[-2])
        self.act(user, place, places.find_action(place, slug), step.subject)

    def anything(self):
        user, place = (
            self.random.choice(self.users),
            places.PLACES[self.random.choice(["request"] * 4 + ["window", "ballot", "assessment"])],
        )
        if subjects := list(place.visible(user).order_by("pk")):
            subject = self.random.choice(subjects)
            allowed = places.offered(place, user, subject)
            actions = allowed if allowed and self.random.random() < 0.8 else place.actions
            [action] = self.random.choices(actions, [RARE.get(action.slug, 1) for action in actions])
            self.act(user, place, action, subject)

    def act(self, user, place, action, subject):
        try:
            action.service.check(user, subject)
            fields = list(action.form(actor=user, subject=subject))
        except RefusedError:
            fields = []
        body = {field.name: value for field in fields if (value := self.value_for(field)) is not None}
        if self.call(user, "post", f"{place.prefix}/{place.key_of(subject)}/{action.slug}/", body):
            self.done[action.slug] += 1

    def value_for(self, bound):
        field, rarely = bound.field, self.random.random() < 0.15
        if isinstance(bound.form, VoteForm):
            if bound.is_hidden:
                return None
            return "against" if self.random.random() < 0.08 else "for"
        if isinstance(field, forms.ChoiceField):
            values = [str(value) for value, _ in field.choices if value]
            if not values or (bound.value() and not rarely and bound.name != "type"):
                return None
            return values if field.widget.allow_multiple_selected else self.random.choice(values)
        if isinstance(field, forms.DateField):
            days = {"ready_by": 20, "closes_on": 5, "day": 0}.get(bound.name)
            keep = days is None and bound.value() and not rarely
            return None if keep else str(in_days(self.random.choice([30, 400, 600]) if days is None else days))
        if isinstance(field, forms.BooleanField):
            return rarely
        if isinstance(field, forms.IntegerField):
            return self.random.randint(1, 3)
        return None if isinstance(field, forms.FileField) else "Some text."

    def call(self, user, method, path, body):
        client = self.world.client(user)
        before, events = everything(), Event.objects.count()
        response = getattr(client, method)(f"/api/v1/{path}", body, content_type="application/json")
        assert response.status_code in (200, 201, 400, 403, 409), path
        changed, recorded = everything() != before, Event.objects.count() > events
        assert not changed or recorded, f"{path} changed something with no event"
        assert response.status_code < 400 or not (changed or recorded), f"{path} was refused, but left a trace"
        return response.status_code < 400


def assert_no_forbidden_state():
    for rfc in Request.objects.all():
        ballots = list(Ballot.objects.filter(motions__request=rfc, state__in=UNDER_WAY))
        assert len(ballots) == (rfc.state == "voting")
        assert rfc.escalated == rfc.escalations.exclude(stage="ended").exists()
        assert bool(rfc.consulted_since) == rfc.consultations.filter(concluded_on=None).exists()
        assert rfc.latest_revision.content == rfc.content
        assert not (rfc.type == "I" and rfc in public.requests())
        if rfc.state in ("accepted", "implemented", "in_research", "in_development"):
            assert rfc.decisions.last().outcome == "accepted"
        if rfc.state in UNDECIDED:
            assert (rfc.window is not None) == rfc.path.has_window
            assert steps.steps_of([rfc]), "nobody is asked to act on it"
        if rfc.state in ("submitted", "voting") and rfc.type == "III":
            assert rfc.window.starts_on <= rfc.go_live <= rfc.window.ends_on
            assert timeline.decide_by(rfc) and not rfc.missing
    for decision in Decision.objects.filter(decided_by="decision_body"):
        assert decision.motion.tally().result == "carried"
        assert decision.motion.ballot.state == "closed"
        if decision.outcome == "postponed" and decision.motion.revision.content["legal_basis"]:
            assert str(decision.go_live) <= decision.motion.revision.content["binding_date"]
    for assessment in Assessment.objects.filter(state="done"):
        standing = assessment.entries.filter(outcome="accepted", request__window=assessment.window)
        # A ruling binds whatever the assessment says, and a later withdrawal is the originator's right.
        if not standing.filter(Q(request__escalations__isnull=False) | ~Q(request__state__in=LIVE)).exists():
            members = frozenset(standing.values_list("rank", flat=True))
            assert may_accept(members, assessment.cannot_wait(), assessment.passes())
    for vote in Vote.objects.exclude(motion__ballot__closed_at=None):
        assert vote.created_at <= vote.motion.ballot.closed_at


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_no_sequence_of_actions_reaches_a_forbidden_state_or_changes_anything_unrecorded(world, time_machine, seed):
    walk = Walk(world, seed, time_machine)
    for number in range(STEPS):
        walk.step()
        if number % 4 == 0:
            assert_no_forbidden_state()
    assert_no_forbidden_state()
    assert len(walk.done) >= 12, walk.done
    assert Motion.objects.exclude(result="").count() >= 3

    pages = [row for model in (Request, Window, Ballot, Decision) for row in model.objects.all()]
    pages = [row for row in pages if not getattr(row, "discarded", False)]
    for user in (world.secretariat, world.voters[0]):
        client = world.client(user)
        for row in [*pages, *Assessment.objects.visible_to(user)]:
            is_anothers_draft = getattr(row, "state", "") == "draft" and user.party != row.originator
            assert client.get(row.get_absolute_url()).status_code == (404 if is_anothers_draft else 200)
