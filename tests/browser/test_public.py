"""A trader finds a zone with no JavaScript, by keyboard and on a phone."""

import pytest

from tests.rfc.test_zones import CABLE

pytestmark = pytest.mark.slow


def test_a_trader_reaches_a_zone_from_the_map_by_keyboard(live_world, visit):
    live_world.submitted(title="Celtic cable", operations=[CABLE], affected_areas="Both ends", go_live="2099-03-01")
    trader = visit(java_script_enabled=False).go("/").opens("Zones")
    page = trader.page
    page.set_viewport_size({"width": 320, "height": 700})
    tabs = page.get_by_role("navigation", name="Public site", exact=True).get_by_role("link").all()
    assert len({tab.bounding_box()["y"] for tab in tabs}) == 1
    assert tabs[-1].bounding_box()["x"] + tabs[-1].bounding_box()["width"] <= 320

    france = page.get_by_role("link", name="France (FR): 1 change ahead").first
    assert france.bounding_box()["width"] >= 24
    page.get_by_role("link", name="Skip the map").focus()
    for _ in range(48):
        page.keyboard.press("Tab")
        if page.locator("a:focus").get_attribute("href") == "/public/zones/fr/":
            break
    with page.expect_navigation():
        page.keyboard.press("Enter")
    trader.sees("France (FR)").sees("awaits a decision").follow("Celtic cable").sees("Ireland")

    trader.opens("Zones").choose("Zone", "Poland (PL)").press("Show the zone").sees("No request awaits a decision")
