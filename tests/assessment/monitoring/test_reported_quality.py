"""Production's surplus and repeatability, from the imported table to the yearly report."""

import pytest

from assessment.market_data.models import ProductionDay
from tests.assessment.market_data.test_uploads import checked, own_storage, page, press  # noqa: F401 (a fixture)
from tests.coupling.saved_files import table
from tests.transparency.helpers import production, started, tables_of
from transparency.reports import drafting

HEADER = (
    "day;first solution;Gap;Surplus gained after the first solution (EUR);gain_in_extended_time;Same on a second run"
)
ROWS = ("2026-03-16;300;900;40000,5;100;yes", "2026-03-17;310;700;20001,5;;no", "2026-04-01;320;;;;", "2026-04-02;;;;;")


def texts_of(report):
    return " ".join(block.text for section in drafting.document(report, "").sections for block in section.blocks)


def test_they_are_imported_charted_corrected_and_reported(world):
    press(world, checked(world, {"kpi.csv": table(HEADER, *ROWS)}), "confirm")
    client = world.client(world.staff)
    found = client.get("/api/v1/monitoring/").json()["production"]
    assert [(each["value"], each["sessions"]) for each in found["recent"]["quality"].values()] == [
        *((75, 4), (30_001, 2), (100, 1), (800, 2), (50, 2))
    ]
    assert [list(each["series"].values()) for each in found["quality_charts"][2:]] == [
        [[900, 700]],
        [[50]],
    ]
    assert "30,001" in client.get("/monitoring/").text

    upload = checked(world, {"kpi.csv": table("day,first solution,repeatable", "2026-03-17,310,yes")})
    assert "Same on second run" in page(world, upload).text
    press(world, upload, "confirm", replace="on", reason="The wrong files were compared.")
    assert ProductionDay.objects.values_list("same_on_second_run", "gap").get(day="2026-03-17") == (True, 700)
    assert world.client().get("/api/v1/public/performance/").json()["results"][0]["gain_in_extended_time"] == 100

    report = started(world, "monitoring")
    assert ["Same on a second run", "100%, reported for 2 of 4 auctions"] in tables_of(report)
    assert ["March", "30,001", "100", "800", "100%"] in tables_of(report)
    assert "Not reported" not in texts_of(report)


def test_what_was_not_reported_is_said_so_and_never_assumed(world):
    production(world, {"2026-03-01": 600})
    assert world.client(world.staff).get("/monitoring/").text.count("Not reported") == 4
    text = texts_of(started(world, "monitoring"))
    assert "Not reported for 2026: “Surplus gained after the first solution”" in text
    assert "“Same on a second run”." in text


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2026-03-16;;;;;yes", "needs a valid solution"),
        ("2026-03-16;300;;-4;;", "at least 0"),
        ("2026-03-16;300;;;;twice", "expected yes or no"),
        ("2026-03-16;300;100;;900;", "gained more than the gap"),
    ],
)
def test_figures_that_cannot_be_are_queried(world, row, message):
    assert message in page(world, checked(world, {"kpi.csv": table(HEADER, row)})).text
