"""Requests as earlier releases left them are mended from their own record."""

from datetime import date
from importlib import import_module

from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from rfc import events
from rfc.models import Request, Revision
from rfc.services import writing
from tests.rfc.test_changing_window import MARCH, postpone
from tests.world import fresh, in_days
from voting.services import consulting


def upgrade():
    for step in import_module("rfc.migrations.0008_mend_stored_requests").Migration.operations:
        step.code(apps, None)


def consulted(world):
    rfc = world.submitted()
    consulting.open_consultation(world.secretariat, rfc, preliminary_decision="Accept.", respond_by=in_days(20))
    return rfc


def test_lost_days_come_back_and_a_withdrawn_requests_consultation_closes(world, time_machine):
    moved, withdrawn = consulted(world), consulted(world)
    events.WITHDRAWN.record(world.staff, withdrawn, reason="Overtaken.")
    Request.objects.filter(pk=withdrawn.pk).update(state="withdrawn")
    time_machine.move_to(date(2027, 6, 6))
    consulting.conclude_consultation(world.secretariat, moved, outcome="No objection.")
    Request.objects.update(days_consulted=0)
    upgrade()
    assert (fresh(moved).days_consulted, fresh(withdrawn).consulted_since) == (27, None)
    assert list(withdrawn.consultations.values_list("respond_by", "concluded_on")) == [(date(2027, 5, 10),) * 2]


def test_only_a_request_that_did_not_come_back_stays_postponed(world):
    away, back = world.submitted(), world.submitted()
    postpone(world, away)
    postpone(world, back)
    world.amend(back, go_live=MARCH)
    Request.objects.update(postponed_by_originator=True, postponed_from=None)
    upgrade()
    assert [(rfc.postponed_by_originator, rfc.postponed_from) for rfc in map(fresh, (away, back))] == [
        (True, date(2028, 6, 30)),
        (False, None),
    ]


def test_a_file_belongs_to_the_revisions_made_since_it_was_attached(world):
    rfc = world.draft()
    writing.attach(world.staff, rfc, file=SimpleUploadedFile("first.pdf", b"1"))
    writing.submit(world.staff, rfc)
    rfc.attachments.create(name="later.pdf", size=1)
    events.ATTACHED.record(world.staff, rfc, name="later.pdf")
    world.amend(rfc, title="Even more blocks")
    Revision.attachments.through.objects.all().delete()
    upgrade()
    assert [[file.name for file in each.attachments.all()] for each in rfc.numbered_revisions] == [
        ["first.pdf"],
        ["first.pdf", "later.pdf"],
    ]
