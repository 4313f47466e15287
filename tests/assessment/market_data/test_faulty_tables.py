"""A user is shown all of a table's faults, whichever way it comes in."""

import pytest
from django.core.management import CommandError, call_command

from accounts.models import Party
from assessment.market_data.models import PartyUsage
from tests.assessment.market_data.test_uploads import api, checked, page, press
from tests.coupling.saved_files import ORDERS, steps, table

FAULTY = table(ORDERS, "2026-03-16,1,A,sell,10,much", "2026-03-16,1,A,hold,10,5", "never,1,A,sell,10,5", *steps())
PLACES = ["row 2, column 'volume'", "row 3, column 'side'", "row 4, column 'day'"]
USAGE = "day,party,functionality,count"


def places(faults):
    return [fault.split(": ")[1] for fault in faults]


def test_the_page_the_api_and_the_command_list_every_faulty_cell(world, tmp_path):
    upload = checked(world, {"orders.csv": FAULTY})
    assert page(world, upload).text.count('<li class="text">orders.csv: row') == 3
    assert places(api(world.secretariat).get(f"/api/v1/uploads/{upload.pk}/").json()["preview"]["faults"]) == PLACES
    (tmp_path / "orders.csv").write_bytes(FAULTY)
    with pytest.raises(CommandError) as refusal:
        call_command("import_data", tmp_path / "orders.csv")
    assert places(str(refusal.value).splitlines()[:-1]) == PLACES


def test_every_unknown_party_and_every_day_yet_to_come_is_listed(world):
    rows = ["2026-03-16,Nobody,blocks,1", "2099-03-16,NEMO One,blocks,1", "2026-03-17,No one,blocks,1"]
    faults = checked(world, {"usage.csv": table(USAGE, *rows)}).preview.faults
    assert places(faults) == ["row 2, column 'party'", "row 3, column 'day'", "row 4, column 'party'"]


def test_a_polish_partys_usage_is_read_in_its_own_code_page(world):
    Party.objects.filter(name="NEMO One").update(name="Giełda Śląska")
    content = f"{USAGE}\n2026-03-16,Giełda Śląska,blocks,412\n".encode("cp1250")
    press(world, checked(world, {"usage.csv": content}), "confirm")
    assert list(PartyUsage.objects.values_list("party__name", "count")) == [("Giełda Śląska", 412)]
