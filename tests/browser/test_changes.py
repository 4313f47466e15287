from playwright.sync_api import expect

from rfc.models import Request
from tests.world import PASSWORD, in_days


def preview(staff):
    staff.main.get_by_role("button", name="Preview the effect").click()
    return staff


def test_a_change_is_written_previewed_and_saved(live_world, visit):
    live_world.data_set()
    go_live = in_days(800)
    other = live_world.checked(
        live_world.rival_staff, go_live=go_live, operations=[{"op": "remove_zone", "zone": "SUD"}]
    )
    staff = visit(live_world.staff).go("/").follow("New request for change")
    staff.fill({"Title": "A zone for the <Alps>", "Expected go-live date": go_live}).press("Split a zone")
    staff.choose("Zone to split", "NORD").fill({"Name of the new zone": "<b>ALPS", "Its share of the orders": 25})
    preview(staff).sees("Step 1 is not finished. Capacity between the two")

    staff.fill({"Capacity between the two": 900}).press("Go from ATC to flow-based")
    staff.tick("<b>ALPS", "NORD", "CNOR").fill({"Name of the region": "North"})
    staff.main.get_by_label("SUD", exact=True).last.check()
    staff.press("Replace a product").tick("PUN orders by ordinary demand")
    preview(staff).sees("Split the zone <b>ALPS off NORD").sees("Bidding zones: from 7 to 8")
    staff.sees("Flow-based zones: from 0 to 3").sees("the sessions have no PUN orders there")
    staff.sees(f"{other.reference} removes the zone SUD, which this request needs.")
    expect(staff.main.get_by_label("Title")).to_have_value("A zone for the <Alps>")
    assert Request.objects.count() == 1

    staff.press("Save the draft").sees("Requests conflict")
    staff.follow("Preview the effect").sees("Sunday 1 March 2026")
    staff.fill({"On or before": "2026-02-01"}).press("Preview").sees("no session on or before 1 February 2026")


def test_without_scripts_the_preview_opens_beside_the_form(live_world, visit):
    live_world.data_set()
    rfc = live_world.draft(go_live=in_days(800))
    staff = visit(java_script_enabled=False).go(f"/requests/{rfc.reference}/edit/")
    staff.fill({"Username": "staff", "Password": PASSWORD}).press("Sign in")
    with staff.page.context.expect_page() as opened:
        preview(staff.fill({"Multiply their number by": 5}))
    expect(opened.value.locator("main")).to_contain_text("Block orders: from 6 to 30")
    expect(staff.main.get_by_label("Multiply their number by")).to_have_value("5")
