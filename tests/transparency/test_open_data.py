import csv
from io import BytesIO, StringIO
from xml.etree import ElementTree

import icalendar
from openpyxl import load_workbook

from assessment.performance.policies import THRESHOLDS
from core.policies import set_policy
from harness.rules.verdict import Thresholds
from tests.transparency.crawler import read
from tests.transparency.helpers import document, incident, production, version
from tests.world import in_days
from transparency.public import performance
from transparency.services import library
from transparency.tables import TABLES
from voting.services import consulting

AWKWARD = '=SUM(1,2); "Café" <b>\x0b&'
ATOM = {"": "http://www.w3.org/2005/Atom"}


def test_users_text_stays_text_in_every_format(world):
    rfc, client = world.submitted(title=AWKWARD, description="<script>"), world.client()
    [row] = csv.DictReader(StringIO(client.get("/public/data/requests.csv").getvalue().decode("utf-8-sig")))
    assert (row["Title"], row["Go live"]) == (f"'{AWKWARD}", "2028-03-15")
    assert row["Address"] == f"http://localhost:8000/public/requests/{rfc.reference}/"
    sheet = load_workbook(BytesIO(client.get("/public/data/requests.xlsx").getvalue())).active
    assert (sheet["B2"].data_type, sheet["B2"].value[:16], sheet["H2"].is_date) == ("s", AWKWARD[:16], True)

    [entry] = ElementTree.fromstring(read("/public/feed.atom")).findall("entry", ATOM)
    assert entry.findtext("title", namespaces=ATOM) == "New request: " + AWKWARD.replace("\x0b", " ")
    assert entry.findtext("summary", namespaces=ATOM).endswith("<p>Why: &lt;script&gt;</p>")


def test_a_date_that_moves_keeps_its_identity_in_the_calendar_feed(world):
    draft = version(world, document(world, title="One, two; three"))
    consultation = library.consult_on_version(world.secretariat, draft, question="Clear?", respond_by=in_days(9))

    def events():
        found = icalendar.Calendar.from_ical(world.client().get("/public/calendar.ics").content).events
        assert len({event["uid"] for event in found}) == len(found)
        return {str(event["summary"]): (event["uid"], str(event.start)) for event in found}

    title = "Consultation closes: One, two; three, version 1"
    uid, day = events()[title]
    consulting.conclude(world.secretariat, consultation, outcome="Enough.", early=True)
    assert (day, events()[title]) == ("2027-05-19", (uid, "2027-05-10"))
    window = "Deadline: Changes for January to June 2028 must be submitted (day-ahead and intraday)"
    assert events()[window][1] == "2027-06-30"


def test_the_public_api_only_reads_and_narrows_by_algorithm(world):
    incident(world, listed=True)
    for name in TABLES:
        assert world.client(world.secretariat).post(f"/api/v1/public/{name}/").status_code == 405
    answers = [
        world.client().get(f"/api/v1/public/incidents/?algorithm={each}") for each in ("day_ahead", "intraday", "x")
    ]
    assert [each.json().get("count", each.status_code) for each in answers] == [1, 0, 400]


def test_performance_is_held_against_the_limit_of_its_day_and_real_figures_displace_made_up_ones(world, time_machine):
    stricter = Thresholds(time_limit_seconds=600.0)
    set_policy(world.secretariat, policy=THRESHOLDS, algorithm="day_ahead", starts_on=in_days(0), values=stricter)
    production(world, {"2027-05-01": 1})
    assert "made-up data" in read("/public/performance/")
    production(world, {"2027-05-08": 900, "2027-05-09": 900, "2027-05-10": 900}, made_up=False)
    assert [each["within"] for each in performance.days("day_ahead")] == [True, True, False]
    page = read("/public/performance/day-ahead/2027/")
    assert "66.6%" in page and "made-up" not in page
    for path in ("day-ahead/2020/", "weekly/"):
        assert world.client().get(f"/public/performance/{path}").status_code == 404
