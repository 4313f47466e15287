from datetime import timedelta

from playwright.sync_api import expect

from accounts import clock
from assessment.models import ProductionDay
from assessment.services.daily_figures import store_figures
from tests.browser.visitor import PHONE


def test_from_a_breach_to_a_study_and_a_regulators_replay(live_world, worker, visit):
    live_world.data_set()
    days = [
        {"day": clock.today() - timedelta(n), "first_solution_seconds": 2000 if n < 3 else 600, "surplus": 1e9}
        for n in range(1, 30)
    ]
    store_figures(live_world.secretariat, model=ProductionDay, rows=days, made_up=True)

    secretariat = visit(live_world.secretariat, **PHONE).takes_up("Inform the regulators")
    secretariat.fill({"What was done": "ACER was told."}).press("Record a step").sees("ACER was told.")
    secretariat.go("/monitoring/").sees("27 of 29 sessions were within 30 min")
    expect(secretariat.main.locator(".chart.drawn")).to_have_count(4)
    expect(secretariat.main.locator(".chart").last.locator(".xtick")).to_have_text(["2026-03-01"])  # its only day
    secretariat.follow("Run it : Impact").press("Measure each product's impact").sees("Finding", 120)

    regulator = visit(live_world.regulator, **PHONE).go(secretariat.page.url).follow("Every run, with")
    regulator.follow("2026-03-01").follow("Replay the run").press("Replay the run").sees("Same result", 120)
