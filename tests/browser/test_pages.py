from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from accounts import clock
from accounts.wording import in_words
from rfc.rules.calendar import Calendar
from tests.browser.visitor import PHONE
from tests.world import BUG_FIX, cast, in_days
from transparency.services import publish


def assert_fits_and_passes_axe(page):
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth"), page.url
    found = Axe().run(page, options={"runOnly": ["wcag2a", "wcag2aa", "wcag21aa", "wcag22aa"]})
    assert found.violations_count == 0, f"{page.url}: {found.generate_report()}"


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
    staff = visit(live_world.staff).follow("New request for change")
    staff.sees(in_words(Calendar().earliest_go_live(clock.today())))
    staff.fill({"Title": "Mine", "Expected go-live date": in_days(1)}).sees("Your date is too early")
    expect(staff.main.locator(".checklist .given")).to_contain_text(["A title", "The type", "go-live date"])
    staff.tick("Type I:").sees("within 30 days")
    expect(staff.main.get_by_label("Title")).to_have_value("Mine")


def test_the_main_pages_fit_a_phone_and_pass_axe(live_world, visit):
    go_live, long = in_days(800), "Verylongword" * 12
    rfc = live_world.decided(go_live=go_live, title=long, description=long)
    publish(live_world.secretariat, rfc)
    other = live_world.checked(go_live=go_live)
    assessment = live_world.assessed(other.window, {other: 70})
    ballot = live_world.ballot(other.window)
    paths = ["/", "/requests/", "/requests/new/", "/windows/", "/ballots/", "/settings/", "/parties/", "/accounts/"]
    paths += [row.get_absolute_url() for row in (rfc, rfc.window, assessment, assessment.data_set, ballot)]
    paths += [
        "/notices/",
        "/public/",
        f"/public/requests/{rfc.reference}/",
        f"/public/requests/{rfc.reference}/reports/1/",
    ]
    voter = visit(live_world.voters[0], **PHONE)
    for path in paths:
        assert_fits_and_passes_axe(voter.go(path).page)


def test_a_regulator_looks_inside_a_cleared_session(live_world, worker, visit):
    regulator = visit(live_world.regulator, **PHONE).go(live_world.data_set().get_absolute_url()).follow("March 2026")
    regulator.press("Clear the session").sees("Proven best", 90)
    regulator.choose("Period", "19 (18:00)").main.get_by_label("Zone", exact=True).select_option("SICI")
    regulator.press("Show").sees("SICI in period 19").sees("Clearing point")
    regulator.fill({"Block id": "B2"}).press("Find").sees("SICI in period 19")
    expect(regulator.main.get_by_role("region", name="Blocks")).to_contain_text("the mean price of its periods")
    assert_fits_and_passes_axe(regulator.page)
