import csv
import io
import json
import random
from datetime import date

import pytest

from coupling.auction.clearing import clear
from coupling.files.market_tables import layouts
from coupling.files.session_writer import encode_session
from coupling.files.tabular.conventions import Conventions
from coupling.files.tabular.templates import write_template
from tests.coupling.saved_files import ORDERS, capacities, fault, only_session, read, steps, table

CLEAN = {"orders.csv": table(ORDERS, *steps()), "lines.csv": capacities()}
LONG_DAY, SHORT_DAY = "2026-10-25", "2026-03-29"


def quarters(hours):
    return [f"H{hour}Q{quarter}" for hour in range(1, hours + 1) for quarter in range(1, 5)]


def test_orders_and_capacities_clear_as_worked_out_by_hand():
    solution = clear(only_session(CLEAN)).solution
    assert solution.welfare == pytest.approx(24 * 60 * (50 - 10.5))
    assert solution.prices[:, 0] == pytest.approx([10.5, 50])


def test_flow_based_constraints_limit_the_exchange():
    rows = [f"2026-03-16,{period},15,0.25,-0.25" for period in range(1, 25)]
    files = {"orders.csv": CLEAN["orders.csv"], "domain.csv": table("day,period,ram,ptdf_A,B", *rows)}
    assert clear(only_session(files)).solution.welfare == pytest.approx(24 * 30 * (50 - 10.5))


def as_saved_in_germany(content):
    text = content.decode().replace(",", ";").replace(".", ",").replace("2026-03-16", "16.03.2026")
    return ("Börse: Aufträge\r\n\r\n" + text.upper().replace("\n", "\r\n;;\r\n")).encode("cp1252")


def shuffled(content):
    header, *rows = content.decode().splitlines()
    return table(header, *random.Random(1).sample(rows, len(rows)))


def as_workbook(content):
    header, *rows = csv.reader(io.StringIO(content.decode()))
    layout = layouts.ORDERS if "price" in header else layouts.CAPACITIES
    cells = [[date.fromisoformat(day), *(c if c.isalpha() else float(c) for c in rest)] for day, *rest in rows]
    return write_template(layout.columns, "xlsx", cells)


@pytest.mark.parametrize("save", [as_saved_in_germany, shuffled, as_workbook])
def test_tables_saved_another_way_give_the_very_same_session(save):
    saved = {name: save(content) for name, content in CLEAN.items()}
    assert encode_session(only_session(saved)) == encode_session(only_session(CLEAN))


@pytest.mark.parametrize(
    ("day", "periods", "minutes"),
    [
        (SHORT_DAY, range(1, 24), 60),
        (LONG_DAY, range(1, 26), 60),
        (SHORT_DAY, range(1, 93), 15),
        (LONG_DAY, range(1, 101), 15),
        (SHORT_DAY, quarters(23), 15),
        (LONG_DAY, quarters(25), 15),
        (SHORT_DAY, [f"{hour:02}:00" for hour in range(24) if hour != 2], 60),
    ],
)
def test_every_period_of_a_short_or_long_day_is_there_once_and_in_its_place(day, periods, minutes):
    rows = [f"{day},{period},A,sell,10,{number}" for number, period in enumerate(periods, 1)]
    session = only_session({"orders.csv": table(ORDERS, *rows)})
    assert (session.periods, session.mtu_minutes) == (len(periods), minutes)
    assert session.curves.volume.tolist() == list(range(1, len(periods) + 1))


@pytest.mark.parametrize(
    ("day", "periods", "message"),
    [
        (LONG_DAY, range(1, 97), "the last period is 96, but 2026-10-25 has 25 hours"),
        (SHORT_DAY, range(1, 25), "the last period is 24, but 2026-03-29 has 23 hours"),
        (LONG_DAY, quarters(24), "there are no orders in period 97, 98, 99, 100"),
        (SHORT_DAY, quarters(24), "2026-03-29 has only 92 periods"),
        (LONG_DAY, [f"{hour:02}:00" for hour in range(24)], "02:00 comes twice on 2026-10-25"),
        ("2026-03-16", [*range(1, 7), *range(8, 25)], "there are no orders in period 7"),
        ("2026-03-16", range(24), "expected a period counted from 1"),
    ],
)
def test_an_hour_too_few_or_too_many_is_refused(day, periods, message):
    assert message in fault({"orders.csv": table(ORDERS, *steps(day, periods))})


def test_hourly_capacities_hold_for_each_quarter_of_their_hour():
    hours = [f"H{hour}" for hour in range(1, 25)]
    files = {"orders.csv": table(ORDERS, *steps(periods=range(1, 97))), "lines.csv": capacities(periods=hours)}
    assert clear(only_session(files)).solution.welfare == pytest.approx(24 * 60 * (50 - 10.5))
    assert "no capacity from A to B in period 25" in fault(files | {"lines.csv": capacities()})


def test_a_file_given_twice_counts_once_and_one_that_overlaps_is_refused():
    batch, [session] = read(CLEAN | {"copy.csv": CLEAN["orders.csv"]})
    assert (len(session.curves.volume), batch.notes) == (48, ["copy.csv: left out orders that orders.csv has too."])
    assert "might count twice" in fault(CLEAN | {"more.csv": table(ORDERS, *steps(periods=[3]))})


def test_an_hour_that_was_pasted_twice_is_refused_but_equal_steps_are_not():
    assert "row 50: repeats row 14" in fault({"orders.csv": table(ORDERS, *steps(), *steps(periods=[7]))})
    assert "row 51: repeats row 2" in fault({"orders.csv": CLEAN["orders.csv"] * 2})
    domain = [f"2026-03-16,{period},15,0.25,-0.25" for period in [*range(1, 25), 7]]
    assert "row 26: repeats row 8" in fault(CLEAN | {"domain.csv": table("day,period,ram,A,B", *domain)})

    among_others = table(ORDERS, *steps(), "2026-03-16,7,A,sell,10.5,100", "2026-03-16,7,A,sell,12,5")
    assert only_session({"orders.csv": among_others}).curves.volume.sum() == 24 * 180 + 105
    with_ids = table(f"{ORDERS},id", *(f"{step},{number}" for number, step in enumerate(steps() * 2)))
    assert only_session({"orders.csv": with_ids}).curves.volume.sum() == 2 * 24 * 180


def test_an_hour_that_one_zone_or_a_session_file_lacks_is_noted():
    batch, [session] = read(CLEAN | {"orders.csv": CLEAN["orders.csv"].replace(b"2026-03-16,7,B,buy,50,80", b"")})
    assert batch.notes == ["2026-03-16: B has no orders in period 7."]
    batch, _ = read({"day.json": encode_session(session).replace(b"2026-03-16", LONG_DAY.encode())})
    assert batch.notes == [f"{LONG_DAY}: the session covers only 24 of the day's 25 periods."]


@pytest.mark.parametrize("hours", [range(1, 25), [f"{hour}:00" for hour in range(24)]])
def test_the_hours_of_one_zone_are_not_taken_for_the_quarters_of_another(hours):
    rows = [*steps(periods=range(1, 97)), *(f"2026-03-16,{hour},C,buy,40,5" for hour in hours)]
    assert "C has orders in 24 periods, but the day has 96" in fault({"orders.csv": table(ORDERS, *rows)})


def test_a_zone_keeps_one_spelling_from_day_to_day():
    files = {"orders.csv": table(ORDERS, *steps(), *map(str.lower, steps("2026-03-17")))}
    assert [session.zones.id for session in read(files, known_zones=["b"])[1]] == [("A", "b")] * 2


@pytest.mark.parametrize(
    ("heading", "units", "message"),
    [
        ("loss (%)", ",,,,,,", "'loss (%)' must hold plain numbers"),
        ("loss", ",,,,MW,GW,", "row 2, column 'backward': expected a number, or the unit MW, found 'GW'"),
    ],
)
def test_another_unit_is_never_taken_for_ours(heading, units, message):
    lines = table(f"day,period,from,to,forward,backward,{heading}", units, "2026-03-16,1,A,B,60,40,0.5")
    assert message in fault(CLEAN | {"lines.csv": lines})


def test_day_and_month_are_never_guessed():
    files = {"orders.csv": table(ORDERS, *steps("03/04/2026"))}
    assert "could be 4 March 2026 or 3 April 2026" in fault(files)
    assert only_session(files, conventions=Conventions(date_order="mdy")).delivery_day == date(2026, 3, 4)
    _, sessions = read({"orders.csv": table(ORDERS, *steps("03/04/2026"), *steps("13/04/2026"))})
    assert [session.delivery_day for session in sessions] == [date(2026, 4, 3), date(2026, 4, 13)]


@pytest.mark.parametrize(("price", "volume"), [("10,5", 1500), ("10.5", 1.5), ("10", None)])
def test_a_point_before_three_digits_is_read_only_on_evidence(price, volume):
    rows = [f"2026-03-16;{period};A;sell;{price};1.500" for period in range(1, 25)]
    files = {"orders.csv": table(ORDERS.replace(",", ";"), *rows)}
    if volume:
        assert only_session(files).curves.volume[0] == volume
    else:
        assert "row 2, column 'volume': '1.500' could be 1.5 or 1500" in fault(files)


def with_orders(*rows):
    padded = [f"{step},,,,," for step in steps()] + [f"2026-03-16,{row}" for row in rows]
    return {"orders.csv": table(f"{ORDERS},type,id,parent,fixed_term,number", *padded)}


def test_each_type_of_order_is_put_together_from_its_rows():
    files = with_orders(
        *("4,A,sell,30,25,block,B1,,,", "2,A,sell,30,20,Block,B1,,,", "2,A,sell,40,5,block,B2,B1,,"),
        *("1,A,sell,20,10,SCO,C1,,900,", "2,A,sell,25,10,SCO,C1,,,"),
        *("5,B,buy,70,8,flexible,F1,,,", "9,B,buy,70,8,flexible,F1,,,", "6,B,buy,70,3,merit,M1,,,7"),
    )
    found = json.loads(encode_session(only_session(files)))
    assert [(block["first_period"], block["volume"]) for block in found["blocks"]] == [(2, [20, 0, 25]), (2, [5])]
    assert found["blocks"][1]["parent"] == "B1"
    assert (found["complex"][0]["fixed_term"], found["complex"][0]["price"]) == (900, [20, 25])
    assert (found["flexible"][0]["first_periods"], found["merit_orders"][0]["number"]) == ([5, 9], 7)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["1,A,sell,30,5,block,,,,"], "row 50, column 'id': is empty, but a block order needs one"),
        (["1,A,sell,30,5,block,B1,,,", "2,A,sell,31,5,block,B1,,,"], "row 51, column 'price': differs from row 50"),
        (["1,A,sell,30,5,block,B1,,,"] * 2, "row 51, column 'period': the block 'B1' has this period twice"),
        (["1,A,sell,30,5,block,B1,B9,,"], "row 50, column 'parent'"),
        (["1,A,sell,30,5,,,,900,"], "row 50, column 'fixed_term': belongs to orders of the type scalable or mic"),
        (["1,A,sell,9000,5,,,,,"], "row 50, column 'price'"),
    ],
)
def test_a_fault_in_an_order_is_named_by_its_row(rows, message):
    assert f"orders.csv: {message}" in fault(with_orders(*rows))


def test_a_day_without_the_capacities_that_others_have_is_refused():
    files = CLEAN | {"next.csv": table(ORDERS, *steps("2026-03-17"))}
    assert "2026-03-17 has no capacities, though others have" in fault(files)


def test_an_intraday_auction_may_begin_at_noon():
    rows = [f"{step},IDA3" for step in steps(periods=range(49, 97))]
    session = only_session({"orders.csv": table(f"{ORDERS},auction", *rows)}, whole_days=False)
    assert (session.periods, session.period_start(0).hour) == (48, 12)
