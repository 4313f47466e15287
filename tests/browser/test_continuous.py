import pytest

from tests.assessment.trading import stream_bytes
from tests.browser.visitor import PHONE
from tests.world import in_days

pytestmark = pytest.mark.slow


def test_from_uploaded_streams_to_a_verdict_for_two_algorithms_and_public_prices(live_world, worker, visit, tmp_path):
    live_world.data_set("intraday")
    (file := tmp_path / "day.jsonl").write_bytes(stream_bytes(in_days(-1), 1200))  # enough to trade on any day
    secretariat = visit(live_world.secretariat).go("/actions/upload-data/")
    secretariat.main.get_by_label("Files").set_input_files(file)
    secretariat.fill({"Data set": "Trading days"}).tick("Continuous trading", "The data is made up")
    secretariat.press("Upload data").sees("Event streams", 120).press("Confirm the import")
    secretariat.follow("Publish the volumes").press("Publish the volumes")

    staff = visit(live_world.staff).writes("More robots", "III", in_days(800))
    staff.main.get_by_label("Intraday", exact=True).check()
    staff.tick("Intraday auction", "Continuous trading").press("Change the order rate")
    staff.fill({"Multiply the number of orders by": 1.5}).press("Submit")
    staff.sees("Intraday auction: None of its operations acts on this market")

    secretariat.checks().takes_up("Assess the window").sees("Continuous trading data").press("Start the assessment")
    secretariat.sees("Combined verdict", 120).follow("Performance").sees(
        "Its trades and outputs, 99.5th percentile: rise"
    )

    public = visit(**PHONE).go("/public/intraday/").follow("NORD").sees("Hour contracts in NORD")
    public.sees("These figures come from made-up orders.")
