import re

import pytest
from playwright.sync_api import expect

from accounts.services import invitations
from tests.accounts.provider import Provider
from tests.accounts.signing_in import code_of
from tests.browser.visitor import PHONE
from tests.world import PASSWORD

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def links_lead_here(settings, live_server):
    settings.SITE_URL = live_server.url


def test_a_voter_is_invited_sets_up_a_second_factor_and_leaves(live_world, visit, settings):
    office = visit(live_world.secretariat, **PHONE).go("/parties/").opens("People").follow("Invite a person")
    office.fill({"Email address": "new@example.org"}).tick("Voting member").choose("Party", "TSO")
    office.press("Invite a person").sees("Invitations not yet accepted")
    link = re.search(r"http\S+", office.main.get_by_role("status").inner_text())[0]

    settings.PRODUCTION = True
    voter = visit(**PHONE).go(link)
    voter.fill({"Password": PASSWORD, "Type it again": PASSWORD}).press("Create my account").sees("needs one")
    key = voter.main.locator("#key").inner_text()
    voter.fill({"Authenticator code": code_of(key)}).press("Turn it on").follow("I have kept them")
    voter.page.get_by_role("button", name="Sign out").click()
    voter.opens("Sign in").fill({"Username": "new@example.org", "Password": PASSWORD}).press("Sign in")
    voter.fill({"Code": code_of(key)}).press("Sign in").sees("What needs you")

    settings.PRODUCTION = False
    office.go("/people/").follow("new@example.org").follow("they have left").press("they have left")
    voter.go("/ballots/").sees("ask the secretariat for an invitation")


def test_an_invitation_is_accepted_at_another_site_under_the_content_security_policy(live_world, visit, settings):
    link = invitations.invite(live_world.secretariat, email="new@example.org", role="staff", party=live_world.nemo).link
    with Provider(settings):
        staff = visit().go(link)
        staff.main.get_by_role("button", name="Continue with NEMO One's directory").click()
        staff.sees("What needs you").go("/accounts/").sees("Linked")


def test_a_script_that_got_into_a_page_does_not_run(visit):
    visitor = visit().go("/")
    visitor.page.evaluate("""() => {
        document.querySelector("main").innerHTML = '<button onclick="document.title = 1">Planted</button>';
        document.head.append(Object.assign(document.createElement("script"), {text: "document.title = 2"}));
    }""")
    visitor.main.get_by_role("button").click()
    expect(visitor.page).to_have_title(re.compile("Changegate"))
    assert len(visitor.errors) == 2 and all("script-src 'self'" in error for error in visitor.errors)
    visitor.errors.clear()
