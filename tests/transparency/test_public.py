import re
import unicodedata
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import User
from rfc.services import delivery, originators, review
from tests.transparency import helpers
from tests.transparency.crawler import read
from tests.world import BUG_FIX, in_days
from transparency.models import Report
from transparency.public import register
from transparency.services import library
from transparency.services.decisions import publish


def test_a_decision_is_public_only_once_published(world):
    rfc = world.decided("rejected")
    paths = ["", "requests/", f"requests/{rfc.reference}/", "feed.atom", "data/requests.csv", "data/decisions.csv"]
    assert not any("rejected" in read(f"/public/{path}").lower() for path in paths)
    publish(world.secretariat, rfc)
    report = f"/public/requests/{rfc.reference}/reports/1/"
    for text in (read(report), read(f"{report}pdf/")):
        for expected in ("Rejected", "Reasons.", "All requests combined: passes", "not Euphemia", "made-up data"):
            assert expected in text
    [entry] = world.client().get("/api/v1/public/requests/").json()["results"]
    assert (entry["status"], entry["decisions"][0]["report"]) == ("Rejected", report)


def test_a_request_that_becomes_type_i_leaves_the_register_and_every_report(world):
    leaving, staying = world.checked(title="MARKED change"), world.checked()
    world.assessed(leaving.window, {leaving: 61})
    publish(world.secretariat, world.decide(world.ballot(leaving.window)))
    report = f"/public/requests/{staying.reference}/reports/1/"
    assert "MARKED change" in read(report)

    review.recategorise(
        world.secretariat, leaving, type="I", reason="It does not concern the market.", go_live=in_days(20)
    )
    pages = {path: read(path) for path in ("/public/requests/", report, f"{report}pdf/")}
    assert not any("MARKED" in text or leaving.reference in text for text in pages.values())
    assert "Edition 2" in pages[report]
    old, new = Report.objects.filter(decision__request=staying)
    assert [trial["kind"] for trial in new.content["assessment"]["trials"]] == ["combined", "individual"]
    assert [each["rank"] for each in new.content["assessment"]["requests"]] == [1]
    assert "MARKED change" in world.client(world.regulator).get(f"/editions/{old.pk}/").text
    assert world.client(world.staff).get(f"/editions/{old.pk}/").status_code == 403


def test_a_type_i_title_is_withheld_without_its_reference(world):
    mentions = [
        "Swap the spare router",
        "SWAP THE SPARE ROUTER",
        "swap the\nspare  router",
        "Swap-the-spare-router",
        "Old name",
    ]
    hidden = world.submitted(type="I", title="Old name")
    world.amend(hidden, title="Swap the spare router.")
    rfc = world.decided(description=f"Needs {', '.join(mentions)} first.")
    publish(world.secretariat, rfc)
    for shown in (register.entry(rfc)["description"], str(Report.objects.get().content["request"])):
        assert f"Needs {', '.join(['[withheld]'] * len(mentions))} first." in shown
    for word, count in (("router", 0), ("spare", 0), ("old", 0), ("first", 1)):
        assert world.client().get(f"/api/v1/public/requests/?q={word}").json()["count"] == count


@pytest.mark.parametrize(
    ("title", "mention"),
    [
        ("Výměna směrovače", unicodedata.normalize("NFD", "Výměna směrovače")),
        ("Výměna směrovače", "vymena smerovace"),
        (unicodedata.normalize("NFD", "Łącze Łódź"), "LACZE LODZ"),
        ("Große Wartung", "GROSSE War\u00adtung"),
        ("Αλλαγή δρομολογητή", "ΑΛΛΑΓΗ ΔΡΟΜΟΛΟΓΗΤΗ"),
        ("Firewall", "\ufb01rewall"),
        ("Firewall", "FIREWALL"),
        ("Patch after RFC-BBBBBB failed", "patch after RFC-BBBBBB failed"),
    ],
)
def test_a_type_i_title_is_withheld_in_any_case_and_however_its_accents_are_written(world, title, mention):
    world.submitted(type="I", title=title)
    rfc = world.submitted(description=f"Après {mention}, à la fin.")
    assert register.entry(rfc)["description"] == "Après [withheld], à la fin."
    assert world.client().get("/api/v1/public/requests/", {"q": mention.split()[0]}).json()["count"] == 0


def test_shared_titles_are_left_alone_and_full_names_are_not(world):
    User.objects.filter(username="staff").update(first_name="Given", last_name="Family")
    for title in ("Firmware", "More blocks", "public", "2028", "RFC"):
        world.submitted(type="I", title=title)
    entry = register.entry(world.submitted(description="More blocks, says given family, and firmware after Firmware."))
    assert entry["description"] == "More blocks, says [withheld], and [withheld] after [withheld]."
    assert entry["path"] == f"/public/requests/{entry['reference']}/"


def test_a_report_that_gave_only_the_title_is_replaced_too(world):
    leaving = world.submitted(title="Swap the spare router", go_live="2028-09-01")
    publish(world.secretariat, world.decided(description="After we swap the spare router."))
    review.recategorise(
        world.secretariat, leaving, type="I", reason="It does not concern the market.", go_live=in_days(20)
    )
    assert ["router" in str(report.content) for report in Report.objects.all()] == [True, False]


def test_the_timeline_tells_the_steps_without_their_notes_or_an_unpublished_decision(world, time_machine):
    rfc = world.submitted()
    originators.comment(world.staff, rfc, text="Between us.")
    world.amend(rfc, description="Shorter.")
    review.check(world.secretariat, rfc, confirmed=["a", "b", "c", "f", "g"], note="Between us.")
    world.assessed(rfc.window)
    world.decide(world.ballot(rfc.window))

    def story():
        found = world.client().get(f"/api/v1/public/requests/{rfc.reference}/").json()["timeline"]
        return [(each["day"], each["what"]) for each in found]

    past = ["Submitted", "Amended by its originator", "Checked by the secretariat", "Put to the vote"]
    past = [("2027-05-10", what) for what in past]
    assert story() == [*past, ("2027-12-31", "A decision is due"), ("2028-03-15", "Go-live is asked for")]
    assert "Go-live: More blocks" not in read("/public/calendar.ics")

    publish(world.secretariat, rfc)
    assert story()[4:] == [("2027-05-10", "Decided: accepted"), ("2028-03-15", "Go-live is planned")]
    assert "Go-live: More blocks" in read("/public/calendar.ics")
    time_machine.move_to("2028-03-20T09:00Z")
    delivery.record_go_live(world.secretariat, rfc, day=date(2028, 3, 16), note="Between us.")
    assert story()[5:] == [("2028-03-16", "Went live")]
    assert "Between us" not in read(f"/public/requests/{rfc.reference}/")


def test_the_register_filters_by_public_status_and_year_on_the_page_in_the_api_and_in_files(world):
    rejected, later = world.decided("rejected"), world.submitted(go_live="2029-02-01")

    def found(query):
        paths = ("/public/requests/", "/api/v1/public/requests/", "/public/data/requests.csv")
        [same] = {frozenset(re.findall(r"RFC-\w{6}", read(f"{path}?{query}"))) for path in paths}
        return same

    assert found("status=Rejected") == set()
    publish(world.secretariat, rejected)
    assert found("status=Rejected") == found("year=2028") == {rejected.reference}
    assert found("status=Under+consideration") == found("year=2029&q=blocks") == {later.reference}
    assert world.client().get("/public/data/requests.csv?year=soon").status_code == 400


def test_lists_make_as_many_queries_for_many_rows_as_for_one(world):
    def add(count):
        requests = [world.submitted(**BUG_FIX) for _ in range(count)]
        for rfc in requests:
            publish(world.secretariat, world.decide(world.own_ballot(rfc)))
            helpers.incident(world, listed=True)
            version = helpers.version(world, helpers.document(world, title=rfc.reference))
            library.consult_on_version(world.secretariat, version, question="Clear?", respond_by=in_days(9))

    def queries():
        pages = ["", "requests/", "incidents/", "library/", "consultations/", "feed.atom", "calendar.ics"]
        paths = [f"/public/{page}" for page in (*pages, "data/decisions.csv")]
        counts = {}
        read("/public/requests/")  # the first reader after a change looks up the titles to withhold
        for path in (*paths, "/api/v1/public/requests/", "/publishing/", "/publishing/documents/"):
            with CaptureQueriesContext(connection) as made:
                read(path, client)
            counts[path] = len(made)
        return counts

    client = world.client(world.secretariat)
    add(1)
    few = queries()
    add(2)
    assert queries() == few
