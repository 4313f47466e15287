"""What is published of decisions stays as it was, and tells of nothing that is not published."""

import hashlib
import json
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from django.test import Client

from accounts.models import User
from rfc.services import review, writing
from tests.commands.test_upgrade import RELEASES
from tests.transparency.crawler import read, text_of
from tests.voting.test_reports import says
from tests.world import BUG_FIX, CONTENT, in_days
from transparency.models import Report, WindowReport
from transparency.seals import published_hashes
from transparency.services.decisions import publish
from voting.models import Decision
from voting.report import as_pdf, first_layout, pdf
from voting.services import escalating

# Of the text of each release's published PDF, as release 0.2.0 drew it.
AS_PUBLISHED = {"1": "e98402549a8d5b90", "2": "c0154e92856ebe0c", "3": "d684274568e73735"}


def make_type_i(world, rfc):
    review.recategorise(world.secretariat, rfc, type="I", reason="It does not concern the market.", go_live=in_days(20))


def on_window(rfc):
    return f"/public/windows/{rfc.window_id}/report/"


def as_earlier_releases_froze(report):
    votes = [{"party": each["party"], "vote": each["vote"]} for each in report["vote"]["votes"]]
    kept = {key: each for key, each in report.items() if key not in ("outline", "grounds", "together", "effects")}
    return kept | {"vote": report["vote"] | {"votes": votes}}


@pytest.mark.parametrize("release", AS_PUBLISHED)
def test_what_earlier_releases_published_reads_as_it_did(release):
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript((RELEASES / release / "database.sql").read_text())
        ((content,),) = database.execute("select content from transparency_report")
    text = text_of(as_pdf(first_layout.document(json.loads(content)), layout=first_layout.LAYOUT))
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == AS_PUBLISHED[release], text


def reissue_and_publish():
    """`test_upgrade` calls this on what each earlier release stored."""
    secretariat, staff = (User.objects.get(username=name) for name in ("secretariat", "staff"))
    rfc = Report.objects.get().decision.request
    path, client = f"/public/requests/{rfc.reference}/reports/1/pdf/", Client(SERVER_NAME="localhost")
    says(read(path, client), "Edition 1", "What and why.")

    content = CONTENT | BUG_FIX | {"title": "What and why", "go_live": in_days(20).isoformat()}
    writing.submit(staff, named := writing.create_draft(staff, content=content))
    review.recategorise(secretariat, named, type="I", reason="It does not concern the market.")
    text = read(path, client)
    says(text, "Edition 2", "Accepted, to go live on 15 March", "against a limit of 30 min", "2 NEMOs")
    assert "What and why" not in text

    Report._base_manager.all().delete()
    publish(secretariat, rfc)
    says(read(f"/public/windows/{rfc.window_id}/report/pdf/", client), "Decided: 1 accepted", "a limit of 30 min")


@pytest.mark.slow
def test_an_earlier_edition_keeps_its_layout_until_a_request_becomes_type_i(world):
    leaving, staying = world.checked(title="MARKED change"), world.checked()
    world.assessed(leaving.window)
    world.decide(world.ballot(leaving.window))
    decision = staying.decisions.get()
    earlier = as_earlier_releases_froze(decision.report)
    Decision._base_manager.filter(pk=decision.pk).update(report=earlier)
    Report.objects.create(decision=decision, edition=1, content=earlier)
    path = f"/public/requests/{staying.reference}/reports/1/"
    for text in (read(path), read(f"{path}pdf/")):
        assert ("MARKED" in text, "Edition 1, published" in text, "against a limit" in text) == (True, True, False)
    make_type_i(world, leaving)
    for text in (read(path), read(f"{path}pdf/")):
        assert ("MARKED" in text, "Edition 2, published" in text, "against a limit" in text) == (False, True, True)


def test_a_pdf_keeps_its_bytes_whatever_becomes_of_the_layout(world, time_machine, monkeypatch, tmp_path):
    rfc = world.decided()
    publish(world.secretariat, rfc)
    paths = [f"/public/requests/{rfc.reference}/reports/1/pdf/", f"{on_window(rfc)}pdf/"]
    before = [world.client().get(path).getvalue() for path in paths]
    time_machine.shift(timedelta(days=1))
    with monkeypatch.context() as patched:
        patched.setattr(pdf, "LAYOUTS", tmp_path)
        assert [world.client().get(path).getvalue() for path in paths] == before
    escalating.challenge(world.voters[1], rfc, grounds="Too soon.")
    for path in paths:
        says(read(path), "This decision is being challenged.")


@pytest.mark.slow
def test_a_window_s_report_has_only_the_decisions_that_are_published(world):
    first, second = world.checked(title="First"), world.checked(title="Second")
    world.assessed(first.window)
    ballot = world.ballot(first.window)
    assert world.client().get(f"/windows/{first.window_id}/report/").status_code == 302
    world.decide(ballot)
    assert world.client().get(on_window(first)).status_code == 404

    publish(world.secretariat, first)
    text = read(f"{on_window(first)}pdf/")
    says(text, "Decided: 1 accepted", f"No published decision stands on {second.reference}", "Edition 1")
    assert not any("that are accepted" in each for each in (text, str(Report.objects.get().document)))
    publish(world.secretariat, second)
    text = read(f"{on_window(first)}pdf/")
    says(text, "Decided: 2 accepted", "Edition 2")
    assert not any(word in text for word in ("Not public", "Internal", "No published decision"))
    for path in ("/public/reports/", f"/public/requests/{first.reference}/reports/1/"):
        assert on_window(first) in read(path)
    assert (on_window(first), WindowReport.objects.last().record_hash) in published_hashes()


def test_a_type_i_request_has_no_line_count_or_vote_in_a_window_s_report(world):
    hidden, leaving, staying = (world.checked(title=title) for title in ("Zqhidden", "Zqleaving", "Staying"))
    path = on_window(staying)
    world.assessed(staying.window, {hidden: 61, leaving: 7, staying: 3})
    ballot = world.decide(world.ballot(staying.window))
    make_type_i(world, hidden)
    publish(world.secretariat, ballot)
    says(read(path), "Decided: 2 accepted<", "Zqleaving", "+7.0%", "+10.0%")

    make_type_i(world, leaving)
    for text in (read(path), read(f"{path}pdf/"), str(WindowReport.objects.last().document)):
        says(text, "Decided: 1 accepted", "1. Staying", "+3.0%")
        secrets = ("Zq", hidden.reference, leaving.reference, "+61.0%", "+7.0%", "+10.0%", "No. 2", "withheld")
        assert [each for each in secrets if each in text.partition("data:image")[0]] == []
    old = f"/windows/{staying.window_id}/report/editions/1/"
    assert "Zqleaving" in read(f"{old}pdf/", world.client(world.regulator))
    assert world.client(world.staff).get(old).status_code == 403

    make_type_i(world, staying)
    assert (world.client().get(path).status_code, path in read("/public/reports/")) == (404, False)


@pytest.mark.slow
def test_a_type_i_title_that_is_one_of_our_codes_spoils_no_report(world):
    for title in ("Day ahead", "Go live", "NEMO", "Positive"):
        world.submitted(type="I", title=title)
    rfc = world.decided()
    publish(world.secretariat, rfc)
    says(read(f"{on_window(rfc)}pdf/"), "Decided: 1 accepted", "2 NEMOs")
