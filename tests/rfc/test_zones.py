"""A request's zones, and finding it by them."""

from importlib import import_module
from io import BytesIO

import pytest
from django.apps import apps
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from coupling.effects.drawing.places import places
from coupling.generator.geography import ITALY, REGIONS, ZONES
from rfc.affected_zones import from_index, of_request, of_text, reaching
from rfc.models import Request
from rfc.zone_names import EUROPE, Zone, same_zone_as, zones_called
from tests.world import BLOCKS, fresh

CABLE = {"op": "add_line", "from": "IE_SEM", "to": "FR", "forward": 700, "backward": 700}
QUARTERS = {"op": "shorten_mtu", "mtu_minutes": 15, "except": ["IE_SEM"]}
OFFSHORE = {"op": "add_offshore_zone", "new_zone": "Bornholm", "wind": 30, "shores": ["DE_LU", "DK_2"], "capacity": 20}


def brief(found):
    return {*["*"] * found.everywhere, *found.codes, *(f"-{code}" for code in found.excepted_codes)}


def test_every_zone_of_the_map_has_a_name_and_is_found_by_it():
    assert set(EUROPE) == set(ZONES) == set(places(dict.fromkeys(EUROPE, ())))
    for zone in EUROPE.values():
        assert zones_called(zone.code) == zones_called(zone.slug) == zones_called(zone.name) == (zone,)
        assert same_zone_as(zone.code) == zone


@pytest.mark.parametrize(
    ("name", "code"),
    [("DK1", "DK_1"), ("de-lu", "DE_LU"), ("IT-North", "NORD"), ("10YFR-RTE------C", "FR"), ("MALT", "MT")],
)
def test_a_zone_has_many_spellings(name, code):
    assert same_zone_as(name) == EUROPE[code]


@pytest.mark.parametrize(("name", "code"), [("DK_1_COBRA", "DK_1"), ("NO2_NK", "NO_2"), ("ALDE", "DE_LU")])
def test_a_virtual_zone_counts_for_the_zone_that_it_lies_in_but_its_price_does_not(name, code):
    assert (zones_called(name), same_zone_as(name)) == ((EUROPE[code],), None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("All.", "*"),
        ("All bidding zones, alike (Art. 12(11)).", "*"),
        ("The whole coupled market will be affected", "*"),
        ("ALL ZONES TO BE COUPLED", "*"),
        ("All zones except Ireland, GB and Malta", "* -IE_SEM -GB -MT"),
        ("All (but not Spain)", "* -ES"),
        ("All zones, notably FR", "* FR"),
        ("fr, be and nl", "FR BE NL"),
        ("DK1/DK2; SE 4", "DK_1 DK_2 SE_4"),
        ("ÖSTERREICH and the Czech Republic", "AT CZ"),
        ("All Italian zones", " ".join(ITALY)),
        ("All zones in Denmark", "DK_1 DK_2"),
        ("Northern Italy", "NORD"),
        ("Core", " ".join(REGIONS["Core"])),
        ("Portugal and its neighbours", "PT ES"),
        ("FR, and all its borders", "FR"),
        ("FR but also BE (not NL)", "FR BE"),
        ("The hubs of Nord Pool at the core of IT systems, to be named", ""),
        ("No", ""),
        ("None at all", ""),
        ("Not all zones", ""),
    ],
)
def test_the_form_is_read_as_people_fill_it_in(text, expected):
    assert brief(of_text(text)) == set(expected.split())


@pytest.mark.parametrize(
    ("operations", "form", "expected"),
    [
        ([CABLE], "The two ends", "IE_SEM FR"),
        ([CABLE], "Spain", "IE_SEM FR ES"),
        ([BLOCKS], "DE_LU", "* DE_LU"),
        ([QUARTERS], "", "* -IE_SEM"),
        ([QUARTERS], "All", "*"),
        ([QUARTERS, BLOCKS | {"zones": ["IE_SEM"]}], "", "* IE_SEM"),
        ([OFFSHORE], "", "Bornholm DE_LU DK_2"),
        ([{"op": "add_zone", "new_zone": "UA", "like": "ES", "neighbour": "PL", "capacity": 9}], "", "UA PL"),
        ([{"op": "remove_allocations", "region": "Core"}], "", " ".join(REGIONS["Core"])),
        ([{"op": "remove_line_set", "name": "Alps"}], "Austria", "AT"),
        ([{"op": "use_engine", "version": "next"}], "None", "*"),
    ],
)
def test_the_zones_are_those_of_the_operations_and_of_the_form(operations, form, expected):
    assert brief(of_request(operations, form)) == set(expected.split())


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text() | st.lists(st.sampled_from([*EUROPE, "all", "zones", "but", "neighbours", ",", "("])).map(" ".join))
def test_any_text_gives_zones_that_are_stored_whole(text):
    assert from_index(of_text(text).index) == of_text(text)


@pytest.fixture
def found(world):
    world.submitted(title="Cable", operations=[CABLE], affected_areas="Both ends")
    world.submitted(title="Quarters", operations=[QUARTERS], affected_areas="Most", description="From Łódź on.")
    world.submitted(title="Wind", operations=[OFFSHORE], affected_areas="At sea")
    world.draft(title="Draft", operations=[], affected_areas="Czechia")

    def titles(user=world.staff, **query):
        client = world.client(user)
        listed = {each["title"] for each in client.get("/api/v1/requests/", query).json()["results"]}
        sheet = load_workbook(BytesIO(client.get("/requests/export.xlsx", query).getvalue())).active
        assert listed == {cell.value for cell in sheet["B"][1:]}
        assert listed == {rfc.title for rfc in client.get("/requests/", query).context["page"]}
        return " ".join(sorted(listed))

    return titles


def test_members_filter_by_zone_and_search_by_code_or_country(world, found):
    assert found(zone="FR") == found(q="FRANCE") == found(q="fr") == "Cable Quarters"
    assert found(zone="ie-sem") == found(q="eire") == "Cable"
    assert found(zone="Denmark") == found(zone="bornholm") == found(q="Bornholm") == "Quarters Wind"
    assert found(q="czech republic") == found(q="Česko") == "Draft Quarters"
    assert found(world.rival_staff, zone="CZ") == found(q="LODZ") == found(q="germany łódź") == "Quarters"
    assert found(q="%") == found(q="c_ble") == ""
    assert "zone" in world.client(world.staff).get("/api/v1/requests/?zone=Atlantis").json()
    for zone in [*EUROPE.values(), Zone("Bornholm")]:
        in_python = {rfc for rfc in Request.objects.all() if rfc.zones.reach([zone])}
        assert set(Request.objects.filter(reaching([zone]))) == in_python


def test_an_amendment_moves_the_request_to_its_new_zones(world):
    rfc = world.submitted(operations=[CABLE], affected_areas="Spain")
    world.amend(rfc, affected_areas="Portugal")
    assert fresh(rfc).zones.codes == ["FR", "IE_SEM", "PT"]


def test_the_upgrade_gives_stored_requests_their_zones_and_makes_them_searchable(world):
    rfc = world.submitted(title="Câble", operations=[CABLE], affected_areas="Spain")
    Request.objects.update(zone_index="", search_text="")
    import_module("rfc.migrations.0011_zones_and_search").derive(apps, None)
    assert (fresh(rfc).zones.codes, " cable " in fresh(rfc).search_text) == (["ES", "FR", "IE_SEM"], True)
