"""Mending a table by what the page says of it."""

from datetime import UTC

import pytest

from assessment.market_data.models import StoredSession
from tests.coupling.files.test_table_times import orders

pytestmark = pytest.mark.slow


def test_all_faults_are_shown_at_once_and_the_mended_table_is_stored(live_world, worker, visit, tmp_path):
    good = orders("MTU (UTC)", "{start:%F %R}", zone=UTC)["orders.csv"]
    secretariat = visit(live_world.secretariat)

    def upload(content):
        (tmp_path / "orders.csv").write_bytes(content)
        secretariat.go("/actions/upload-data/").main.get_by_label("Files").set_input_files(tmp_path / "orders.csv")
        return secretariat.fill({"Data set": "June"}).press("Upload data")

    upload(good.replace(b"sell,10,2\n", b"sold,ten,2\n").replace(b"05:00", b"05:07"))
    secretariat.sees("row 3, column 'side'", 60).sees("row 3, column 'price'").sees("row 9, column 'MTU (UTC)'")
    upload(good).sees("moved its times from UTC to Central European time", 60)
    secretariat.press("Confirm the import").sees("Sessions added to June: 1")
    assert str(StoredSession.objects.get().delivery_day) == "2026-06-10"
