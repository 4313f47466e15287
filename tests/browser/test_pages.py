import pytest
from playwright.sync_api import expect

from accounts import clock
from core.wording import in_words
from rfc.rules.calendar import Calendar
from tests.browser.accessibility import faults_of
from tests.browser.visitor import PHONE
from tests.world import BUG_FIX, cast, in_days

pytestmark = pytest.mark.slow


def test_anothers_vote_updates_the_tally_and_leaves_a_half_filled_form_alone(live_world, visit):
    rfc = live_world.submitted(**BUG_FIX | {"go_live": in_days(30)})
    ballot = live_world.own_ballot(rfc)
    voter = visit(live_world.voters[0]).go("/ballots/").tick("Against").sees("0 of 3 parties have voted")
    cast(live_world.voters[1], ballot, {rfc.reference: "for"})
    voter.sees("1 of 3 parties have voted").sees("that of NEMO One and TSO would be enough")
    expect(voter.main.get_by_label("Against")).to_be_checked()


def test_a_proxy_holder_votes_for_each_party_apart(live_world, visit):
    ballot = live_world.own_ballot(live_world.submitted(**BUG_FIX | {"go_live": in_days(30)}))
    visit(live_world.voters[0]).go("/ballots/").follow("Give a proxy").tick("NEMO Two").press("Give a proxy")
    holder = visit(live_world.voters[1]).go("/ballots/")
    holder.main.get_by_role("group", name="Your vote").get_by_label("For").check()
    holder.main.get_by_role("group", name="As proxy for NEMO One").get_by_label("Abstain").check()
    holder.press("Cast votes")
    assert ballot.motions.get().choices() == {live_world.rival.pk: "for", live_world.nemo.pk: "abstain"}


def test_choices_on_two_ballots_are_cast_together(live_world, visit):
    both = [live_world.own_ballot(live_world.submitted(**BUG_FIX | {"go_live": in_days(30)})) for _ in range(2)]
    visit(live_world.voters[0]).votes("Abstain")
    assert [ballot.motions.get().choices() for ballot in both] == [{live_world.nemo.pk: "abstain"}] * 2


def test_the_form_shows_the_earliest_go_live_and_what_is_missing_while_typing(live_world, visit):
    staff = visit(live_world.staff).go("/").follow("New request for change")
    staff.sees(in_words(Calendar().earliest_go_live(clock.today())))
    staff.fill({"Title": "Mine", "Expected go-live date": in_days(1)}).sees("Your date is too early")
    expect(staff.main.locator(".checklist .given")).to_contain_text(["A title", "The type", "go-live date"])
    staff.tick("Type I:").sees("within 30 days")
    expect(staff.main.get_by_label("Title")).to_have_value("Mine")


def test_a_ballot_fits_a_phone_and_passes_axe(live_world, visit):
    """`test_every_page.py` does this for all pages."""
    live_world.own_ballot(live_world.submitted(**BUG_FIX | {"go_live": in_days(30), "title": "Verylongword" * 12}))
    page = visit(live_world.voters[0], **PHONE).go("/ballots/").sees("Cast votes").page
    assert faults_of(page) == []
    page.evaluate("""document.querySelector("main").innerHTML += '<input style="width: 50rem">'""")
    assert [fault.split(":")[0] for fault in faults_of(page)] == ["it scrolls sideways", "label"]


def test_a_regulator_looks_inside_a_cleared_session(live_world, worker, visit):
    regulator = visit(live_world.regulator, **PHONE).go(live_world.data_set().get_absolute_url()).follow("March 2026")
    regulator.press("Clear the session").sees("Proven best", 90)
    regulator.choose("Period", "19 (18:00)").main.get_by_label("Zone", exact=True).select_option("SICI")
    regulator.press("Show").sees("SICI in period 19").sees("Clearing point")
    regulator.fill({"Block id": "B2"}).press("Find").sees("SICI in period 19")
    expect(regulator.main.get_by_role("region", name="Blocks")).to_contain_text("the mean price of its periods")
