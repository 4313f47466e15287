"""A table that a change brings, laid over days of any length and time unit."""

import json
from contextlib import suppress
from datetime import date

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from coupling.__main__ import main
from coupling.changes.apply import apply_operations
from coupling.changes.conflicts import find_conflicts
from coupling.changes.network.lines import ChangeLine, RemoveLine
from coupling.changes.preview import preview
from coupling.changes.products.limit import LimitUsage
from coupling.changes.streams.apply import apply_to_stream
from coupling.changes.supplied import days, packed, table_store
from coupling.changes.zones.add import SplitZone
from coupling.continuous import StreamRecipe, events, generate_stream
from coupling.continuous.events import Stream
from coupling.continuous.stream_file import check_stream
from coupling.errors import InputError
from coupling.files.change_reader import read_change
from coupling.files.session_reader import read_session, session_from_data
from coupling.files.session_writer import encode_session
from coupling.session import periods_in_day
from tests.coupling.changes.checks import changed, energy, orders_in
from tests.coupling.changes.examples import EVERY
from tests.coupling.changes.supplied_tables import MONDAY, capacities, csv, domain, orders, read, supply
from tests.coupling.markets import quick, seeds
from tests.coupling.random_markets import random_document

SHORT, LONG = "2026-03-29", "2026-10-25"


def market(day=MONDAY, minutes=60, skipped=0, zone_a=None, **more):
    """A to B and B to C are plain lines, and A to C is a cable."""
    periods = periods_in_day(date.fromisoformat(day), minutes) - skipped
    ways = {"forward": [50] * periods, "backward": [50] * periods}
    return session_from_data(
        {
            "format": "session/1",
            "delivery_day": day,
            "mtu_minutes": minutes,
            "periods": periods,
            "start_period": skipped + 1,
            "zones": [{"id": "A"} | (zone_a or {}), {"id": "B"}, {"id": "C"}],
            "lines": [
                {"id": "B-A", "from": "B", "to": "A", "tariff": 0} | ways,
                {"id": "B-C", "from": "B", "to": "C"} | ways,
                {"id": "cable", "from": "A", "to": "C", "loss": 0.02} | ways,
            ],
            "curves": [{"zone": "C", "side": "buy", "period": 1, "price": [90], "volume": [7]}],
        }
        | more
    )


def from_a_to_b(session):
    return session.lines.backward[0].tolist()


HOURS = [10 + hour for hour in range(1, 25)]


@pytest.mark.parametrize(
    ("table_day", "periods", "stored", "expected"),
    [
        (MONDAY, 24, {}, HOURS),
        (MONDAY, 24, {"minutes": 15}, np.repeat(HOURS, 4).tolist()),
        (MONDAY, 96, {}, [10 + 4 * hour + 2.5 for hour in range(24)]),
        (MONDAY, 24, {"day": SHORT}, HOURS[:2] + HOURS[3:]),
        (MONDAY, 24, {"day": LONG}, HOURS[:3] + HOURS[2:]),
        (SHORT, 23, {}, HOURS[:2] + HOURS[1:23]),
        (LONG, 25, {}, [*HOURS[:3], *HOURS[4:], 35]),
        (LONG, 25, {"day": LONG}, [*HOURS, 35]),
        (MONDAY, 24, {"day": LONG, "minutes": 30, "skipped": 26}, np.repeat(HOURS[12:], 2).tolist()),
    ],
)
def test_periods_go_by_the_clock(table_day, periods, stored, expected):
    after = changed(market(**stored), supply("capacities", capacities([table_day], periods)))
    assert from_a_to_b(after) == expected
    assert (after.lines.forward[0] == 5).all() and (after.lines.forward[1:] == 50).all()

    region = changed(market(**stored), supply("flow_based", domain([table_day], periods), region="F")).regions[0]
    assert np.bincount(region.period).tolist() == [2] * len(expected)
    assert region.ram[region.ptdf[:, 0] > 0].tolist() == [90 + each for each in expected]


@pytest.mark.parametrize(
    ("stored", "taken"),
    [
        ("2026-03-13", "2026-03-13"),
        ("2026-03-15", "2026-07-05"),  # the only Sunday, although other days are nearer
        ("2026-03-16", "2026-03-13"),
        ("2028-07-04", "2025-07-01"),  # the time of year counts, and not the year
        ("2026-12-30", "2026-01-05"),
    ],
)
def test_the_nearest_day_is_of_the_same_kind_and_time_of_year(stored, taken):
    table = map(date.fromisoformat, ["2025-07-01", "2026-01-05", "2026-03-13", "2026-03-14", "2026-07-05"])
    assert days.nearest(list(table), date.fromisoformat(stored)).isoformat() == taken


def test_each_rule_takes_its_day_and_a_lacking_one_is_never_passed_over():
    table = capacities([MONDAY, "2026-03-17"], forward=lambda day, period: int(day[-2:]))
    later = market("2026-03-18")
    assert from_a_to_b(changed(later, supply("capacities", table)))[0] == 17
    assert from_a_to_b(changed(later, supply("capacities", table, days="one_day", day=MONDAY)))[0] == 16
    strict = supply("capacities", table, days="same_date")
    assert from_a_to_b(changed(market(), strict))[0] == 16
    with pytest.raises(InputError, match="has no rows of 2026-03-18"):
        changed(later, strict)
    assert from_a_to_b(changed(later, strict.in_baseline()))[0] == 17
    with pytest.raises(InputError, match="say which of the table's days"):
        changed(later, supply("capacities", table, days="one_day"))


def test_a_line_or_a_zone_that_only_some_days_have_is_never_passed_over():
    def with_tuesday(make, **other):
        return make() + b"\n" + make(["2026-03-17"], **other).partition(b"\n")[2]

    with pytest.raises(InputError, match="no rows of the line A-B between A and B on 2026-03-17"):
        read("capacities", with_tuesday(capacities, ends="BC"))
    table = read("flow_based", with_tuesday(domain, zones="AB"))
    assert table.summary.regions == {"FB": ("A", "B")}
    assert "Left out these zones of FB, which some days lack: C." in table.notes


def test_constraints_replace_plain_lines_and_then_a_whole_region():
    once = changed(market(), supply("flow_based", domain(), region="F"))
    assert (once.lines.id, len(once.regions[0].borders)) == (("cable",), 2)
    assert changed(market(), supply("flow_based", domain(), region="F", all_lines=True)).lines.id == ()
    again = changed(once, supply("flow_based", domain(zones="CAB"), region="G"))
    [region] = again.regions
    assert (region.id, len(region.ram), region.ptdf[0].tolist()) == ("G", 48, [0, 0, 1])


def test_a_line_of_the_table_is_found_by_its_zones_or_its_name_or_else_added():
    rows = [("C", "A", "cable", 1, ""), ("A", "B", "second", 2, 0.01), ("B", "C", "", 3, 0.03)]
    table = csv(
        "day,period,from,to,line,forward,loss,backward", [(MONDAY, at, *row, 0) for row in rows for at in range(1, 25)]
    )
    after = changed(market(), supply("capacities", table))
    assert after.lines.id == ("B-A", "B-C", "cable", "second")
    assert after.lines.forward[:, 0].tolist() == [50, 3, 0, 2]
    assert after.lines.loss.tolist() == [0, 0.03, 0.02, 0.01]
    shared = changed(after, supply("capacities", capacities())).lines
    assert [shared.backward[0, 0], shared.forward[3, 0]] == approx([11 * 100 / 102, 11 * 2 / 102])


@pytest.mark.parametrize("periods", [24, 48, 96])
@pytest.mark.parametrize(
    "stored", [{}, {"minutes": 15}, {"minutes": 15, "zone_a": {"mtu_minutes": 60}}, {"minutes": 30}]
)
def test_orders_keep_their_energy_in_any_time_unit(periods, stored):
    operation = supply("orders", orders(periods=periods))
    given = operation.laid_over(market())[0]
    after = changed(market(**stored), operation)
    assert energy(after)[0] == approx(energy(given)[0])
    assert (len(after.blocks), len(after.complex), len(after.flexible)) == (2, 1, 1)
    assert after.blocks.parent.tolist() == [-1, 0]


@pytest.mark.parametrize(("stored", "hours"), [({"day": SHORT}, 23), ({"day": LONG}, 25), ({"skipped": 15}, 9)])
def test_orders_cover_just_the_hours_that_the_day_has(stored, hours):
    after = changed(market(**stored), supply("orders", orders()))
    own = after.curves.where(after.curves.zone == 0)
    assert (own.period.tolist(), set(own.length), set(own.volume)) == (list(range(hours)), {1}, {8})
    assert (len(after.merit_orders), len(after.flexible)) == (hours, hours > 9)


@pytest.mark.parametrize("last", [16, 24, 48])
def test_orders_for_a_part_of_the_day_must_say_how_long_their_periods_are(last):
    rows = [(MONDAY, period, "A", "sell", 0, 8) for period in range(9, last + 1)]
    with pytest.raises(InputError, match=r"row 2, column 'period'.* or add the column mtu_minutes"):
        read("orders", csv("day,period,zone,side,price,volume", rows))
    stated = supply("orders", csv("day,period,zone,side,price,volume,mtu_minutes", [(*row, 15) for row in rows]))
    assert energy(changed(market(), stated))[0].sum() == approx(8 * len(rows) / 4)


def test_orders_are_added_under_fresh_names_or_replace_the_zones_own():
    hubs = {"hubs": [{"id": "A1", "area": "A", "nemo": "N"}], "price_max": 32}
    once = changed(market(zone_a=hubs), supply("orders", orders()))
    assert (set(once.blocks.hub), once.complex.price.max()) == ({0}, 32)
    twice = changed(once, supply("orders", orders()))
    assert (len(set(twice.blocks.id)), twice.blocks.parent.tolist()) == (4, [-1, 0, -1, 2])
    replaced = changed(twice, supply("orders", orders(), mode="replace"))
    assert energy(replaced) == approx(energy(once))
    assert orders_in(replaced, "C") == orders_in(market(), "C")


WITH_TABLES = [
    supply("flow_based", domain(), region="F"),
    supply("capacities", capacities()),
    supply("orders", orders(periods=96), mode="replace"),
]


@quick(25)
@given(seeds, st.lists(st.sampled_from(EVERY), max_size=2), st.sampled_from(WITH_TABLES))
def test_a_table_gives_a_well_formed_session_after_other_operations(seed, earlier, operation):
    session = session_from_data(random_document(seed, extended=True) | {"mtu_minutes": 60})
    assume(len(session.zones) > 1)
    with suppress(InputError):  # they may contradict each other
        session = apply_operations(session, earlier, seed)
    changed(session, operation.in_baseline(), seed=seed)  # nothing that came since may stop an accepted change


def test_a_preview_on_top_of_supplied_orders_tells_only_their_number():
    def seen(*periods):
        rows = [
            (MONDAY, "A", f"H{at}", "sell", 30 + at, 5, "block", f"b{n}")
            for n, own in enumerate(periods)
            for at in own[:1]
        ]
        rows += [(*row[:2], f"H{at}", *row[3:]) for row, own in zip(rows, periods, strict=True) for at in own[1:]]
        accepted = supply("orders", csv("day,zone,period,side,price,volume,type,id", rows))
        question = [LimitUsage("blocks", 1)]
        return [preview(market(), [each], question, 1).totals for each in (accepted, accepted.for_preview())]

    (short, masked_short), (long, masked_long) = seen([1], [2]), seen([1, 2, 3], [4, 5, 6])
    assert short != long
    assert masked_short == masked_long


def test_a_preview_tells_no_capacity_of_a_table():
    def seen(forward):
        operation = supply("capacities", capacities(forward=lambda day, period: forward))
        return [preview(market(), [], [each], 1).totals for each in (operation, operation.for_preview())]

    (low, masked_low), (high, masked_high) = seen(10), seen(20)
    assert low != high
    assert masked_low == masked_high
    region = supply("flow_based", domain(), region="F").for_preview()
    [effect] = preview(market(), [], [region], 1).effects
    assert effect.note == "This day takes the table's rows of 2026-03-16. These lines stay beside the region: cable."


def test_a_stream_opens_with_the_table_and_no_update_undoes_it():
    stream = generate_stream(date(2026, 3, 2), 1, StreamRecipe(("NORD", "CNOR", "CSUD"), 60, 50))
    lines = stream.market.network.lines
    ends = [stream.market.network.zones.id[zone[0]] for zone in (lines.from_zone, lines.to_zone)]
    update = events.Capacity(time=stream.events[-1].time, line=lines.id[0], period=24, forward=(1.0,))
    after = apply_to_stream(
        Stream(stream.market, [*stream.events, update]), [supply("capacities", capacities(ends=ends))], 1
    )
    check_stream(after)
    assert after.market.network.lines.forward[0].tolist() == HOURS
    assert update not in after.events

    coupled = apply_to_stream(after, [supply("flow_based", domain(zones=ends), region="F")], 1)
    update = events.FlowBased(time=update.time, region="F", period=24, ram=(1.0,), ptdf=((1.0, 0.0),))
    again = supply("flow_based", domain(zones=ends, ram=lambda day, period: 7), region="F")
    after = apply_to_stream(Stream(coupled.market, [*coupled.events, update]), [again], 1)
    check_stream(after)
    assert set(after.market.network.regions[0].ram) == {7}
    assert update not in after.events


def test_tables_conflict_with_what_sets_the_same_thing():
    lines, other = supply("capacities", capacities()), supply("capacities", capacities(periods=96))
    replacing = supply("orders", orders(), mode="replace")
    for one, two in (
        (lines, other),
        (lines, ChangeLine(from_zone="B", to_zone="A", forward=1)),
        (lines, RemoveLine(from_zone="B", to_zone="A")),
        (lines, supply("flow_based", domain(), region="F")),
        (supply("flow_based", domain(), region="F"), supply("flow_based", domain(periods=96), region="F")),
        (replacing, supply("orders", orders(periods=96))),
        (replacing, supply("orders", orders(periods=96), mode="replace")),
    ):
        assert find_conflicts({"One": [one], "Two": [two]}), (one, two)
    apart = [supply("capacities", capacities(ends="BC")), supply("orders", orders("B"), mode="replace")]
    assert not find_conflicts({"One": [lines, replacing], "Two": apart})


def test_the_order_of_rows_does_not_change_the_hash_and_a_damaged_table_is_refused(monkeypatch):
    header, *rows = capacities([MONDAY, "2026-03-17"]).split(b"\n")
    table = read("capacities", capacities([MONDAY, "2026-03-17"])).packed
    assert read("capacities", b"\r\n".join([header, *rows[::-1]]), "other.csv").packed == table
    monkeypatch.setattr(table_store, "_fetch", {"0" * 64: table}.get)
    with pytest.raises(InputError, match="damaged"):
        packed.opened("0" * 64)
    with pytest.raises(InputError, match="missing"):
        packed.opened("1" * 64)


def change_file(folder, content, **operation):
    (folder / "t.csv").write_bytes(content)
    operations = [{"op": "supply_capacities", "table": "t.csv"} | operation]
    (folder / "change.json").write_text(json.dumps({"format": "change/1", "operations": operations}))
    return folder / "change.json"


def test_a_table_s_zones_take_the_stored_names(tmp_path):
    stored = session_from_data(
        json.loads(encode_session(market()).replace(b'"A"', b'"DE-LU"').replace(b'"B"', b'"Nord"'))
    )
    (tmp_path / "day.json").write_bytes(encode_session(stored))
    (tmp_path / "lines.csv").write_bytes(capacities(ends=("10Y1001A1001A82H", "NORD")))
    change = {"format": "change/1", "operations": [{"op": "supply_capacities", "table": "lines.csv"}]}
    (tmp_path / "change.json").write_text(json.dumps(change))
    assert (
        main(
            [
                "apply",
                *(str(tmp_path / name) for name in ("day.json", "change.json")),
                "--out",
                str(tmp_path / "out.json"),
            ]
        )
        == 0
    )
    assert from_a_to_b(read_session(tmp_path / "out.json")) == HOURS


def test_apply_reads_the_table_beside_the_change_file(tmp_path):
    (tmp_path / "day.json").write_bytes(encode_session(market()))
    table = capacities(["03/04/2026"])
    change = change_file(tmp_path, table, table={"file": "t.csv", "date_order": "dmy"})
    assert main(["apply", str(tmp_path / "day.json"), str(change), "--out", str(tmp_path / "out.json")]) == 0
    assert from_a_to_b(read_session(tmp_path / "out.json")) == HOURS


@pytest.mark.parametrize(
    ("content", "operation", "message"),
    [
        (capacities(), {"table": "gone.csv"}, "gone.csv: cannot be read"),
        (capacities(), {"table": 3}, r"operations\[0\].table: expected text"),
        (capacities(), {"zones": ["A", "C"]}, r"operations\[0\].zones: the table has no capacities for C"),
        (capacities(), {"zones": [1]}, r"operations\[0\].zones\[0\]: expected text"),
        (capacities(), {"days": "one_day", "day": "2026-01-01"}, "has no rows of 2026-01-01"),
        (capacities(["03/04/2026"]), {}, '"date_order"'),
        (capacities().replace(b",14,", b",x,"), {}, "t.csv: row 5, column .*forward"),
        (capacities().replace(b"\n2026-03-16,4,A,B,14,5", b""), {}, "no capacity from A to B in period 4"),
        (domain(), {}, "holds flow-based constraints, but this step takes capacities"),
        (domain(), {"op": "supply_flow_based"}, "the field 'region' is missing"),
    ],
    ids=range(10),
)
def test_a_fault_names_its_place(tmp_path, content, operation, message):
    with pytest.raises(InputError, match=message):
        read_change(change_file(tmp_path, content, **operation))


def split(rows, header="zone,id,hub,share,side,period,day"):
    halves = table_store.keep(read("halves", csv(header, rows)).packed)
    return SplitZone(zone="A", new_zone="S", share=0.5, capacity=30, halves=halves)


def book(**stored):
    def order(hub, **more):
        return {"zone": "A", "side": "sell", "hub": hub} | more

    blocks = [order("A1", id=f"b{number}", price=9, first_period=1, volume=[1]) for number in range(10)]
    blocks[1]["parent"] = "b0"
    curves = [order(hub, period=at, price=[5, 6], volume=[40, 60]) for hub in ("A1", "A2") for at in (1, 2)]
    hubs = [{"id": hub, "area": "A", "nemo": hub} for hub in ("A1", "A2")]
    blocks.append(order("A2", id="far", price=9, first_period=1, volume=[1]))
    return market(zone_a={"hubs": hubs}, blocks=blocks, curves=curves, **stored)


def moved(session):
    """The new zone's blocks, and its curves' volume by period."""
    curves = session.curves.where(session.curves.zone == 3)
    volumes = np.bincount(curves.period, curves.total(curves.volume), 2)
    return set(session.blocks.where(session.blocks.zone == 3).id), volumes.tolist()


def test_the_table_places_what_it_names_and_the_rest_follow_the_share():
    rows = [
        ("S", "b1", "", "", "", "", ""),
        ("A", "b2", "", "", "", "", ""),
        ("S", "b2", "", "", "", "", "2026-03-17"),
        ("S", "", "A2", "", "", "", ""),
        ("A", "", "A1", 0.9, "sell", "H2", ""),
    ]
    after = changed(book(), split(rows))
    blocks, volumes = moved(after)
    assert blocks >= {"b0", "b1", "far"} and "b2" not in blocks
    assert len(blocks) - 3 in (3, 4)  # half of the other seven
    assert volumes == approx([100 + 50, 100 + 10])
    assert energy(after).sum() == approx(energy(book()).sum())
    assert "b2" in moved(changed(book(day="2026-03-17"), split(rows)))[0]
    assert split(rows).for_preview() == SplitZone(zone="A", new_zone="S", share=0.5, capacity=30)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("S", "b1", "", 0.5, "", "", "")], "row 2, column 'share': must be empty beside an id"),
        ([("S", "", "", "", "buy", "", "")], "needs a share"),
        ([("S", "b1", "", "", "", "", ""), ("A", "b1", "", "", "", "", "")], "row 3: .*row 2 places the same orders"),
        ([("X", "b1", "", "", "", "", "")], "the halves are A and S, but their table names X"),
    ],
)
def test_a_table_of_halves_that_cannot_be_followed_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        changed(book(), split(rows))
