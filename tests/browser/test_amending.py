import pytest

from rfc import timeline
from rfc.models import Request
from rfc.rules.content import Path
from tests.browser.visitor import PHONE
from tests.world import in_days

pytestmark = pytest.mark.slow


def test_a_wrong_file_is_attached_seen_by_a_competitor_and_taken_down(visit, live_world):
    rfc = live_world.checked(go_live=timeline.earliest_go_live("day_ahead", Path.STANDARD))
    staff = visit(live_world.staff).go(rfc.get_absolute_url()).follow("Attach a file").sees("your competitors")
    staff.main.get_by_label("File", exact=True).set_input_files(
        {"name": "bids.csv", "mimeType": "text/csv", "buffer": b"1"}
    )
    staff.press("Attach a file").sees("Revisions (2)")
    rival = visit(live_world.rival_staff, **PHONE).go(rfc.get_absolute_url())
    address = rival.main.get_by_role("link", name="bids.csv").get_attribute("href")
    assert rival.page.request.get(address).ok

    staff.follow("Remove a file").tick("bids.csv").fill({"Reason": "The wrong file."})
    staff.press("Remove a file").sees("Took down the file bids.csv: The wrong file.")
    assert rival.page.request.get(address).status == 404


def test_a_legal_requirement_that_no_window_can_serve_is_made_urgent(visit, live_world):
    go_live, binding_date = timeline.earliest_go_live("day_ahead", Path.STANDARD), in_days(60)
    staff = visit(live_world.staff).writes("A new zone", "III", go_live)
    staff.choose("Direct legal requirement", "It scales the coupling to all eligible bidding zones")
    staff.fill({"Legally binding date": binding_date}).sees("No regular window is early enough")
    staff.press("Submit the request").sees("It would go live too late")

    secretariat = visit(live_world.secretariat).go(Request.objects.get().get_absolute_url())
    secretariat.follow("Change its type").tick("Type II:").fill({"Reason": "It cannot wait."})
    secretariat.press("Recategorise").sees("must go live by its binding date").fill({"Go-live date": binding_date})
    secretariat.press("Recategorise").sees("The request is recategorised")
    assert "too late" not in secretariat.main.inner_text()
