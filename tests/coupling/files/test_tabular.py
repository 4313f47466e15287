import io
import zipfile
from datetime import date

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coupling.errors import InputError
from coupling.files.tabular.conventions import Conventions
from coupling.files.tabular.kinds import Choice, Day, Number, Period, Text
from coupling.files.tabular.periods import parse as period
from coupling.files.tabular.reading import read_table
from coupling.files.tabular.templates import write_template

COLUMNS = [
    Day("day", "date"),
    Text("zone"),
    Choice("side", of={"buy": ["b"], "sell": ["s"]}),
    Number("volume", low=0, units=["MW"]),
    Period("period", required=False),
]
CLEAN = "day,zone,side,volume\n2027-03-04,Zürich,buy,1500.25\n2027-03-14,B,sell,1500\n"
VALUES = [(date(2027, 3, 4), "Zürich", "buy", 1500.25), (date(2027, 3, 14), "B", "sell", 1500)]
HEADER = ["day", "zone", "side", "volume"]


def read(content, **stated):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, "t", COLUMNS, Conventions(**stated))


def values(content, **stated):
    return [tuple(row[name] for name in HEADER) for row in read(content, **stated).rows]


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "sep=;\nA, title\n\n DATE ;Zone;SIDE;Volume [MW];\n04.03.2027;Zürich;B;1.500,25;\n;;;\n14.03.2027;B;S;1.500",
        'day,zone,side,volume_mw\n3/4/2027,Zürich,Buy,"1,500.25"\n3/14/2027 0:00,B,Sell,"1,500"\nSource: made up',
        "day|zone|side|volume\n4-Mar-27|Zürich|buy|1 500,25\nSunday, March 14, 2027|B|sell|1,5E3 MW",
        "day,zone,side,volume\n20270304,Zu\u0308rich,buy,1500.25\n2027-03-13T23:00:00Z,B,sell,1500",
        "day;zone;side;volume\n;;;[MW]\n4. März 2027;Zürich;buy;1500,25\n14 de marzo de 2027;B;sell;1500\nTotal;;;0",
        workbook(A=[["Title"], [], HEADER, VALUES[0]], B=[HEADER, ["14/03/2027", "B", "sell", 1500]]),
        write_template(COLUMNS, "csv", VALUES),
        write_template(COLUMNS, "xlsx", VALUES, examples=VALUES),
    ],
    ids=range(14),
)
def test_ordinary_variations_read_the_same(content):
    assert values(content) == VALUES


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("03/04/2027;A;buy;1", "row 2, column 'day': '03/04/2027' could be 4 March 2027 or 3 April 2027"),
        ("21/06/25;A;buy;1", "could be 25 June 2021 or 21 June 2025"),
        ("13/04/2027;A;buy;1\n04/13/2027;A;buy;1\n03/04/2027;A;buy;1", "row 4.*more than one order"),
        ("2027-03-04;A;buy;1.500", "column 'volume': '1.500' could be 1.5 or 1500.*State the decimal mark"),
        ("2027-03-04;A;buy;1,5\n2027-03-04;A;buy;1.5\n2027-03-04;A;buy;1,500", "row 4.*both decimal marks"),
        ("2027-02-30;A;buy;1", "expected a day"),
        ("2027-03-04;A;hold;1", "unknown value 'hold'; expected one of: buy, sell"),
        ("2027-03-04;A;buy;-1", "at least 0"),
        ("2027-03-04;A;buy;1e999", "at most"),
        ("2027-03-04;A;buy;5 kW", "expected a number"),
        ("\n2027-03-04;A;buy", "row 3, column 'volume': is empty"),
        ("2027-03-04;A;buy;1;5", "more cells than the header"),
        ('2027-03-04;"A;buy;1\n2027-03-04;A;buy;1', "row 2: a quotation mark"),
        ("", "no rows"),
    ],
)
def test_a_fault_or_a_doubt_is_named_with_its_place(rows, message):
    with pytest.raises(InputError, match=f"^t: .*{message}"):
        read(f"day;zone;side;volume\n{rows}")


def test_a_stated_convention_settles_a_doubt_but_cannot_overrule_the_file():
    table = "day;zone;side;volume\n03/04/2027;Łódź;buy;1.500".encode("cp1250")
    stated = {"date_order": "dmy", "decimal_mark": "comma"}
    assert values(table, **stated, code_page="cp1250") == [(date(2027, 4, 3), "Łódź", "buy", 1500)]
    assert "is wrong, state the code page" in read(table, **stated).notes[0]
    with pytest.raises(InputError, match="not a number with a decimal comma"):
        read(CLEAN, **stated)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("day,zone,volume\n", "row 1: this header lacks 'side'"),
        ("day,zone,side,volume (kW)\n", "must be in MW"),
        ("day,zone,side,volume %\n", "must be in MW"),
        ("day,zone,side,volume\n,,,kW\n2027-03-04,A,buy,1", "row 2, column 'volume': .*the unit MW, found 'kW'"),
        ("day,zone,side,volume" + "\n" * 2_000_001, "more than the limit of 2,000,000 rows"),
        ("day,date,zone,side,volume\n", "both name the column 'day'"),
        ("day,zone,side,volume,period\n2027-03-04,A,buy,1,\n2027-03-04,A,buy,1,5,", "row 3: has more cells"),
        (workbook(A=[HEADER, VALUES[0]], B=[HEADER[:3]]), "sheet 'B', row 1: this header lacks 'volume'"),
        (workbook(A=[HEADER, [*VALUES[0][:3], "=1+1"]]), "cell D2: holds a formula that was never calculated"),
        (workbook(A=[HEADER])[:500], "damaged"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
    ],
    ids=range(11),
)
def test_a_table_that_could_be_misread_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_workbook_that_declares_entities_is_refused():
    source, content = zipfile.ZipFile(io.BytesIO(workbook(A=[HEADER, VALUES[0]]))), io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in source.namelist():
            prefix = b'<!DOCTYPE w [<!ENTITY a "b">]>' if name.endswith("sheet2.xml") else b""
            archive.writestr(name, prefix + source.read(name))
    with pytest.raises(InputError, match="damaged"):
        read(content.getvalue())


def test_what_is_left_out_is_noted():
    reading = read(workbook(A=[[*HEADER, "perod"], [*VALUES[0], 3]], Notes=[["Made up"]]))
    assert reading.notes == [
        "t: left out sheet 'Notes', which has no known header.",
        "t: left out the unknown column 'perod'.",
    ]


def test_a_point_that_only_the_separator_shows_to_be_decimal_is_noted():
    reading = read("day,zone,side,volume\n2027-03-04,A,buy,1.500")
    assert reading.rows[0]["volume"] == 1.5
    assert "'1.500' was read as 1.5, since commas separate the cells" in reading.notes[0]


def test_periods_follow_the_change_of_clocks():
    short, long = date(2027, 3, 28), date(2027, 10, 31)
    assert [period(text).on(long, 15) for text in ("100", "H25Q4", "23:45-00:00", "03:00")] == [100, 100, 100, 17]
    assert [period(text).on(short, 15) for text in ("h23 q4", "03:00 - 03:15")] == [92, 9]
    twice = ("02:15 CEST", "02:15A", "02:45-02:00", "02:15 - 02:30 (CET)", "02:15+01:00")
    assert [period(text).on(long, 15) for text in twice] == [10, 10, 12, 14, 14]
    assert period("01:45-03:00").on(short, 15) == 8
    for text, day, cause in (
        ("H24Q1", short, "only 92"),
        ("02:15", short, "no period"),
        ("02:15", long, "twice"),
        ("12:00 CET", short, "no period of 15 minutes begins at 12:00 in winter time"),
        ("01:45-03:00", long, "the clocks do not change that way"),
    ):
        with pytest.raises(ValueError, match=cause):
            period(text).on(day, 15)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.dates(date(2000, 1, 1), date(2060, 1, 1)), st.integers(0, 10**7)), min_size=1, max_size=3),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%y-%m-%d"]),
    st.sampled_from([",.", ".,", " ,"]),
    st.sampled_from([0, 2, 3]),
)
def test_a_table_is_read_rightly_or_a_convention_is_asked_for(rows, spelling, marks, places):
    rows = [(day, "A", "buy", units / 10**places) for day, units in rows]
    local = str.maketrans(",.", marks)
    lines = [f"{day:{spelling}};A;buy;" + f"{volume:,.{places}f}".translate(local) for day, _, _, volume in rows]
    try:
        assert values("\n".join(["day;zone;side;volume", *lines])) == rows
    except InputError as error:
        assert "State the" in str(error)
