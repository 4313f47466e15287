import pytest

from assessment.market_data.models import PublishedPrices, StoredSession
from tests.coupling.published_files import earlier_omie_files, entsoe_files, jao_files, omie_results, orders
from tests.coupling.saved_files import zipped

pytestmark = pytest.mark.slow


def test_each_publishers_files_are_uploaded_as_they_are(live_world, worker, visit, tmp_path):
    secretariat, entsoe = visit(live_world.secretariat), entsoe_files()

    def upload(name, files):
        for file, content in files.items():
            (tmp_path / file).write_bytes(content)
        chooser = secretariat.go("/actions/upload-data/").main.get_by_label("Files")
        chooser.set_input_files([tmp_path / file for file in files])
        return secretariat.fill({"Data set": name}).press("Upload data")

    upload("Benelux", orders() | {"there.xml": entsoe["there.xml"]}).sees("Download that direction too", 60)
    upload("Benelux", {"notes.pdf": b"%PDF-1.7"}).sees("seems to be a PDF document", 60).sees("These are read")
    upload("Benelux", orders() | {"entsoe.zip": zipped(entsoe)}).sees("ENTSO-E's capacities", 60)
    secretariat.press("Confirm the import").sees("Sessions added to Benelux: 1")

    upload("Core", orders("BE", "DE") | jao_files("xlsx")).sees("Virtual zones: 2. Long-term allocations: 2.", 60)
    secretariat.press("Confirm the import").sees("Sessions added to Core: 1")

    upload("Iberia", earlier_omie_files() | {"results.txt": omie_results("16/03/2024", 24)}).sees("OMIE's results", 60)
    secretariat.press("Confirm the import").sees("Sessions added to Iberia: 1")
    assert (StoredSession.objects.count(), PublishedPrices.objects.count()) == (3, 3)
