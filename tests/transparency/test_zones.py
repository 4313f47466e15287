"""What a trader finds about one zone, on its page, on the map, and in each list, feed and file."""

import re
from importlib import import_module
from xml.etree import ElementTree

import icalendar
import pytest
from django.apps import apps
from django.db.models import QuerySet
from django.utils.html import strip_tags

from accounts.models import User
from rfc.models import Request
from rfc.services import review
from tests.assessment.impact import test_effects as effects
from tests.assessment.impact.test_verdicts import simulate
from tests.corrective.trouble import Trouble
from tests.rfc.test_zones import CABLE, OFFSHORE, QUARTERS
from tests.roadmap import helpers as roadmap
from tests.transparency import helpers
from tests.transparency.crawler import read
from tests.world import BLOCKS, BUG_FIX, fresh, in_days
from transparency.models import Report
from transparency.services.decisions import publish
from voting.services.consulting import open_consultation

LINK = CABLE | {"from": "NORD", "to": "SUD"}
ATOM = {"": "http://www.w3.org/2005/Atom"}


def references(path):
    return set(re.findall(r"RFC-\w{6}", read(path)))


def words(path):
    return " ".join(strip_tags(read(path)).split())


def accepted_fix(world, areas, **more):
    rfc = world.submitted(**BUG_FIX | {"affected_areas": areas} | more)
    publish(world.secretariat, world.decide(world.own_ballot(rfc)))
    return rfc


def on_the_map(world):
    tiles = world.client().get("/public/zones/").context["map"].tiles
    return {each.tally.zone.code: (each.tally.ahead, each.tally.own) for each in tiles}


def test_every_list_feed_and_file_filters_by_zone_and_a_change_to_all_zones_counts_for_each(world):
    french, polish, general = (accepted_fix(world, areas).reference for areas in ("France", "PL", "All but Poland"))
    pages = ["requests/", "calendar/", "feed.atom", "calendar.ics", "data/requests.xlsx"]
    paths = [f"/public/{page}" for page in pages]
    for table in ("requests", "decisions", "calendar"):
        paths += [f"/public/data/{table}.csv", f"/api/v1/public/{table}/"]
    for zone, expected in (("FR", {french, general}), ("polska", {polish}), ("Sweden", {general})):
        assert {path: references(f"{path}?zone={zone}") for path in paths} == dict.fromkeys(paths, expected)
        assert references(f"/public/requests/?q={zone}") == expected
    assert references("/public/zones/fr/") == {french, general}
    for path in paths:
        answer = world.client().get(path, {"zone": "Atlantis"})
        assert "No bidding zone has this name" in answer.text
        assert answer.status_code == (200 if path in paths[:2] else 400)
    entry = world.client().get(f"/api/v1/public/requests/{general}/").json()
    assert (entry["zones"], entry["all_zones"], entry["except_zones"]) == ([], True, ["PL"])


def test_the_roadmap_consultations_and_incidents_filter_by_zone(world):
    cable = roadmap.entered(world, operations=[CABLE], affected_areas="FR").reference
    general = roadmap.entered(world).reference
    roadmap.edition(world)
    for path in ("/public/roadmap/", "/public/data/roadmap.csv", "/api/v1/public/roadmap/"):
        assert (references(f"{path}?zone=FR"), references(f"{path}?zone=PL")) == ({cable, general}, {general})

    consulted = world.submitted(operations=[CABLE], affected_areas="FR")
    open_consultation(world.secretariat, consulted, preliminary_decision="Yes.", respond_by=in_days(9))
    for areas in ("France and Spain", "Poland", ""):
        helpers.incident(world, listed=True, areas=areas)
    for table, counts in (("consultations", [1, 0]), ("incidents", [2, 1])):
        found = [world.client().get(f"/api/v1/public/{table}/?zone={zone}").json()["count"] for zone in ("FR", "BE")]
        assert found == counts
    assert ["Your view is wanted" in read(f"/public/zones/{zone}/") for zone in ("fr", "be")] == [True, False]


def test_a_zones_page_and_feeds_lead_with_what_where_and_when(world):
    rfc = world.decided(title="Link", operations=[LINK], affected_areas="France")
    assert "No decided change is waiting to go live here. 1 request awaits a decision." in words("/public/zones/fr/")
    publish(world.secretariat, rfc)
    assert "1 change is decided, for 15 March 2028. No request awaits a decision." in words("/public/zones/fr/")

    feed = ElementTree.fromstring(read("/public/feed.atom?zone=FR"))
    summary = feed.findtext("entry/summary", namespaces=ATOM)
    assert re.findall("<p>(.*?)</p>", summary) == [
        f"{rfc.change.operations[0]}.",
        "Where: France, Northern Italy, Southern Italy.",
        "When: Goes live on 15 March 2028.",
        "Why: Reasons.",
    ]
    ids = {
        ElementTree.fromstring(read(f"/public/feed.atom?zone={zone}")).findtext("id", None, ATOM)
        for zone in ("", "FR", "PL")
    }
    assert len(ids) == 3
    [event] = icalendar.Calendar.from_ical(world.client().get("/public/calendar.ics?zone=FR").content).events
    assert (str(event.start), event["summary"][:22]) == ("2028-03-15", "Go-live: Link (France,")


def test_a_date_that_has_passed_is_not_announced_as_coming(world, time_machine):
    accepted_fix(world, "France")
    assert "Next to go live" in read("/public/")
    time_machine.move_to("2027-06-02T09:00Z")
    assert "Planned for 1 June 2027, and not yet recorded as live." in words("/public/zones/fr/")
    assert "Next to go live" not in read("/public/")


@pytest.mark.slow
def test_a_measure_in_force_is_on_each_zones_page(world, time_machine):
    reference = Trouble(world, time_machine).in_force().request.reference
    assert "1 corrective measure is in force." in words("/public/zones/se-4/")
    assert reference in references("/public/measures/?zone=SE4") & references("/public/calendar.ics?zone=SE4")


def test_any_name_of_a_zone_leads_to_its_page(world):
    client = world.client()
    for path in ("?zone=Österreich", "?zone=AT", "AT/", "austria/"):
        assert client.get(f"/public/zones/{path}").url == "/public/zones/at/"
    listed = client.get("/public/zones/denmark/", follow=True).context["tallies"]
    assert [each.zone.code for each in listed] == ["DK_1", "DK_2"]
    assert client.get("/public/zones/atlantis/").status_code == 404


def test_the_map_counts_what_is_public_and_still_to_come(world):
    world.submitted(operations=[QUARTERS], affected_areas="Most")
    wind = world.submitted(operations=[OFFSHORE], affected_areas="At sea")
    world.submitted(type="IV", affected_areas="DE_LU")
    before = on_the_map(world)
    assert [before[code] for code in ("DE_LU", "Bornholm", "FR", "IE_SEM")] == [(2, 1), (2, 1), (1, 0), (0, 0)]
    assert wind.reference in references("/public/zones/bornholm/")

    world.draft(operations=[CABLE])
    world.submitted(type="I", title="Hidden", operations=[CABLE])
    Request.objects.filter(pk=world.submitted(operations=[CABLE], go_live="2030-03-01").pk).update(held_back=True)
    assert on_the_map(world) == before
    rejected = world.decided("rejected", operations=[LINK], affected_areas="FR", go_live="2028-09-01")
    assert on_the_map(world)["FR"] == (2, 1)
    publish(world.secretariat, rejected)
    assert on_the_map(world) == before

    review.recategorise(world.secretariat, wind, type="I", reason="No matter.", go_live=in_days(20))
    assert (on_the_map(world)["DE_LU"], "Bornholm" in on_the_map(world)) == ((1, 0), False)
    assert world.client().get("/public/zones/bornholm/").status_code == 404


def test_a_zone_that_only_withheld_words_name_is_not_shown_or_found(world):
    User.objects.filter(username="staff").update(first_name="Given", last_name="Holland")
    world.submitted(type="I", title="Router swap in Austria", operations=[], affected_areas="None")
    world.submitted(type="I", title="Bornholm", operations=[], affected_areas="None")
    rfc = world.submitted(
        operations=[OFFSHORE], affected_areas="Spain, after the router swap in Austria. Ask Given Holland."
    )
    assert fresh(rfc).zones.codes == ["AT", "Bornholm", "DE_LU", "DK_2", "ES", "NL"]
    assert world.client().get(f"/api/v1/public/requests/{rfc.reference}/").json()["zones"] == ["DE_LU", "DK_2", "ES"]
    assert {code for code, (ahead, _) in on_the_map(world).items() if ahead} == {"DE_LU", "DK_2", "ES"}
    for query in ("zone=AT", "zone=NL", "q=austria", "q=holland", "q=bornholm", "q=spain+austria"):
        assert references(f"/public/requests/?{query}") == set(), query
    assert references("/public/requests/?q=spain+ask") == references("/public/feed.atom?zone=ES") == {rfc.reference}


def decided_on_real_days(world, *days, operations=(effects.CABLE,), **details):
    effects.stored(world, *days, **details)
    rfc = world.checked(operations=list(operations), affected_areas="Its ends")
    world.assessed(rfc.window)
    simulate()
    world.decide(world.ballot(rfc.window))
    return rfc


def test_a_zones_prices_are_those_of_the_published_report(world):
    rfc = decided_on_real_days(world, 1, 2, 3, 4)
    assert "No effect on prices has been published." in words("/public/zones/b/")
    publish(world.secretariat, rfc)
    [alone] = Report.objects.get().content["effects"]
    [price] = [each["price"] for each in alone["markets"][0]["effects"]["zones"] if each["zone"] == "B"]
    assert price["found"] and price["value"] < -1
    said = f"In a simulation of 4 past days, the mean day-ahead price in B fell by {-price['value']:.2f} EUR/MWh."
    assert said in words("/public/zones/b/") and said in words(f"/public/requests/{rfc.reference}/")

    QuerySet(Report).update(price_findings=[])
    import_module("transparency.migrations.0007_price_findings").derive(apps, None)
    assert said in words("/public/zones/b/")


@pytest.mark.slow
def test_a_change_elsewhere_is_listed_where_it_moves_the_price(world):
    world.submitted(title="Names B", go_live="2028-09-01", operations=[BLOCKS | {"zones": ["B"]}], affected_areas="B")
    rfc = decided_on_real_days(
        world, 1, 2, 3, 4, operations=[{"op": "limit_net_position", "exports": 0, "zones": ["A"]}]
    )
    assert rfc.reference not in references("/public/zones/b/")
    publish(world.secretariat, rfc)
    assert "1 change elsewhere may move prices here." in words("/public/zones/b/")
    assert "price in B rose by" in words("/public/zones/b/")
    assert rfc.reference not in references("/public/zones/fr/")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("days", "details", "why"),
    [
        ((1, 2, 3), {}, "at least 4 days"),
        ((1, 2, 3, 4), {"made_up": True}, "made-up market data"),
        ((1, 2, 3, 4), {"operations": [effects.CABLE, OFFSHORE | {"shores": ["A", "B"]}]}, "only with made-up orders"),
    ],
)
def test_no_price_is_given_of_too_few_days_or_of_made_up_orders(world, days, details, why):
    publish(world.secretariat, decided_on_real_days(world, *days, **details))
    page = words("/public/zones/b/")
    assert (why in page, "EUR/MWh" in page) == (True, False)


@pytest.mark.slow
def test_a_finding_goes_when_its_request_is_amended(world):
    effects.stored(world, 1, 2, 3, 4)
    assessment = effects.assessed(world, effects.CABLE)
    simulate()
    publish(world.secretariat, world.decide(world.ballot(assessment.window, rank1="postponed")))
    assert "EUR/MWh" in words("/public/zones/b/")
    world.amend(fresh(assessment.assessed.get().request), operations=[effects.CABLE | {"forward": 5}])
    page = words("/public/zones/b/")
    assert ("amended after its report" in page, "EUR/MWh" in page) == (True, False)


def test_requests_that_name_the_zone_come_before_changes_to_all_zones(world):
    own = world.submitted(operations=[CABLE], affected_areas="FR", go_live="2029-03-01").reference
    general = [world.submitted().reference for _ in range(3)]
    for path in ("requests/?q=france", "requests/?zone=FR", "zones/fr/"):
        first, *rest = dict.fromkeys(re.findall(r"RFC-\w{6}", read(f"/public/{path}")))
        assert (first, set(rest)) == (own, set(general))


@pytest.mark.parametrize("name", ["<b>Łódź & co", "+++", "a1" * 100])
def test_a_new_zone_of_any_name_has_a_page_and_feeds(world, name):
    rfc = world.submitted(operations=[OFFSHORE | {"new_zone": name}], affected_areas="At sea")
    [new] = [each.zone for each in world.client().get("/public/zones/").context["tallies"] if not each.zone.name]
    page = read(f"/public/zones/{new.slug}/")
    assert rfc.reference in page and "<b>" not in page
    assert references(re.search(r'href="(/public/feed.atom\?[^"]+)"', page)[1]) == {rfc.reference}
