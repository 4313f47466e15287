from datetime import timedelta

import pytest
from playwright.sync_api import expect

from accounts import clock
from assessment.market_data.daily_figures import store_figures
from assessment.market_data.models import ProductionDay
from tests.browser.visitor import PHONE
from tests.world import in_days

pytestmark = pytest.mark.slow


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


def test_a_typing_error_opens_a_breach_and_its_correction_withdraws_it(live_world, worker, visit, tmp_path):
    secretariat, table = visit(live_world.secretariat, **PHONE), tmp_path / "times.csv"

    def imports(*times):
        rows = [f"{clock.today() - timedelta(ago)},{seconds}" for ago, seconds in enumerate(times, 1)]
        table.write_text("\n".join(["day,first_solution_seconds", *rows]))
        secretariat.go("/actions/upload-data/").main.get_by_label("Files").set_input_files(table)
        return secretariat.press("Upload data").sees("Confirm the import", 60)

    imports(6000, 7000, 600).press("Confirm the import")
    regulator = visit(live_world.regulator).go("/monitoring/").follow("Day-ahead breach").sees("2 in all")

    imports(600).tick("Replace the").press("Confirm the import").sees("Say why")
    secretariat.fill({"Why": "A nought too many."}).press("Confirm the import").sees("1 corrected")
    regulator.go(regulator.page.url).sees("It no longer includes 1 session")

    secretariat.go(regulator.page.url).follow("withdraw it").tick("Production indicators")
    secretariat.fill({"First day": in_days(-9), "Last day": in_days(-8), "Why": "It was the test system's."})
    secretariat.press("Withdraw daily figures").sees("No such production indicators")
    secretariat.fill({"First day": in_days(-2), "Last day": in_days(-2)}).press("Withdraw daily figures")
    secretariat.sees("Withdrawn: 1 row").sees("A nought too many.")
    regulator.go(regulator.page.url).sees("and withdrawn on").sees("It was the test system's.")
