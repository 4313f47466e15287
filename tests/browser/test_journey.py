"""The whole procedure in Chromium, against a real broker, worker and engine."""

import pytest
from playwright.sync_api import expect

from accounts import clock
from rfc.rules.calendar import Calendar
from tests.browser.visitor import PHONE
from tests.known_answers import DATA, needs_data
from tests.world import in_days

pytestmark = pytest.mark.slow

MINUTES = 60


def earliest():
    return Calendar().earliest_go_live(clock.today())


def assess(secretariat):
    secretariat.takes_up("Assess the window").press("Start the assessment").sees("runs done in this step")
    return secretariat.sees("These are proposals", 5 * MINUTES)


def decide(world, visit, secretariat):
    for voter in world.voters:
        visit(voter, **PHONE).votes()
    secretariat.takes_up("Close the ballot").press("Close the ballot").sees("Carried")


def publish(secretariat):
    secretariat.takes_up("Publish the decisions").press("Publish").sees("Published")


def add_line(staff):
    staff.press("Add a line").choose("From zone", "NORD").choose("To zone", "SICI")
    return staff.fill({"Capacity there": 300, "Capacity back": 300})


@needs_data
def test_a_standard_request_from_draft_to_go_live_on_real_italian_days(live_world, worker, visit):
    secretariat, staff = visit(live_world.secretariat), visit(live_world.staff)
    secretariat.go("/market-data/").follow("Import market data").fill({"Data set": "Italy", "Source": "GME"})
    secretariat.main.get_by_label("Files").set_input_files(sorted((DATA / "italy").iterdir()))
    secretariat.press("Upload data").sees("Sessions: 20 new", 60).press("Confirm the import")
    secretariat.sees("Sessions added to Italy: 20")
    secretariat.follow("Declare it the whole market").press("Declare it the whole market")

    add_line(staff.writes("Island link", "III", earliest())).press("Save the draft").sees("Draft")
    staff.follow("Start a trial run").press("Start a trial run").sees("Estimate: passes", 2 * MINUTES)
    staff.takes_up("Finish and submit the draft").press("Submit the request")
    staff.sees(str(Calendar().window_of(earliest()))).sees("Complete by").sees("Decided by")

    assess(secretariat.checks()).sees("1 accept").sees("Combined verdict: passes")
    secretariat.follow("Method").sees("All 20 sessions").follow("Performance").sees("at most +50%")
    expect(secretariat.main.locator(".chart[data-kind=timings] .point")).to_have_count(2 * 2 * 20)
    secretariat.follow("Open the ballot").press("Open the ballot")
    decide(live_world, visit, secretariat)
    publish(secretariat)
    secretariat.takes_up("Record the go-live").fill({"Note": "Ready early."}).press("Record the go-live").sees(
        "The procedure for this request has ended"
    )

    public = (
        visit().go("/").follow("Island link").sees("Accepted").sees("requests pass when they are assessed together")
    )
    public.sees("All requests combined: passes").sees("Source: GME")
    expect(public.main.locator(".chart[data-kind=lines] .point")).to_have_count(2 * 2 * 20)


def test_a_window_through_the_negative_path(live_world, worker, visit):
    live_world.data_set(days=3, steps=30)
    secretariat, staff = visit(live_world.secretariat), visit(live_world.staff)
    heavy = staff.writes("Far more of everything", "III", earliest()).tick("extends or improves the coupling")
    heavy.press("Shorten the market time unit").press("Scale a product's usage").choose("Product", "Curve steps")
    heavy.fill({"Multiply their number by": 8}).tick("NORD", "CSUD").press("Submit the request")
    heavy.sees("Multiply the number of curve steps by 8 in CSUD, NORD")
    add_line(staff.writes("Island link", "III", earliest())).press("Submit the request")

    assess(secretariat.checks().checks()).sees("1 accept, 1 amend").sees("All 2 together fail")
    secretariat.follow("Performance").sees("Fails “Far more of everything”, alone").sees("Passes “Island link”, alone")
    secretariat.follow("Open the ballot").press("Open the ballot")
    motions = visit(live_world.voters[0]).go("/ballots/").main.locator("ol > li")
    expect(motions).to_contain_text(["Proposed: Ask for an amendment", "Proposed: Accept"])
    decide(live_world, visit, secretariat)
    publish(secretariat)

    visit().go("/").follow("Far more of everything").sees("To be amended").sees(
        "breaches the thresholds even when assessed alone"
    )
    staff.takes_up("Amend the request").press("Remove").fill({"What did you change": "Hourly after all."})
    staff.press("Save the amendment").follow("Revisions (2)")
    expect(staff.main.locator("dd del").first).to_contain_text("Shorten")


def test_a_fast_track_request_is_assessed_in_the_present_window(live_world, worker, visit):
    live_world.data_set()
    secretariat = visit(live_world.secretariat)
    staff = visit(live_world.staff).writes("Urgent limit", "II", in_days(10)).press("Save the draft")
    staff.follow("Submit").press("Submit").sees(str(Calendar().window_of(clock.today())))
    assess(secretariat.checks()).follow("Open the ballot").press("Open the ballot")
    decide(live_world, visit, secretariat)
    secretariat.takes_up("Record the go-live").press("Record the go-live").sees("Live")


@pytest.mark.parametrize(
    ("kind", "purpose", "end"),
    [
        ("I", "Update hardware", "Live"),
        ("II", "Fix a bug", "Live"),
        ("IV", "algorithm's performance", "Admitted to research"),
    ],
)
def test_a_request_that_goes_straight_to_a_ballot_without_javascript(live_world, visit, kind, purpose, end):
    def plain_visit(user=None, **options):
        return visit(user, java_script_enabled=False, **options)

    secretariat, staff = plain_visit(live_world.secretariat), plain_visit(live_world.staff)
    staff.writes("The change", kind, in_days(10), purpose).press("Save the draft").follow("Submit").press("Submit")
    if kind != "II":
        secretariat.checks()
    secretariat.takes_up("Open a ballot").fill({"Reasons": "It is harmless."}).press("Open a ballot")
    decide(live_world, plain_visit, secretariat)
    if kind != "I":
        publish(secretariat)
    if end == "Live":
        secretariat.takes_up("Record the go-live").press("Record the go-live")
    staff.go("/").follow("The change").sees(end).sees("The procedure for this request has ended")
    plain_visit().go("/public/requests/").sees("No request is listed" if kind == "I" else end)
