"""The public is told the dates that were published or announced, in every place alike."""

import csv
import io
import re

from corrective.services import announcing
from rfc.services import originators
from tests.corrective.trouble import Trouble
from tests.transparency.crawler import read
from tests.world import fresh
from transparency.services.decisions import publish


def told(world, rfc):
    entry = world.client().get(f"/api/v1/public/requests/{rfc.reference}/").json()
    rows = csv.reader(io.StringIO(read("/public/data/requests.csv")))
    [row] = [row for row in rows if rfc.reference in row[0]]
    assert (entry["go_live"] or "") in row and entry["status"] in row
    return entry


def in_year(world, year):
    return world.client().get("/api/v1/public/requests/", {"year": year}).json()["count"]


def test_a_postponement_shows_only_once_it_is_published(world):
    rfc = world.checked(go_live="2028-09-15")
    asked = told(world, rfc)
    world.assessed(rfc.window)
    world.decide(world.ballot(rfc.window, rank1="postponed"))
    assert str(fresh(rfc).go_live) == "2029-01-01"
    unpublished = told(world, rfc)
    assert (unpublished["go_live"], unpublished["window"]) == ("2028-09-15", "July to December 2028")
    assert unpublished["timeline"][-2:] == asked["timeline"][-2:]
    assert "2029" not in read(f"/public/requests/{rfc.reference}/")
    assert (in_year(world, 2028), in_year(world, 2029)) == (1, 0)

    publish(world.secretariat, rfc)
    assert (told(world, rfc)["go_live"], told(world, rfc)["window"]) == ("2029-01-01", "January to June 2029")


def test_the_originators_own_later_postponement_shows_at_once(world):
    rfc = world.decided("postponed")
    originators.postpone(world.staff, rfc, go_live=fresh(rfc).go_live.replace(year=2030), reason="Not ready.")
    assert told(world, rfc)["go_live"] == "2030-07-01"


def test_a_measure_shows_its_announced_day_and_its_state(world, time_machine):
    trouble = Trouble(world, time_machine)
    rfc = trouble.announced("2027-06-10").request
    assert str(rfc.go_live) == "2027-06-30"
    for day, status in (("2027-05-11", "Announced"), ("2027-06-10", "In force"), ("2028-02-11", "Ended")):
        trouble.on(day)
        entry = told(world, rfc)
        assert (entry["go_live"], entry["status"]) == ("2027-06-10", status)
        assert "2027-06-30" not in str(entry["timeline"])


def test_a_measure_that_is_called_off_has_no_date(world, time_machine):
    measure = Trouble(world, time_machine).announced()
    publish(world.secretariat, measure.request)
    announcing.call_off(world.secretariat, measure, reason="Not needed.")
    entry = told(world, measure.request)
    assert (entry["go_live"], entry["status"], in_year(world, 2027)) == (None, "Called off", 0)
    assert "No date" in read(f"/public/requests/{measure.request.reference}/")
    assert measure.request.reference not in read("/public/calendar.ics").replace("\r\n ", "")


def test_a_calendar_has_no_control_characters(world):
    publish(world.secretariat, world.decided(title="Bell\x07 and\x1b escape\x7f\rEND:VEVENT"))
    feed = world.client().get("/public/calendar.ics").content.decode()
    assert "Bell  and  escape" in feed
    assert not re.search(r"[\x00-\x08\x0a-\x1f\x7f]", feed.replace("\r\n", ""))
