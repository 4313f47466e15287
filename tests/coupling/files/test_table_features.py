"""Time units, long-term allocations, storage orders and loops, given as tables."""

import pytest

from coupling.files.session_reader import parse_session
from coupling.files.session_writer import encode_session
from tests.coupling.saved_files import ORDERS, fault, only_session, read, steps, table

DAY, HOURS = "2026-03-16", range(1, 25)
MARKET = {"orders.csv": table(ORDERS, *steps())}
STORAGE = "day,id,zone,charge,discharge,capacity,initial,efficiency,spread"
DOMAIN = {"domain.csv": table("day,period,ram,ptdf_A,ptdf_B", *(f"{DAY},{hour},15,0.25,-0.25" for hour in HOURS))}


def mixed(*more, line_unit=""):
    """A has quarter-hours, and B hours."""
    rows = [*(f"{DAY},{at},A,sell,10,100,,," for at in range(1, 97)), *(f"{DAY},H{at},B,buy,50,80,,," for at in HOURS)]
    lines = (f"{DAY},H{hour},A,{other},60,40,{unit}" for hour in HOURS for other, unit in (("B", ""), ("C", line_unit)))
    return {
        "orders.csv": table(f"{ORDERS},type,id,number", *rows, *more),
        "zones.csv": table("zone,time unit,virtual", "b,60,", "C,,yes"),
        "lines.csv": table("day,period,from,to,forward,backward,mtu_minutes", *lines),
    }


def allocations(*borders):
    return {
        "lta.csv": table("day,period,from,to,lta", *(f"{DAY},{at},{each},{at}" for at in HOURS for each in borders))
    }


def test_zones_and_lines_have_their_own_time_units():
    session = only_session(mixed(f"{DAY},H2,B,sell,5,7,scalable,S,", f"{DAY},H3,B,buy,5,7,merit,M,1", line_unit=30))
    assert (session.zone_units.tolist(), session.line_units.tolist()) == ([1, 4, 1], [4, 2])
    assert session.zones.virtual.tolist() == [False, False, True]
    assert (session.complex.period.tolist(), session.merit_orders.period.tolist()) == ([4, 5, 6, 7], [8])
    assert encode_session(parse_session(encode_session(session), "")) == encode_session(session)


def test_a_zones_shorter_unit_is_passed_over_on_an_hourly_day():
    with_zones = only_session(MARKET | {"zones.csv": table("zone,mtu_minutes", "A,15", "B,60")})
    assert encode_session(with_zones) == encode_session(only_session(MARKET))


def test_storage_orders_may_be_on_only_some_days():
    files = {"orders.csv": table(ORDERS, *steps(), *steps("2026-03-17"))}
    _, [first, second] = read(
        files | {"storage.csv": table(STORAGE, f"{DAY},S,b,5,6,20,3,0.9,2", f"{DAY},R,A,1,1,4,,,")}
    )
    storage = first.storage
    assert (storage.id, storage.zone.tolist(), len(second.storage)) == (("R", "S"), [0, 1], 0)
    columns = (storage.charge, storage.discharge, storage.capacity, storage.initial, storage.efficiency, storage.spread)
    assert [column.tolist() for column in columns] == [[1, 5], [1, 6], [4, 20], [0, 3], [1, 0.9], [0, 2]]


def test_blocks_form_a_loop_and_allocations_join_their_region():
    blocks = [f"{DAY},3,A,buy,9,5,block,in,L", f"{DAY},19,A,sell,12,4,block,out,L"]
    files = {"orders.csv": table(f"{ORDERS},type,id,loop", *steps(), *blocks)}
    session = only_session(files | DOMAIN | allocations("b,A"))
    lta = session.regions[0].lta
    assert (session.blocks.loop, lta.ends.tolist(), lta.capacity.tolist()) == (("L", "L"), [[1, 0]], [list(HOURS)])


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (mixed(f"{DAY},H1Q2,B,sell,5,7,,,"), "orders.csv: row 122, column 'period': starts within a time unit"),
        (mixed(f"{DAY},H1Q1,B,sell,5,7,mic,M,"), "row 122, column 'period': a mic order takes periods of 60 minutes"),
        (mixed(line_unit=45), "lines.csv: row 3, column 'mtu_minutes': expected 15, 30 or 60"),
        (mixed(f"{DAY},H1,C,sell,5,7,,,"), "row 122, column 'zone': is a virtual zone"),
        (MARKET | {"zones.csv": table("zone,mtu_minutes", "A,45")}, "row 2, column 'mtu_minutes': expected 15, 30"),
        (MARKET | {"zones.csv": table("zone,eic", "A,Belgium")}, "row 2, column 'eic': expected a code such as"),
        (MARKET | {"s.csv": table(STORAGE, f"{DAY},S,A,5,5,20,30,,")}, "s.csv: row 2, column 'initial'"),
        (MARKET | {"s.csv": table(STORAGE, f"{DAY},S,A,5,5,20,,88,")}, "row 2, column 'efficiency'"),
        (MARKET | DOMAIN | allocations("A,C"), "lta.csv: row 2: A and C do not lie in one flow-based region"),
        ({"a.csv": table(f"{ORDERS},loop", *(f"{step},L" for step in steps()))}, "belongs to orders of the type block"),
        ({"a.csv": table("day,period,zone,side,volume,mtu_minutes", f"{DAY},1,A,buy,1,60")}, "of orders lacks 'price'"),
    ],
)
def test_a_fault_is_named_by_its_row(files, message):
    assert message in fault(files)
