import gzip
import io
from datetime import date
from functools import partial

import pytest

from coupling.__main__ import main
from coupling.auction.clearing import clear
from coupling.files.archives import Source
from coupling.files.market_tables.published import fit_together
from coupling.files.market_tables.reading import each_table
from coupling.files.session_writer import encode_session
from coupling.files.tabular.conventions import UNSTATED
from coupling.files.zone_codes import ZoneNames
from tests.coupling.published_files import (
    BE,
    DE,
    NL,
    capacity,
    constraint,
    document,
    domain,
    entsoe_files,
    orders,
    price,
)
from tests.coupling.saved_files import fault, only_session, read, table, zipped
from tests.known_answers import DATA, needs_data

FILES, DAY = entsoe_files(), date(2026, 3, 16)
SEQUENCE, CONTRACT = "classificationSequence_AttributeInstanceComponent.position", "contract_MarketAgreement.type"


def real(name):
    return {name: (DATA / "entsoe" / name).read_bytes()}


def rows_of(files):
    sources = [Source(name, partial(io.BytesIO, content)) for name, content in files.items()]
    return [
        row for table in fit_together(list(each_table(sources, UNSTATED, (), [])), ZoneNames(), []) for row in table
    ]


def forward(*series, back=None, **market):
    files = {"a.xml": document("A61", *series, back or capacity(NL, BE, {1: 0}))}
    return only_session(orders(**market) | files).lines.forward[0].tolist()


@needs_data
def test_the_real_files_give_their_known_answers():
    offered = [1012] * 6 + [1037, 1071] + [1096] * 3 + [1062] * 2 + [1096] * 2 + [1062] * 3 + [1037, 1071] + [1012] * 4
    assert [row["forward"] for row in rows_of(real("A31_offered_capacity.xml"))] == offered
    forecast = rows_of(real("A61_forecast_capacity.xml"))
    assert [(row["from"], row["to"], row["forward"]) for row in forecast] == [("GB", "BE", 1012)] * 24
    prices = read(real("A44_prices_NL.xml"))[0].prices[date(2024, 9, 2)]["NL"]
    assert (len(prices), prices[0]) == (24, 91.24)
    assert "is an acknowledgement from ENTSO-E, and holds no data" in fault(real("acknowledgement_no_data.xml"))

    session = only_session(real("B11_flow_based_CWE_20181231.zip") | orders("DE", "FR", "2018-12-31"))
    [region] = session.regions
    assert (session.zones.id, region.ptdf.shape, region.ram[0]) == (("AT", "BE", "DE", "FR", "NL"), (1888, 5), 888)
    assert region.ptdf[0].tolist() == [0.12228, -0.04419, -0.02456, -0.05096, -0.04006]


def test_capacities_limit_the_flow_from_the_out_domain_to_the_in_domain():
    batch, [session] = read(orders() | FILES)
    assert clear(session).solution.flows[0].tolist() == pytest.approx([600] * 6 + [450.5] * 18)
    assert batch.prices == {DAY: {"NL": [50] * 23 + [-1.25]}}


@pytest.mark.parametrize(
    "saved",
    [
        lambda content: zipped({"a.xml": content}),
        gzip.compress,
        lambda content: content.decode().encode("utf-16"),
        lambda content: b"\xef\xbb\xbf\r\n" + content.replace(b"\n", b"\r\n"),
        lambda content: content.partition(b"\n")[2],
    ],
)
def test_the_files_read_the_same_however_they_were_saved(saved):
    again = only_session(orders() | {f"{name}.txt": saved(content) for name, content in FILES.items()})
    assert encode_session(again) == encode_session(only_session(orders() | FILES))


@pytest.mark.parametrize(
    ("names", "more"),
    [
        (("Belgium", "nl"), {}),
        ((BE, NL), {}),
        (("South", "North"), {"zones.csv": table("zone,eic", f"South,{BE}", f"North,{NL}")}),
    ],
)
def test_zones_take_the_names_that_the_orders_give_them(names, more):
    batch, [session] = read(orders(*names) | FILES | more, known_zones=["BE"])
    assert (set(session.zones.id), len(session.lines), list(batch.prices[DAY])) == (set(names), 1, [names[1]])


def test_prices_alone_take_the_names_of_stored_zones_and_an_unknown_code_is_noted():
    batch, _ = read(
        {"a.xml": document("A44", price(DE, {1: 5}), price("10YXX-MADE-UP--0", {1: 6}))}, known_zones=["de"]
    )
    assert set(batch.prices[DAY]) == {"de", "10YXX-MADE-UP--0"}
    assert any("add a table with the columns zone and eic" in note for note in batch.notes)


@pytest.mark.parametrize(
    ("day", "interval", "hours"),
    [
        ("2026-03-29", ("2026-03-28T23:00Z", "2026-03-29T22:00Z"), 23),
        ("2026-10-25", ("2026-10-24T22:00Z", "2026-10-25T23:00Z"), 25),
    ],
)
@pytest.mark.parametrize("per_hour", [1, 2, 4])
def test_no_period_moves_when_the_clocks_change(day, interval, hours, per_hour):
    periods = range(1, hours * per_hour + 1)
    there = capacity(
        BE, NL, {at: at for at in periods}, interval=interval, resolution=f"PT{60 // per_hour}M", curve="A01"
    )
    back = capacity(NL, BE, {1: 0}, interval=interval, resolution="P1D")
    assert forward(there, back=back, day=day, periods=periods) == list(periods)


def test_a_series_may_span_days_and_a_day_may_span_series():
    week = ("2026-03-14T23:00Z", "2026-03-21T23:00Z")
    assert forward(capacity(BE, NL, {1: 1, 2: 2, 3: 3}, interval=week, resolution="P1D")) == [2] * 24
    assert (
        forward(capacity(BE, NL, {1: 1, 3: 7}, interval=("2025-12-31T23:00Z", "2026-03-31T22:00Z"), resolution="P1M"))
        == [7] * 24
    )
    halves = [("2026-03-15T23:00Z", "2026-03-16T11:00Z"), ("2026-03-16T11:00Z", "2026-03-17T11:00Z")]
    assert forward(*(capacity(BE, NL, {1: at}, interval=half) for at, half in enumerate(halves))) == [0] * 12 + [1] * 12


def test_an_hour_keeps_to_the_tightest_of_its_quarters():
    assert forward(capacity(BE, NL, {1: 9, 6: 4, 7: 9}, resolution="PT15M")) == [9, 4] + [9] * 22
    points = {at: constraint("Line", margin, {BE: 0.5, NL: -0.5}) for at, margin in ((1, 90), (6, 40), (7, 90))}
    session = only_session(orders() | {"a.xml": domain(points, resolution="PT15M")})
    assert clear(session).solution.net_positions[0].tolist() == pytest.approx([90, 40] + [90] * 22)


def test_only_the_coupled_day_ahead_auctions_prices_are_kept():
    others = [{SEQUENCE: 2}, {CONTRACT: "A07"}, {"currency_Unit.name": "GBP"}]
    series = [*(price(DE, {1: 9}, each) for each in others), price(DE, {1: 8}, resolution="PT15M"), price(DE, {1: 5})]
    late = price(NL, {1: 5}, interval=("2026-03-16T00:00Z", "2026-03-16T23:00Z"))
    batch, _ = read({"a.xml": document("A44", *series, late)})
    assert (batch.prices, len(batch.notes)) == ({DAY: {"DE_LU": [5] * 24}}, 4)


def test_a_published_network_holds_for_each_intraday_auction_of_its_day():
    header, *rows = orders()["orders.csv"].decode().split()
    labelled = table(f"{header},auction", *(f"{row},IDA1" for row in rows), *(f"{row},IDA3" for row in rows[24:]))
    series = [
        capacity(*ends, {1: mw}, {CONTRACT: kind})
        for ends in ((BE, NL), (NL, BE))
        for kind, mw in (("A01", 9), ("A07", 4))
    ]
    _, sessions = read({"orders.csv": labelled, "a.xml": document("A31", *series)}, whole_days=False)
    assert [session.lines.forward.tolist() for session in sessions] == [[[4] * 24], [[4] * 12]]


def test_converted_alone_they_become_tables_that_read_the_same(tmp_path, capsys):
    long_day = {"interval": ("2026-10-24T22:00Z", "2026-10-25T23:00Z"), "resolution": "PT30M"}
    files = {
        "a.xml": document(
            "A61", capacity(BE, NL, {1: 5, 6: 1.012, 8: 3}, **long_day), capacity(NL, BE, {1: 0}, **long_day)
        ),
        "b.xml": domain({1: constraint("A", 9, {BE: 1e-05, DE: 0}), 7: constraint("B", 0, {DE: -0.125})}, **long_day),
        "c.xml": document("A44", price(NL, {1: 50, 9: 1.125}, **long_day)),
    }
    (tmp_path / "all.zip").write_bytes(zipped(files))
    assert main(["convert", str(tmp_path / "all.zip"), "--out", str(tmp_path / "out")]) == 0
    assert "A session needs orders too" in capsys.readouterr().err
    written = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    assert sorted(written) == ["capacities.csv", "flow-based.csv", "published-prices.csv"]
    (first, [one]), (second, [other]) = (
        read(orders(day="2026-10-25", periods=range(1, 51)) | each) for each in (files, written)
    )
    assert (encode_session(one), first.prices) == (encode_session(other), second.prices)


ENTITY = b'<!DOCTYPE a [<!ENTITY b "600">]>\n<Pub'


@pytest.mark.parametrize(
    ("there", "message"),
    [
        (FILES["there.xml"].replace(b"<Pub", ENTITY).replace(b">600<", b">&b;<"), "entities. These are refused in XML"),
        (FILES["there.xml"].replace(b">600<", b">&b;<"), "not valid XML (undefined entity)"),
        (FILES["there.xml"][:-40], "the XML is cut short"),
        (FILES["there.xml"].replace(b"450.5", b"nan"), "time series 1, position 7: expected quantity as a number"),
        (FILES["there.xml"].replace(b"MAW", b"KWT"), "expected the unit MAW, found 'KWT'"),
        (FILES["there.xml"].replace(b">7<", b">1<"), "position 1: is given twice"),
        (FILES["there.xml"].replace(b">7<", b">25<"), "position 25: lies past the end"),
        (FILES["there.xml"].replace(b"A03", b"A01"), "there is no capacity from BE to NL in period 2, 3"),
        (FILES["there.xml"].replace(b"PT60M", b"PT1M"), "does not begin and end with the market's periods"),
        (FILES["there.xml"].replace(b"2026-03-16T", b"2199-03-16T").replace(b"PT60", b"PT15"), "more than the limit"),
        (FILES["there.xml"].replace(b"A61", b"A11"), "of the type 'A11', which holds physical flows"),
        (FILES["back.xml"], "no file has those from BE to NL on 2026-03-16. Download that direction too"),
        (document("A61", capacity(NL, BE, {1: 7})), "there.xml, time series 1, position 1 has another capacity"),
        (domain({1: constraint("X", 5, {BE: "0,5"})}), "constraint X: expected a factor as a number"),
    ],
    ids=lambda each: each[:30] if isinstance(each, str) else "",
)
def test_a_fault_is_named_with_its_place(there, message):
    assert message in fault(orders() | FILES | {"there.xml": there})


def test_a_network_alone_is_told_what_it_needs():
    assert "the capacities of 2026-03-16 need a table of orders beside them" in fault(FILES)
