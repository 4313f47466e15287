"""A meeting of 47 parties on six requests, from its call to the public."""

import pytest
from playwright.sync_api import expect

from accounts import clock
from tests.browser.accessibility import faults_of
from tests.browser.visitor import PHONE
from tests.roadmap.helpers import on
from tests.voting.meetings import europe
from tests.voting.meetings.helpers import wait
from tests.world import in_days

pytestmark = pytest.mark.slow

PROJECTOR = {"viewport": {"width": 1280, "height": 720}}
SECONDS_ADDED = {
    "An offshore bidding zone at Bornholm": 8,
    "Storage orders for more batteries": 10,
    "Quarter-hours in all zones but Ireland": 90,
    "A cable between Ireland and France": 5,
    "Twice the block orders in Germany and Luxembourg": 20,
    "Advanced hybrid coupling on Core's outer borders": 25,
}


def fits(visitor):
    return visitor.page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def test_a_meeting_decides_six_requests(live_world, visit, time_machine):
    time_machine.move_to(on("2027-05-10"))
    world, voters = live_world, europe.enlarge(live_world)
    added = {world.checked(title=title): seconds for title, seconds in SECONDS_ADDED.items()}
    first, *_ = requests = list(added)
    world.assessed(first.window, added)

    secretariat = visit(world.secretariat).go("/meetings/").follow("Call a meeting")
    secretariat.fill({"Date": clock.today(), "Place": "Brussels"}).press("Call a meeting")
    meeting = secretariat.page.url
    secretariat.follow("Put it to the vote").press("Open the ballot")
    ballot = secretariat.page.url
    member = visit(voters["Example TSO 02"], **PHONE).go(meeting).follow("Read the evidence and vote")
    member.sees("You are asked to vote on 6 proposals: 4 accept, 1 postpone and 1 amend.")
    for option in member.main.get_by_label("Abstain", exact=True).all():
        option.check()
    member.press("Cast votes").sees("Your party has voted on 6 proposals")

    secretariat.go(meeting).follow("Take the attendance").tick("Present").choose("Example TSO 28", "Absent")
    secretariat.choose("Example NEMO 15", "By Example TSO 28").press("Take the attendance")
    secretariat.sees("Example TSO 28 is not marked so")
    assert faults_of(secretariat.page) == []
    secretariat.choose("Example NEMO 15", "By NEMO One").press("Take the attendance")
    secretariat.sees("there is a quorum: 46 of 47 parties take part")

    screen = visit(world.secretariat, **PROJECTOR).go(meeting).follow("Show on the projector")
    expect(screen.main.get_by_text("Not enough so far")).to_have_count(6)
    secretariat.follow("Record the votes")
    for rfc in requests:
        secretariat.choose(f"All the others on {rfc.reference}", "For")
    secretariat.choose(f"Example TSO 05 on {first.reference}", "Against").press("Record the votes")
    secretariat.sees("Recorded 270 votes of 45 parties")
    expect(screen.main.get_by_text("Enough to carry it")).to_have_count(6)
    assert fits(screen)
    assert fits(screen.follow(first.reference).sees("44 for 1 against 1 abstain 1 no vote"))
    secretariat.follow("Close the ballot").press("Close the ballot").sees("provisional until the end of 18 May 2027")

    member = visit(voters["Example TSO 05"], **PHONE).go(ballot).follow("Contest a recorded vote")
    member.main.get_by_role("group", name=first.reference).get_by_label("It should be “For”").check()
    member.fill({"What went wrong": "We were misheard."}).press("Contest a recorded vote").sees("No motion is reopened")

    secretariat.go(meeting).follow("Add an action").fill({"What is to be done": "Plan the tests", "Due": in_days(30)})
    secretariat.press("Add an action").follow("Edit the minutes").fill({"Other remarks": "The chair thanked all."})
    secretariat.press("Edit the minutes")
    wait(time_machine, 9)
    secretariat = visit(world.secretariat).go(meeting).follow("Close the ballot").press("Close the ballot")
    secretariat.sees("6 of 6 proposals are carried").follow("Publish").press("Publish")
    secretariat.go(meeting).follow("Circulate the minutes").press("Circulate the minutes")
    secretariat.follow("Record the approval").fill({"When and how": "By mail."}).press("Record the approval")
    secretariat.follow("Read the minutes").sees("Approved. Not public").sees("We were misheard.")
    public = visit().go(f"/public/requests/{first.reference}/reports/1/").sees("The secretariat recorded the votes")
    expect(public.main).not_to_contain_text("misheard")
