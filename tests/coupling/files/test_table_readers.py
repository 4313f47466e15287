"""Where pyarrow and calamine, left to themselves, would misread a file or take all the memory."""

import csv
import io
import re
import zipfile
from datetime import date, datetime, time, timedelta
from unittest import mock

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from coupling.errors import InputError
from coupling.files.tabular import delimited, workbooks
from coupling.files.tabular.coded import Coded
from coupling.files.tabular.sheets import PADDING, UNCALCULATED
from tests.coupling.markets import quick
from tests.coupling.saved_files import ORDERS, fault, only_session, steps, table, zipped


def split_by_python(text):
    """The rows that hold anything, and the line of a misplaced quotation mark."""
    reader, rows, line = csv.reader(io.StringIO(text, newline=None), skipinitialspace=True, strict=True), [], 1
    try:
        for cells in reader:
            rows += [(line, stripped)] if any(stripped := [cell.strip(PADDING) for cell in cells]) else []
            line = reader.line_num + 1
    except csv.Error:
        return rows, f"row {line}"
    return rows, ""


@quick(300)
@given(
    st.lists(st.sampled_from([*'aé,,,  "\n\n\r\ufeff', "\r\n", '""', ',"a,\nb",', '\n"c"\n']), max_size=25),
    st.sampled_from([1, 5, 100]),
)
def test_any_text_is_split_as_pythons_reader_splits_it(pieces, first_piece):
    text, rows, place = "x" + "".join(pieces), [], ""
    with mock.patch.object(delimited, "FIRST_PIECE", first_piece):
        try:
            for row in delimited.text_sheets(text)[0].rows():
                rows.append(row)
        except InputError as error:
            place = error.field
    assert (rows, place) == split_by_python(text)


@pytest.mark.parametrize(
    ("row", "message"),
    [("a," * 501, "has more than the limit of 500 columns"), ("a" * 200_000, "a quotation mark is out of place, or")],
    ids=["wide", "long"],
)
def test_a_row_past_a_limit_is_named_after_the_faults_above_it(row, message):
    found = fault({"o.csv": table(ORDERS, *steps(), row).replace(b"sell", b"sold", 1)})
    assert "row 2, column 'side'" in found
    assert f"row 50: {message}" in found


def test_a_table_reads_the_same_across_blocks(monkeypatch):
    files = {"o.csv": table("A title", ORDERS, *steps()[:9], "# a remark", ORDERS, *steps()[9:], "Total,,,,,5")}
    whole = only_session(files).curves
    monkeypatch.setattr(delimited, "FIRST_PIECE", 1)
    monkeypatch.setattr(delimited, "LARGEST_PIECE", 32)
    np.testing.assert_equal(vars(only_session(files).curves), vars(whole))


@quick(50)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=12))
def test_columns_side_by_side_group_their_rows_in_the_order_of_the_table(rows):
    pairs = Coded.zipped(*map(Coded.of, zip(*rows, strict=True)))
    assert (list(pairs), pairs.values) == (rows, list(dict.fromkeys(rows)))
    assert pairs.firsts == [rows.index(pair) for pair in pairs.values]
    assert [[rows[at] for at in group] for group in pairs.groups] == [
        [each] * rows.count(each) for each in pairs.values
    ]


def workbook(cells, rewrite=lambda xml: xml, hidden=()):
    """`cells` are by their names, each with a value or with a value and a format."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("A")
        for name, cell in cells.items():
            value, shown = cell if isinstance(cell, tuple) else (cell, "General")
            sheet.write(name, value, book.add_format({"num_format": shown}))
        for name in hidden:
            (other := book.add_worksheet()).write(name, 1)
            other.hide()
    with zipfile.ZipFile(content) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped(parts | {(name := "xl/worksheets/sheet1.xml"): rewrite(parts[name])})


def rows_of(content):
    return list(workbooks.workbook_sheets(content)[0].rows())


def without_places(xml):
    return re.sub(rb' r="\w+"', b"", xml)


def in_a_namespace(xml):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


def indented(xml):
    return xml.replace(b"><", b">\n  <")


@pytest.mark.parametrize("rewrite", [bytes, without_places, in_a_namespace, indented])
def test_each_kind_of_cell_is_read_however_a_program_spells_the_sheet(rewrite):
    cells = [
        (1, 1.0),
        (True, "True"),
        (False, "False"),
        (" a ", "a"),
        ("=1+1", UNCALCULATED),
        ("=2+2", "#DIV/0!"),
        ((date(2027, 3, 4), "dd/mm/yy"), "2027-03-04T00:00:00"),
        ((datetime.fromisoformat("2027-03-04 01:02:03.250"), "dd/mm/yy hh:mm"), "2027-03-04T01:02:03.250000"),
        ((time(0, 15), "hh:mm"), "00:15:00"),
        ((timedelta(days=1), "[h]:mm"), "24:00:00"),
    ]
    content = workbook(
        {f"A{line}": cell for line, (cell, _) in enumerate(cells, 1)},
        lambda xml: rewrite(xml.replace(b"><f>2+2</f><v>0<", b' t="e"><f>2+2</f><v>#DIV/0!<')),
    )
    assert rows_of(content) == [(line, [read]) for line, (_, read) in enumerate(cells, 1)]


def test_rows_and_columns_keep_their_places_and_far_formats_do_not_count():
    content = workbook({"C3": "a", "D5": 2, "XFD1048576": (None, "0.0")}, hidden=["XFD1048576"])
    assert rows_of(content) == [(3, ["", "", "a", ""]), (5, ["", "", "", 2.0])]


def with_rows(rows):
    return lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")


@pytest.mark.parametrize(
    ("cells", "rewrite", "message"),
    [
        ({"XFD1048576": 1}, bytes, "sheet 'A', row 1048576: has more than the limit of 500 columns"),
        ({"CA1048576": 1}, in_a_namespace, "sheet 'A': reaches to row 1048576 and column CA, but is nearly empty"),
        ({}, with_rows(b'<row r="900000">' + b"<c/>" * 25 + b"<c><v>1</v></c></row>"), "row 900000 and column Z"),
        ({"A1": "a" * 30_000}, with_rows(b'<row><c t="s"><v>0</v></c></row>' * 30_000), "768 MB of text"),
        ({}, lambda xml: xml + b" " * 2**24, "more than 200 times its size"),
    ],
    ids=range(5),
)
def test_a_small_workbook_that_would_take_gigabytes_is_refused(cells, rewrite, message):
    assert message in fault({"o.xlsx": workbook({"A1": "day"} | cells, rewrite)})
