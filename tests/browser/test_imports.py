"""Importing data in Chromium, against a real broker and worker."""

import io
from datetime import date

import openpyxl
import pytest

from assessment.market_data.models import StoredSession
from tests.browser.visitor import PHONE
from tests.coupling.saved_files import omie_files, table, zipped
from tests.world import session_bytes

pytestmark = pytest.mark.slow

LINES = table(
    "Made-up capacities\n\nDATE;PERIOD;FROM;TO;ATC;BACKWARD", *(f"03/04/2026;H{n};a;b;1.500;40,5" for n in range(1, 25))
)


def filled_in(template):
    book, content = openpyxl.load_workbook(template), io.BytesIO()
    for hour in range(1, 25):
        book["Data"].append([date(2026, 4, 3), hour, "A", "sell", 10.5, 2000])
        book["Data"].append([date(2026, 4, 3), hour, "B", "buy", 50, 1800])
    book.save(content)
    return content.getvalue()


def test_from_a_template_through_a_doubt_to_stored_sessions(live_world, worker, visit, tmp_path):
    secretariat = visit(live_world.secretariat, **PHONE).go("/market-data/").follow("Import market data")
    with secretariat.page.expect_download() as download:
        secretariat.follow("Orders: Excel template")
    download.value.save_as(template := tmp_path / "orders.xlsx")

    files = {"orders.xlsx": filled_in(template), "lines.csv": LINES, "omie.zip": zipped(omie_files())}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    secretariat.main.get_by_label("Files").set_input_files([tmp_path / name for name in files])
    secretariat.fill({"Data set": "Spring"}).press("Upload data").sees("could be 4 March 2026 or 3 April 2026", 60)

    secretariat.choose("Order of dates", "Day first: 31/12/2027").press("Check again").sees("Sessions: 2 new")
    assert not StoredSession.objects.exists()
    secretariat.press("Confirm the import").sees("Sessions added to Spring: 2").sees("Friday 3 April 2026")
    session = StoredSession.objects.get(delivery_day=date(2026, 4, 3)).load()
    assert (session.zones.id, session.lines.forward[0, 0]) == (("A", "B"), 1500)


def test_a_wrong_day_is_queried_corrected_and_withdrawn(live_world, worker, visit, tmp_path):
    def upload(day, seed):
        (path := tmp_path / "day.json").write_bytes(session_bytes(day, seed=seed))
        secretariat.go("/market-data/").follow("Import market data").main.get_by_label("Files").set_input_files(path)
        return secretariat.fill({"Data set": "Spring"}).press("Upload data")

    secretariat = visit(live_world.secretariat)
    upload(date(2052, 3, 1), 0).sees("Is the date right?", 60).press("Discard the files")
    upload(date(2025, 3, 1), 0).sees("Sessions: 1 new").press("Confirm the import")
    secretariat.takes_up("Name the data set that counts").press("Make it the data set that counts").sees("Counts")

    upload(date(2025, 3, 1), 1).sees("Replaces the stored one").tick("Replace the stored sessions")
    secretariat.press("Confirm the import").sees("Say why").fill({"Why they are replaced": "Sent again."})
    secretariat.press("Confirm the import").sees("Replaced: 1").follow("Saturday 1 March 2025").follow(
        "Withdraw the session"
    )
    secretariat.fill({"Why it is withdrawn": "Wrong market."}).press("Withdraw the session")
    visit(live_world.staff, **PHONE).go("/market-data/").follow("Spring").sees("The reason: Wrong market.")
