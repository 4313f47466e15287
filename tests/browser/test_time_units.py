import pytest

from rfc.models import Request
from tests.browser.test_changes import preview
from tests.world import in_days


@pytest.mark.slow
def test_one_zone_and_one_border_stay_hourly_and_batteries_come(live_world, visit):
    live_world.data_set()
    staff = visit(live_world.staff).go("/").follow("New request for change")
    staff.fill({"Title": "Quarter-hours and batteries", "Expected go-live date": in_days(800)})
    staff.press("Shorten the market time unit")
    staff.main.get_by_role("group", name="Or in all zones but these").get_by_label("SICI").check()
    staff.press("Lengthen the market time unit").main.get_by_label("On these borders").last.fill("nord-cnor")
    staff.press("Introduce a product").choose("Product", "Storage orders")
    staff.fill({"Orders in a session": 12, "Power of each battery": 50, "Its efficiency": 88})
    preview(staff).sees("15 minutes in all zones but SICI").sees("Zones with a time unit of 15 minutes: from 0 to 6")
    staff.sees("60 minutes on the border between NORD and CNOR").sees("Storage orders: from 0 to 12")
    staff.press("Save the draft").sees("its power is 50 MW and its efficiency is 88%")
    assert Request.objects.get().operations[:2] == [
        {"op": "shorten_mtu", "mtu_minutes": 15, "except": ["SICI"]},
        {"op": "lengthen_mtu", "mtu_minutes": 60, "borders": [["NORD", "CNOR"]]},
    ]
