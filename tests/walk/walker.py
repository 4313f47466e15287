"""Seeded random sequences of actions, by every role, while time passes.

An action goes through the API or its page. A page may be sent twice, or be left open and sent much later.
"""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.apps import apps
from django.urls import resolve

from accounts.models import Event, User
from assessment.market_data.models import ProductionDay
from changegate import places, steps
from core.errors import RefusedError
from rfc.forms.operations import OperationRows
from rfc.models import Request
from tests.assessment import production
from tests.corrective.trouble import Trouble
from tests.forms import Browser
from tests.sessions import store
from tests.transparency.helpers import document, respond, version
from tests.walk.claims import assert_stored
from tests.world import BLOCKS, CONTENT, fresh, in_days, session_bytes
from transparency.public import consultations
from transparency.services import library
from voting.forms import VoteForm
from voting.models import Ballot

UNRECORDED = {"Event", "Notice", "Session", "ContentType", "Permission", "CacheEntry"}
MODELS = [model for model in apps.get_models(include_auto_created=True) if model.__name__ not in UNRECORDED]
SUBJECTS = [*["request"] * 5, "window", "ballot", "assessment", "breach", "measure", "response", "party"]
SETTINGS = ["set-voting", "set-thresholds", "set-growth", "set-windows"]
WEIGHTS = {
    "give-proxy": 4,
    "open-consultation": 3,
    "set-shares": 0,
    "attach": 0,
    "import-times": 0,
    "replay": 0,
}
WEIGHTS |= {"add-paper": 0}
WEIGHTS |= dict.fromkeys(["discard", "withdraw", "cancel", "comment", "share-cost", "add-minute", "try", "ask"], 0.1)
DAYS_AHEAD = {"ready_by": 20, "closes_on": 9, "respond_by": 9, "day": 0, "submitted_on": 0, "last_day": 30}


def everything():
    return [list(model.objects.order_by("pk").values_list()) for model in MODELS]


@dataclass
class Sent:
    """A filled form."""

    user: User
    slug: str
    subject: Any
    typed: dict
    page: Any = None


class Walk:
    def __init__(self, world, seed, time_machine):
        self.world, self.random, self.time_machine = world, random.Random(seed), time_machine
        self.users = [world.secretariat, world.staff, world.rival_staff, world.regulator, *world.voters]
        self.browsers = {user: Browser(user) for user in self.users}
        self.done, self.left_open, self.texts = Counter(), [], 0
        self.slugs = []  # of what was sent in this step
        self.trouble = Trouble(world, time_machine)
        self.trouble.uses("2027-05-01", "complex", {world.nemo: 300, world.rival: 100})
        self.measure = self.trouble.accepted()
        world.tribunal()

    def step(self):
        self.slugs, moves = [], self.moves()
        self.random.choices(list(moves), list(moves.values()))[0]()
        self.trouble.run()

    def moves(self):
        """Mostly what some home page asks for, so that requests get far; else anything, allowed or not."""
        return {
            self.follow: 50,
            self.anything: 18,
            self.create: 7,
            self.send_late: 6,
            self.wait: 5,
            self.use_a_proxy: 5,
            self.answer_a_consultation: 4,
            self.schedule_a_setting: 3,
            self.tend_a_measure: 3,
            self.correct: 2,
        }

    def wait(self, days=(1, 8, 16)):
        self.time_machine.shift(timedelta(days=self.random.choice(days)))
        for user, browser in self.browsers.items():
            browser.client.force_login(user)  # or their sessions would lapse

    def create(self):
        kind = self.random.choice(["III", "III", "III", "I", "II", "IV"])
        go_live = in_days(20 if kind == "I" else self.random.choice([420, 600]))
        content = CONTENT | {"type": kind, "go_live": str(go_live), "title": self.text(), "operations": self.change()}
        if self.random.random() < 0.3:
            content |= {"legal_basis": "scalability", "binding_date": str(in_days(self.random.choice([620, 900])))}
        if self.random.random() < 0.15:
            content |= {"type": "II", "purposes": ["bug_fix"], "operations": [], "go_live": str(in_days(20))}
        rows = dict(OperationRows.as_data(content.pop("operations")).lists())
        page, before = self.browsers[self.world.staff].open("/requests/new/"), Request.objects.count()
        for button in self.random.choice([["save"], ["submit"], ["save", "submit", "submit"]]):
            page.send(**content, **rows, do=button)
        assert Request.objects.count() == before + 1
        self.slugs.append("submit")

    def follow(self):
        todo = [(step, user) for step in steps.all_steps() for user in self.users if step.is_for(user)]
        if not todo:
            self.create()
            return
        step, user = self.random.choice(todo)
        verb, address = step.what.split()[0], resolve(step.path.partition("?")[0].partition("#")[0])
        slug = {"Vote": "vote", "Finish": "submit", "Meet": "settle", "Rule": "record-ruling"}.get(verb)
        if slug:
            self.act(user, places.PLACES[type(step.subject).__name__.lower()], slug, step.subject)
        elif address.url_name == "request-edit":
            edit = {"operations": self.change()} if verb == "Amend" else {"go_live": str(in_days(500))}
            body = edit | {"version": step.subject.version, "note": "Less."}
            self.call(Sent(user, "amend", step.subject, body), "patch", f"requests/{step.subject.reference}/")
        elif (place := address.kwargs.get("place")) and place.visible:
            self.act(user, place, address.kwargs["slug"], *place.find_subject(user, address.kwargs["key"]))

    def anything(self, kinds=SUBJECTS):
        user = self.random.choice([self.world.secretariat] * 4 + self.users)
        place = places.PLACES[self.random.choice(kinds)]
        if subjects := list(place.visible(user).order_by("pk")):
            subject = self.random.choice(subjects)
            allowed = [each for each in place.offered(user, subject) if WEIGHTS.get(each.slug, 1)]
            actions = allowed if allowed and self.random.random() < 0.8 else place.actions
            [action] = self.random.choices(actions, [WEIGHTS.get(action.slug, 1) for action in actions])
            self.act(user, place, action.slug, subject)

    def use_a_proxy(self):
        if ballot := Ballot.objects.filter(state="open").order_by("pk").last():
            giver, place = self.random.choice(self.world.voters), places.PLACES["ballot"]
            self.act(giver, place, "give-proxy", ballot)
            for proxy in ballot.proxies.filter(giver=giver.party):
                self.act(proxy.holder.people.get(role="voter"), place, "vote", ballot)
            self.act(giver, place, self.random.choice(["vote", "revoke-proxy"]), ballot)

    def tend_a_measure(self):
        secretariat, place = self.world.secretariat, places.PLACES["measure"]
        if offered := place.offered(secretariat, fresh(self.measure)):
            self.act(secretariat, place, self.random.choice(offered).slug, fresh(self.measure))

    def schedule_a_setting(self):
        self.act(self.world.secretariat, places.GENERAL, self.random.choice(SETTINGS))

    def answer_a_consultation(self):
        if not (keys := [each["key"] for each in consultations.consultations() if each["status"] == "Open"]):
            draft = version(self.world, document(self.world, self.text()))
            keys = [
                library.consult_on_version(self.world.secretariat, draft, question="Clear?", respond_by=in_days(9)).key
            ]
        text = self.text()
        for consents in self.random.choice([[True], [False], [True, False]]):
            response = respond(keys[0], text, organisation=self.text(), may_be_published=consents)
            self.act(self.world.secretariat, places.PLACES["response"], "publish", response)
        self.done["respond"] += 1

    def correct(self):
        if self.random.random() < 0.5:
            day = ProductionDay.objects.order_by("pk").last()
            production.correct(self.world, day.day, self.random.choice([200, 2_000]) + self.random.random())
            self.done["correct-figures"] += 1
            return
        data_set = self.trouble.data_set
        old = data_set.sessions.get()
        details = {"name": data_set.name, "made_up": data_set.made_up, "replacing": [old.pk], "reason": "A wrong day."}
        store(self.world.secretariat, session_bytes(date(2026, 3, 1), seed=old.pk), **details)
        data_set.sessions.update(totals=old.totals)  # `Trouble` times a day by these
        self.done["correct-session"] += 1

    def send_late(self):
        if self.left_open:
            self.post(self.left_open.pop(self.random.randrange(len(self.left_open))))
            self.done["late"] += 1

    def act(self, user, place, slug, *subject):
        action = place.find_action(slug)
        try:
            action.service.check(user, *subject)
            fields = list(action.form(actor=user, subject=next(iter(subject), None)))
        except RefusedError:
            fields = None
        typed = {field.name: value for field in fields or () if (value := self.value_for(field)) is not None}
        sent, chance = Sent(user, slug, next(iter(subject), None), typed), self.random.random()
        if fields is None or chance < 0.5:
            key = "".join(f"{place.key_of(each)}/" for each in subject)
            self.call(sent, "post", f"{place.prefix}/{key}{slug}/")
            return
        sent.page = self.browsers[user].open(place.path(slug, *subject))
        if chance < 0.62:
            self.left_open.append(sent)
        elif self.post(sent) and chance < 0.8:
            before = everything()
            assert not self.post(sent) and everything() == before, f"{slug} was done twice"
            self.done["twice"] += 1

    def value_for(self, bound):
        field, rarely, name = bound.field, self.random.random() < 0.15, bound.name
        if bound.is_hidden or isinstance(field, forms.FileField):
            return None
        if isinstance(bound.form, VoteForm):
            return "against" if self.random.random() < 0.08 else "for"
        if isinstance(field, forms.ChoiceField):
            values = [str(value) for value, _ in field.choices if value]
            if not values or (bound.value() and not rarely and name not in ("type", "windows_a_year")):
                return None
            return values if field.widget.allow_multiple_selected else self.random.choice(values)
        if isinstance(field, forms.DateField):
            if name == "starts_on" and hasattr(bound.form, "policy"):
                return str(bound.value() + timedelta(self.random.choice([0, 0, 5, 20, 40])))
            keep = name not in DAYS_AHEAD and bound.value() and not rarely
            return None if keep else str(in_days(DAYS_AHEAD.get(name, self.random.choice([10, 30, 400, 600]))))
        if isinstance(field, forms.BooleanField):
            return rarely or None
        if isinstance(field, forms.IntegerField):
            return self.random.randint(40, 60) if name == "increase_percent" else None if bound.value() else 2
        return None if name.startswith("public_") else self.text()

    def text(self):
        """Unlike any other, so that it can be looked for."""
        self.texts += 1
        return f"Text{self.texts}x"

    def change(self):
        return [BLOCKS | {"factor": round(self.random.uniform(1.1, 4), 3)}]

    def call(self, sent, method, path):
        client = self.world.client(sent.user)

        def send():
            response = getattr(client, method)(f"/api/v1/{path}", sent.typed, content_type="application/json")
            assert response.status_code in (200, 201, 400, 403, 409), path
            return response.json().get("detail", "Done.") if response.status_code < 400 else None

        return self.watch(sent, send)

    def post(self, sent):
        def send():
            answer = sent.page.send(**sent.typed)
            assert answer.response.status_code in (200, 403, 404), sent.page.address
            return next((text for level, text in answer.messages if level == "success"), None)

        return self.watch(sent, send)

    def watch(self, sent, send):
        """`send` returns the message of success, if there was one."""
        before, events = everything(), Event.objects.count()
        message = send()
        changed, recorded = everything() != before, Event.objects.count() > events
        assert not changed or recorded, f"{sent.slug} changed something with no event"
        assert message or not (changed or recorded), f"{sent.slug} was refused, but left a trace"
        if message:
            assert_stored(sent, message, recorded)
            self.done[sent.slug] += 1
        self.slugs.append(sent.slug)
        return bool(message)
