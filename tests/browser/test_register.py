from datetime import date

import pytest

from accounts import clock
from tests.rfc.register import made_up
from tests.world import in_days

pytestmark = pytest.mark.slow


def test_a_register_is_mapped_on_screen_and_carried_on(live_world, visit, tmp_path):
    rows = made_up.rows(["NEMO One", "NEMO Two", "The grid company"], clock.today(), count=20)
    path = tmp_path / "ours.xlsx"
    path.write_bytes(made_up.as_xlsx({"All": [{"Worum geht es": row.pop("Subject")} | row for row in rows]}))
    secretariat = visit(live_world.secretariat).go("/requests/").follow("Earlier requests").follow("Import a register")
    secretariat.main.get_by_label("Workbook").set_input_files(path)
    secretariat.press("Import a register").sees("no column is mapped to 'Title'")
    secretariat.choose("Worum geht es", "Title").press("Check again").sees("no stored NEMO or TSO")
    secretariat.choose("The grid company", "TSO").press("Check again").sees("Requests: 20 new.")
    secretariat.press("Confirm the import").follow("See what is stored").follow("Enter its operations")
    secretariat.press("Scale a product's usage").choose("Product", "Block orders").fill({"Multiply their number by": 2})
    secretariat.press("Save the operations").sees("CR-011 has its operations now.")
    secretariat.follow("Declare that some have none").tick(*(f"CR-0{number}" for number in range(12, 21)))
    secretariat.press("Declare that they have no operations").sees("No imported request holds up an assessment.")
    secretariat.follow("Publish the imported requests").press("Publish the imported requests").sees("Published 19")
    visit().go("/public/requests/").follow("More linked blocks in Iberia").sees("Approved by the committee.")


def test_the_secretariat_enters_a_request_for_a_party(live_world, visit):
    secretariat = visit(live_world.secretariat).go("/requests/").follow("Enter a party's request")
    secretariat.choose("Originator", "NEMO One").fill({"Title": "By letter", "Received on": in_days(-3)})
    secretariat.press("Scale a product's usage").press("Remove").press("Submit it for the party").sees("still needs")
    secretariat.fill({"Expected go-live date": date(2099, 1, 1)}).press("Hand it over as a draft").sees("NEMO One")
    visit(live_world.staff).takes_up("Finish and submit the draft").sees("Edit the draft")
