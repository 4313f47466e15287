"""However a table writes its times, each order lands in the period that it is for."""

from datetime import UTC, date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from coupling.session import MARKET_TIME, periods_in_day
from tests.coupling.saved_files import capacities, fault, only_session, read, table
from tests.known_answers import DATA, needs_data

SUMMER, WINTER, SHORT, LONG = date(2026, 6, 10), date(2026, 1, 20), date(2026, 3, 29), date(2026, 10, 25)
ATHENS, LISBON, PLUS_TWO = ZoneInfo("Europe/Athens"), ZoneInfo("Europe/Lisbon"), timezone(timedelta(hours=2))
REST = "zone,side,price,volume"


def orders(headings, spelling, day=SUMMER, zone=MARKET_TIME, minutes=60):
    """Each period's volume is its number."""
    midnight, length = datetime(day.year, day.month, day.day, tzinfo=MARKET_TIME), timedelta(minutes=minutes)
    rows = []
    for before in range(periods_in_day(day, minutes)):
        start, end = ((midnight.astimezone(UTC) + n * length).astimezone(zone) for n in (before, before + 1))
        cells = spelling.format(start=start, end=end, day=day, number=before + 1, hour=start.hour + 1)
        rows.append(f"{cells},A,sell,10,{before + 1}")
    return {"orders.csv": table(f"{headings},{REST}", *rows)}


def assert_in_place(files, day=SUMMER, minutes=60):
    session = only_session(files)
    assert (session.delivery_day, session.mtu_minutes) == (day, minutes)
    assert session.curves.volume.tolist() == list(range(1, periods_in_day(day, minutes) + 1))


@needs_data
@pytest.mark.parametrize(("name", "dear"), [("utc-heading.csv", [13]), ("timestamp-column.csv", [])])
def test_a_table_in_utc_or_with_timestamps_is_one_session_of_its_delivery_day(name, dear):
    session = only_session({name: (DATA / "faults" / name).read_bytes()})
    assert (session.delivery_day, session.periods, session.mtu_minutes) == (SUMMER, 24, 60)
    assert (session.curves.period[session.curves.owner][session.curves.price == 300] + 1).tolist() == dear


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("day", [SUMMER, WINTER, SHORT, LONG], ids=str)
@pytest.mark.parametrize(
    ("headings", "spelling", "zone"),
    [
        ("Date (UTC),MTU (UTC)", "{start:%F,%R}-{end:%R}", UTC),
        ("Date [GMT],Hour", "{start:%F,%R}", UTC),
        ("date,time_utc", "{start:%F,%R}", UTC),
        ("date,period", "{start:%F,%R}Z", UTC),
        ("Date (UTC+2),Period (UTC+02:00)", "{start:%F,%R}", PLUS_TWO),
        ("Date (EET),MTU (EET/EEST)", "{start:%F,%R %Z}", ATHENS),
        ("Date,MTU (WET)", "{start:%F,%R %Z}-{end:%R %Z}", LISBON),
        ("Date,Hour (ending)", "{end:%F,%R %Z}", MARKET_TIME),
        ("Date (UTC),Hour ending (UTC)", "{end:%F,%R}", UTC),
        ("Date,Hour (ending)", "{day},{number}", MARKET_TIME),
        ("mtu", "{start}", MARKET_TIME),
        ("Date", "{start:%FT%T}.000Z", UTC),
        ("timestamp", "{start}", timezone(timedelta(hours=-4))),
        ("utc_timestamp", "{start:%m/%d/%Y %I:%M %p} UTC", UTC),
        ("MTU (UTC)", "{start:%d %b %Y %R} - {end:%d %b %Y %R}", UTC),
        ("MTU (CET/CEST)", "{start:%F %T (%Z)} - {end:%F %T (%Z)}", MARKET_TIME),
        ("Delivery start,Delivery end", "{start},{end}", ATHENS),
        ("Period end (Europe/Athens)", "{end:%F %R %Z}", ATHENS),
        ("day,period", "{day},{start:%FT%R}Z", UTC),
    ],
)
def test_times_in_any_zone_become_the_markets_periods(headings, spelling, zone, day, minutes):
    files = orders(headings, spelling, day, zone, minutes)
    if "%m/%d" in spelling and day == SUMMER:
        assert "State the order of dates" in fault(files)
    else:
        assert_in_place(files, day, minutes)


@pytest.mark.parametrize(
    ("headings", "spelling", "zone"),
    [
        ("Date (EET),MTU (EET)", "{start:%F,%R}-{end:%R}", ATHENS),
        ("Date (UTC),Hour (UTC)", "{start:%F},{hour}", UTC),
        ("Date,Hour (beginning)", "{start:%F},{start.hour}", MARKET_TIME),
        ("Date,Hour (ending)", "{day},{hour}:00", MARKET_TIME),
        ("Date,Hour (ending)", "{day},{end:%R}", MARKET_TIME),
        ("Delivery day,MTU (UTC)", "{day},{start:%R}", UTC),
        ("Date (dd/mm/yyyy),Hour (1-24)", "{day:%d/%m/%Y},{number}", MARKET_TIME),
        ("Date (CET),Period (CET),Timestamp", "{day},{number},2026-06-09 11:03:27", MARKET_TIME),
    ],
)
def test_an_ordinary_day_needs_no_marks(headings, spelling, zone):
    assert_in_place(orders(headings, spelling, zone=zone))


def test_capacities_in_utc_meet_orders_in_market_time():
    start = datetime(2026, 6, 9, tzinfo=UTC)
    rows = [f"{start + timedelta(hours=hour):%F,%R},A,B,{hour},0" for hour in range(48)]
    lines = table("Date (UTC),MTU (UTC),from,to,forward,backward", *rows)
    batch, [session] = read(orders("day,period", "{day},{number}") | {"lines.csv": lines})
    assert session.lines.forward[0].tolist() == list(range(22, 46))
    assert "lines.csv: moved its times from UTC to Central European time." in batch.notes


def test_a_day_that_could_be_the_delivery_day_or_the_clocks_is_asked_about():
    header, *rows = orders("day,MTU (UTC)", "{day},{start:%R}", zone=UTC)["orders.csv"].decode().splitlines()
    assert "could be the delivery day or the date on the clock" in fault({"orders.csv": table(header, *sorted(rows))})
    assert_in_place({"orders.csv": table(header.replace("day", "day (CET)"), *sorted(rows))})
    whole_utc_day = table(header.replace("day", "day (UTC)"), *sorted(rows))
    assert "there are no orders in period 1, 2" in fault({"orders.csv": whole_utc_day})


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (orders("Date,Hour (local)", "{day},{number}"), "cannot tell which times the column 'Hour (local)' holds"),
        (orders("Date (MSK),Hour", "{day},{number}"), "cannot tell which times the column 'Date (MSK)' holds"),
        (orders("Date (EET),Hour (UTC)", "{start:%F,%R}"), "name different time zones"),
        (orders("All times in UTC\nDate,Hour", "{start:%F,%R}"), "row 1: names a time zone, but the header does not"),
        (orders("Date,Hour,Time zone", "{start:%F,%R},EET"), "row 2: names a time zone"),
        (orders("Date,Hour (UTC)", "{day},{number}", minutes=15), "give a time such as 22:15"),
        (orders("Date,Hour (beginning)", "{day},{number}"), "row 25, column 'Hour (beginning)'"),
        (orders("mtu", "{start:%F %R}", LONG), "row 4, column 'mtu': 02:00 comes twice"),
        (orders("mtu (EET)", "{start:%F %R}", LONG, ATHENS), "03:00 comes twice"),
        (orders("day", "{day}"), "this header lacks 'period'"),
        (orders("period", "{number}"), "this header lacks 'day'"),
        (orders("day,mtu", "2026-06-12,{start}"), "lies in the delivery day 2026-06-10, but the row's day is"),
        (orders("start,end", "{start},2026-06-11 00:00"), "row 2, column 'start': must end 15, 30 or 60 minutes after"),
        (orders("mtu", "{start:%F %R} - 2026-06-12 {end:%R}"), "must end 15, 30 or 60 minutes after"),
    ],
)
def test_times_that_could_be_misread_are_refused(files, message):
    assert message in fault(files)


def test_a_short_day_does_not_have_twenty_four_ends_of_hours():
    rows = [f"{SHORT},{hour}:00,A,sell,10,{hour}" for hour in range(1, 25)]
    assert "ends the same period" in fault({"orders.csv": table(f"Date,Hour (ending),{REST}", *rows)})


def test_hours_by_their_ends_are_not_taken_for_the_last_quarters():
    content = orders("Period end", "{end}", minutes=15)["orders.csv"]
    hours = orders("Period end", "{end}")["orders.csv"].partition(b"\n")[2].replace(b",A,", b",B,")
    assert "B has orders in 24 periods, but the day has 96" in fault({"orders.csv": content + hours})


def test_a_row_with_its_end_covers_each_of_its_quarters():
    hours = orders("start,end", "{start},{end}")["orders.csv"].decode().splitlines()[1:]
    lines = table("start,end,from,to,forward,backward", *(row.replace("sell,10", "B,60") for row in hours))
    session = only_session(orders("mtu", "{start}", minutes=15) | {"lines.csv": lines})
    assert session.lines.backward[0].tolist() == [hour for hour in range(1, 25) for _ in range(4)]


def test_capacities_may_be_headed_exporter_and_importer():
    lines = capacities(SUMMER).replace(b"from,to", b"Exporter,Importer")
    session = only_session(orders("day,period", "{day},{number}") | {"lines.csv": lines})
    assert (session.lines.id, session.lines.forward[0, 0], session.lines.backward[0, 0]) == (("A-B",), 60, 40)
    assert "flow-based constraints lacks" not in fault({"lines.csv": table("day,period,here,there,MVA", "1,2,3,4,5")})
