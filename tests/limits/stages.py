"""Stages that the scene of every route lacks, so that each action meets a row that it would act on."""

from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from accounts import clock
from assessment.impact.engines import register
from assessment.market_data.uploads import held_files, stages
from assessment.monitoring import breaches
from corrective.models import Measure
from corrective.services import announcing, reporting
from rfc.choices import CheckItem
from rfc.rules.priority import NATURES
from rfc.services import delivery, review, windows
from tests.corrective.trouble import CAP_COMPLEX, OWN, Trouble
from tests.rfc import supplying
from tests.roadmap import helpers as roadmap
from tests.transparency import helpers as publishing
from tests.voting.meetings import helpers as meetings
from tests.world import BUG_FIX, fresh, in_days, session_bytes
from transparency.models import Response
from voting.meetings.services import minuting
from voting.services import consulting, escalating

LATE = {"go_live": "2029-03-15"}  # in a window that the scene leaves alone


def walk(world, time_machine):
    """Stops at each stage. Every story starts from the scene as it was."""
    yield
    deciding = (_review, _development, _ballot, _meetings, _escalation)
    for story in (*deciding, _data, _research, _measure, _new_measure, _publishing):
        now = clock.now()
        with transaction.atomic():
            yield from story(world, time_machine)
            transaction.set_rollback(True)
        time_machine.move_to(now)


def _review(world, _):
    rfc = world.submitted(purposes=["performance"], natures=list(NATURES), **LATE)
    world.submitted(operations=[supplying.SPLIT], **LATE)
    world.draft(**LATE)
    review.ask(world.secretariat, rfc, text="Why?", answer_by=in_days(10))
    days = {"complete_by": in_days(10), "decide_by": in_days(20), "starts_on": in_days(30), "ends_on": in_days(40)}
    windows.save_window(world.secretariat, algorithm="day_ahead", name="Ad hoc", **days)
    roadmap.entered(world, operations=[], **LATE)
    world.checked(type="I", go_live=in_days(20).isoformat())
    yield
    consulting.open_consultation(world.secretariat, rfc, preliminary_decision="Accept.", respond_by=in_days(30))
    yield


def _development(world, _):
    rfc = world.submitted(**LATE)
    review.check(world.secretariat, rfc, confirmed=CheckItem.values, needs_development=True)
    delivery.plan_development(world.secretariat, rfc, ready_by=in_days(100), go_live=fresh(rfc).go_live)
    yield
    world.decide(world.own_ballot(fresh(rfc)))
    yield


def _ballot(world, _):
    first, _ = world.checked(**LATE), world.checked(**LATE)
    world.checked(**LATE)
    world.assessed(first.window, {first: 80})
    yield
    ballot = world.ballot(first.window, rank1="criteria")
    yield
    world.vote(ballot)
    yield
    world.decide(ballot)
    yield


def _meetings(world, _):
    """One without a vote, whose minutes need not wait for contests. And a coming one, for which more has fallen due."""
    held = meetings.called(world)
    meetings.attend(world, held)
    minuting.circulate(world.secretariat, held)
    meetings.called(world, days=5)
    for_a_ballot, _ = (world.submitted(**BUG_FIX | {"go_live": in_days(40)}) for _ in range(2))
    world.own_ballot(for_a_ballot)
    yield


def _escalation(world, time_machine):
    rfc = world.decided("escalate", legal_basis="scalability", binding_date="2029-06-01", **LATE)
    time_machine.shift(timedelta(days=15))
    yield
    escalating.refer_to_regulators(world.secretariat, rfc, reason="Not secure.")
    yield


def _data(world, _):
    files = held_files.receive([SimpleUploadedFile("day.json", session_bytes(in_days(-9)))])
    upload = stages.start_upload(world.secretariat, files=files, algorithm="day_ahead")
    stages.CHECKING.attempt(upload.pk)
    rfc = world.checked(**LATE)
    yield
    register.register_engine(
        world.secretariat, algorithm="day_ahead", version="Vendor", engine="elsewhere", in_production_from=in_days(-1)
    )
    world.start(rfc.window)
    breaches.report_non_compliance(world.secretariat, algorithm="day_ahead", began_on=in_days(0), description="Wrong.")
    yield


def _research(world, _):
    register.register_engine(
        world.secretariat, algorithm="day_ahead", version="next/2", engine="elsewhere", in_production_from=None
    )
    first = roadmap.admitted(world, **LATE)
    roadmap.admitted(world, **LATE)
    roadmap.programme(world, first, year=2028, agreed=False)
    yield


def _measure(world, time_machine):
    measure = Measure.objects.get()
    Trouble(world, time_machine).uses(in_days(0).isoformat(), "complex", {world.nemo: 9_000})
    yield
    reporting.record_report(world.secretariat, measure, reasons="Too slow.")
    announcing.announce_end(world.secretariat, measure, last_day=in_days(20))
    time_machine.shift(timedelta(days=22))
    yield


def _new_measure(world, time_machine):
    trouble, old = Trouble(world, time_machine), Measure.objects.get()
    announcing.announce_end(world.secretariat, old, last_day=in_days(20))
    time_machine.shift(timedelta(days=22))
    search = trouble.search(old.search.breach)
    yield
    measure = trouble.accepted(trouble.propose(search))
    yield
    announcing.announce_start(world.secretariat, measure, starts_on=in_days(51))
    world.submitted(**OWN | {"operations": [CAP_COMPLEX], "go_live": in_days(60).isoformat()})
    yield


def _publishing(world, _):
    publishing.written(world, publishing.started(world, "research", 2026))
    publishing.written(world, publishing.started(world, "monitoring"))
    publishing.version(world, publishing.document(world, "Another"))
    publishing.respond(Response.objects.get().consultation.key, "Another view.", may_be_published=True)
    yield
