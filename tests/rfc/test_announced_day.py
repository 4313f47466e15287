from datetime import date
from io import BytesIO

import openpyxl

from corrective.services import announcing
from tests.corrective.trouble import Trouble


def test_a_corrective_measure_shows_the_day_that_was_announced(world, time_machine):
    trouble, client = Trouble(world, time_machine), world.client(world.staff)
    measure = trouble.accepted()
    assert "<dd>To be announced</dd>" in client.get(measure.request.get_absolute_url()).text
    trouble.uses("2027-05-01", "complex", {world.nemo: 300})
    announcing.announce_start(world.secretariat, measure, starts_on=date(2027, 6, 10))
    assert "10 June 2027, as announced" in client.get(measure.request.get_absolute_url()).text
    header, row = openpyxl.load_workbook(BytesIO(client.get("/requests/export.xlsx").getvalue())).active.values
    assert row[header.index("Go-live")].date() == date(2027, 6, 10)
