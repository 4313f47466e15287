import json

import pytest

from coupling import limits
from coupling.auction.clearing import clear
from coupling.changes.network.landings import landings
from coupling.files.session_writer import encode_session
from tests.coupling.published_files import as_served, core_rows, jao_files, lta_rows, moments, orders
from tests.coupling.saved_files import fault, only_session, read, table, zipped

MARKET = orders("BE", "DE-LU")
DOMAIN = {"domain.json": as_served(core_rows(), "json")}


def exports(session, zone="BE"):
    return clear(session).solution.net_positions[session.zones.id.index(zone)].tolist()


def nordic(moment, name, ram, **factors):
    hubs = ("NO1", "NO2", "NO2_ND", "SE4", "SE4_NB")
    about = {"dateTimeUtc": moment, "cnecName": name, "cneName": "", "nonRedundant": True, "ram": ram}
    return about | {f"ptdf_{hub}": factors.get(hub, 0) for hub in hubs}


def test_the_presolved_rows_are_kept_and_the_cable_joins_its_hubs():
    batch, [session] = read(MARKET | DOMAIN)
    [region] = session.regions
    assert (region.id, region.element[:3]) == ("Core", ("Grid (DIRECT)", "Cable (DIRECT)", "Grid (DIRECT)"))
    assert (session.zones.id, landings(session)) == (("ALBE", "ALDE", "BE", "DE-LU"), {"ALBE": "BE", "ALDE": "DE-LU"})
    assert exports(session) == pytest.approx([200 + 300] * 24)
    assert "domain.json: kept the 48 rows that are presolved, and left out 24." in batch.notes


def test_a_line_between_two_zones_ends_at_their_hubs():
    lines = table("day,period,from,to,forward,backward", *(f"2026-03-16,{at},BE,DE-LU,120,0" for at in range(1, 25)))
    assert exports(only_session(MARKET | DOMAIN | {"lines.csv": lines})) == pytest.approx([200 + 120] * 24)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_downloads_read_as_the_web_service_does(suffix):
    assert encode_session(only_session(MARKET | jao_files(suffix))) == encode_session(
        only_session(MARKET | jao_files("json"))
    )


def test_an_unfiltered_csv_may_pass_the_limit_of_a_file(monkeypatch):
    expected, content = encode_session(only_session(MARKET | DOMAIN)), as_served(core_rows(), "csv")
    monkeypatch.setattr(limits, "FILE_BYTES", len(content) // 2)
    assert encode_session(only_session(MARKET | {"a.zip": zipped({"a.csv": b"\xef\xbb\xbf" + content})})) == expected
    monkeypatch.setattr(limits, "SESSION_BYTES", len(content) - 1)
    assert "a.csv: larger than the limit" in fault(MARKET | {"a.csv": content})


def test_times_without_a_mark_are_in_utc():
    saved = as_served(core_rows(), "csv").replace(b":00Z", b"").replace(b"6T", b"6 ").replace(b"5T", b"5 ")
    assert encode_session(only_session(MARKET | {"a.csv": saved})) == encode_session(only_session(MARKET | DOMAIN))


def test_long_term_allocations_go_to_their_region():
    batch, [session] = read(MARKET | jao_files("json"))
    lta = session.regions[0].lta
    assert (lta.ends.tolist(), lta.capacity.tolist()) == ([[2, 3], [3, 2]], [[700] * 24, [0] * 24])
    assert any("which leave their region: DE-LU to DK_1" in note for note in batch.notes)


def test_quarter_hours_may_come_as_a_file_each_and_a_hub_leads_out_of_its_region():
    files = {
        f"{at}.json": as_served([nordic(moment, "NorNed", 100 + at, NO2_ND=-1)], "json")
        for at, moment in enumerate(moments(96, 15))
    }
    batch, [session] = read(orders("NO_1", "NL", periods=range(1, 97)) | files)
    assert exports(session, "NO_1") == pytest.approx(range(100, 196))
    assert (session.regions[0].id, session.lines.id) == ("Nordic", ("NO2_ND-NL",))
    assert any("carry nothing" in note and "SE4_NB" in note for note in batch.notes)


def test_one_page_of_an_answer_is_noted():
    page = json.dumps({"data": core_rows(), "totalRowsWithFilter": 80}).encode()
    assert any("holds only 72 of JAO's 80 rows" in note for note in read(MARKET | {"a.json": page})[0].notes)


def changed(**values):
    first, *rest = core_rows()
    return [first | values, *rest]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.json": as_served(changed(ptdf_BE="high"), "json")}, "row 1, column 'ptdf_BE': expected a number"),
        ({"a.csv": as_served(changed(presolved="maybe"), "csv")}, "row 2, column 'Presolved': expected yes or no"),
        ({"a.csv": as_served(changed(ram=None), "csv")}, "row 2, column 'Ram': is empty"),
        ({"a.csv": as_served(core_rows()[1::3], "csv")}, "none of its 24 rows is presolved"),
        ({"a.csv": as_served(core_rows()[3:], "csv")}, "there are no constraints of the region Core in period 1"),
        ({"a.json": as_served([], "json")}, "is an answer from JAO that holds no data"),
        ({"a.json": as_served([{"dateTimeUtc": moments()[0], "hub_BE": 1}], "json")}, "seems to be another of JAO's"),
        (DOMAIN | {"MaxExchanges.csv": as_served(lta_rows(), "csv")}, "If it holds those, put LTA in its name"),
        ({"lta.json": as_served(lta_rows(), "json")}, "need their region's flow-based constraints beside them"),
    ],
)
def test_a_fault_is_named_with_its_place(files, message):
    assert message in fault(MARKET | files)
