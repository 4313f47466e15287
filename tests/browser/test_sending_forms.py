import pytest
from playwright.sync_api import expect

from rfc.models import Request
from tests.world import PASSWORD, in_days

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("scripts", [True, False])
def test_the_back_button_and_a_reload_make_nothing_twice(visit, live_world, scripts):
    staff = visit(live_world.staff, java_script_enabled=scripts).writes("Quicker fix", "II", in_days(20), "bug")
    staff.press("Save the draft").sees("The draft is saved")
    for message in ("The request is submitted", "had been sent already"):
        staff.page.go_back()
        if scripts:
            staff.fill({"Title": "Quickest fix"})
        staff.press("Submit the request").sees(message)
    assert [rfc.state for rfc in Request.objects.all()] == ["submitted"]

    staff.go("/accounts/").fill({"Name": "Script"}).press("Create").page.reload()
    staff.sees("made already")
    assert live_world.staff.tokens.count() == 1


def test_a_lapsed_sign_in_is_told_and_costs_nothing(visit, live_world):
    live_world.data_set()
    staff = visit(live_world.staff).writes("More blocks", "III", in_days(500)).press("+ Scale")
    staff.choose("Product", "Block orders").fill({"Multiply their number": 2}).page.context.clear_cookies(
        name="sessionid"
    )
    preview, notice = staff.main.get_by_role("button", name="Preview"), staff.page.locator(".lost-touch")
    preview.click()
    expect(notice.get_by_text("You have been signed out")).to_be_visible()

    with staff.page.context.expect_page() as opened:
        notice.get_by_role("link").click()
    opened.value.get_by_label("Username").fill("staff")
    opened.value.get_by_label("Password").fill(PASSWORD)
    with opened.value.expect_navigation():
        opened.value.get_by_role("button", name="Sign in").click()
    preview.click()
    expect(staff.page.locator("#preview")).not_to_be_empty()
    expect(notice).to_be_hidden()

    staff.press("Save the draft").sees("nothing is saved yet").press("Save the draft").sees("The draft is saved. Only")
    assert [(rfc.title, len(rfc.operations)) for rfc in Request.objects.all()] == [("More blocks", 1)]
