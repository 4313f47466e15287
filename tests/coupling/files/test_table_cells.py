"""Units, formulas, code pages and faulty cells."""

import io
import json
import zipfile
from datetime import date, datetime, timedelta

import openpyxl
import pytest
import xlsxwriter

from coupling.files.change_reader import read_change
from coupling.files.session_writer import encode_session
from coupling.files.tabular.conventions import Conventions
from coupling.files.tabular.kinds import Number
from coupling.files.tabular.reading import read_table
from tests.coupling.saved_files import ORDERS, capacities, fault, omie_files, only_session, read, steps, table, zipped
from tests.known_answers import DATA, needs_data

DAY = date(2026, 3, 16)


def workbook(write, **options):
    """`write` fills the day, the period and the price of each hour's row."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ORDERS.split(","))
        for hour in range(1, 25):
            sheet.write_row(hour, 0, [str(DAY), hour, "A", "sell", 10, 100])
            write(sheet, hour)
    return {"orders.xlsx": content.getvalue()}


@needs_data
def test_prices_that_were_never_calculated_are_not_taken_for_zero():
    message = fault({"day.xlsx": (DATA / "faults" / "uncalculated-formulas.xlsx").read_bytes()})
    assert "row 2, column 'price': cell E2: holds a formula that was never calculated. Open the workbook" in message


def test_a_formula_counts_only_with_a_result_and_only_where_it_is_read():
    assert "cell E2: holds a formula" in fault(workbook(lambda sheet, row: sheet.write_formula(row, 4, "=40*1.1")))
    calculated = workbook(lambda sheet, row: sheet.write_formula(row, 4, "=40*1.1", None, 44))
    assert set(only_session(calculated).curves.price) == {44}
    total = workbook(lambda sheet, row: sheet.write_row(25, 0, ["Total", "", "", "", "", "=SUM(F2:F25)"]))
    assert only_session(total).periods == 24


def test_a_result_of_zero_that_a_spreadsheet_calculated_is_read():
    def write(sheet, row):
        sheet.write_formula(row, 4, "=1-1")

    source = workbook(write)["orders.xlsx"]
    with zipfile.ZipFile(io.BytesIO(source)) as archive:
        parts = {name: archive.read(name).replace(b' fullCalcOnLoad="1"', b"") for name in archive.namelist()}
    assert set(only_session({"orders.xlsx": zipped(parts)}).curves.price) == {0}


@pytest.mark.parametrize(("options", "epoch"), [({}, date(1899, 12, 30)), ({"date_1904": True}, date(1904, 1, 1))])
def test_a_date_that_lost_its_format_counts_from_its_workbooks_epoch(options, epoch):
    serial = (DAY - epoch).days
    assert only_session(workbook(lambda sheet, row: sheet.write(row, 0, serial), **options)).delivery_day == DAY
    stamped = workbook(lambda sheet, row: sheet.write(row, 1, serial + (row - 1) / 24), **options)
    assert only_session(stamped).periods == 24


def test_a_workbooks_own_timestamps_are_read_though_they_drift():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Date", "zone", "side", "price", "volume"])
    for hour in range(24):
        moment = datetime.fromisoformat(str(DAY)) + timedelta(hours=hour, milliseconds=-5 * hour)
        book.active.append([moment, "A", "sell", 10, hour + 1])
    book.save(content)
    assert only_session({"orders.xlsx": content.getvalue()}).curves.volume.tolist() == list(range(1, 25))


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (ORDERS.replace("price", "price (ct/kWh)"), "'price (ct/kWh)' must be in EUR/MWh"),
        (ORDERS.replace("price", "price [PLN] (net)"), "must be in EUR/MWh"),
        (ORDERS.replace("volume", "Volume in GW"), "'Volume in GW' must be in MW"),
        (f"{ORDERS},min_volume_kw", "'min_volume_kw' must be in MW"),
        (f"{ORDERS},min_ratio (percent)", "must hold plain numbers"),
        (f"Prices in ct/kWh\n{ORDERS}", "row 1: names the unit 'ct/kwh', but nothing is converted"),
        (f"All volumes are in kW\n{ORDERS}", "row 1: names the unit 'kw'"),
    ],
)
def test_another_unit_is_refused_wherever_it_is_named(header, message):
    assert message in fault({"orders.csv": table(header, *steps())})


def test_a_heading_with_our_unit_outweighs_a_title():
    header = "With 5 GW more wind\nday,period,zone (EIC),side,Price in €/MWh,volume (MW)"
    batch, [session] = read({"orders.csv": table(header, *steps()), "lines.csv": capacities()})
    assert set(session.curves.volume) == {80, 100}
    assert batch.notes == ["orders.csv: read 'zone (EIC)' as 'zone', whatever else the heading says."]


def test_a_column_of_currencies_or_a_unit_of_factors_is_not_passed_over():
    assert "names the unit 'pln'" in fault({"o.csv": table(f"{ORDERS},currency", *(f"{row},PLN" for row in steps()))})
    domain = table("day,period,ram,ptdf_A (pct),ptdf_B", *(f"{DAY},{hour},15,25,0" for hour in range(1, 25)))
    assert "must hold plain factors" in fault({"orders.csv": table(ORDERS, *steps()), "domain.csv": domain})


def in_zone(name, encoding):
    return {"orders.csv": table(ORDERS, *steps()).decode().replace(",B,", f",{name},").encode(encoding)}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Jižní Čechy", "cp1250"), ("Województwo Śląskie", "cp1250"), ("Κρήτη", "cp1253"), ("Sjælland", "cp1252")],
)
def test_text_is_read_in_its_own_code_page(name, encoding):
    assert only_session(in_zone(name, encoding)).zones.id == ("A", name)


def test_a_change_file_is_read_in_its_own_code_page(tmp_path):
    title = "Více blokových nabídek pro Střední Čechy"
    text = json.dumps({"format": "change/1", "title": title, "operations": []}, ensure_ascii=False)
    (tmp_path / "change.json").write_bytes(text.encode("cp1250"))
    assert read_change(tmp_path / "change.json").title == title


def test_a_name_that_the_detected_code_page_garbles_is_queried_until_one_is_stated():
    files = in_zone("España", "cp850")
    assert "Is 'España' meant? State the code page" in fault(files, known_zones=["A", "España"])
    assert only_session(files, conventions=Conventions(code_page="cp850")).zones.id == ("A", "España")
    assert "line 3: is not text in Unicode (UTF-8)" in fault(files, conventions=Conventions(code_page="utf-8"))


def test_a_zone_that_no_data_has_is_queried_in_the_notes():
    batch, _ = read(in_zone("DE-LU", "utf-8"), known_zones=["A", "DE_LU"])
    assert "No market data has these zones yet: DE-LU (is DE_LU meant?)." in batch.notes


def test_a_session_files_accents_are_stored_as_a_tables_are():
    composed = encode_session(only_session(in_zone("Zürich", "utf-8")))
    assert only_session({"day.json": composed.decode().replace("ü", "u\u0308").encode()}).zones.id == ("A", "Zürich")


def test_negative_numbers_as_accounts_write_them_and_thousands_in_a_count():
    content = b"price;count\n-;-\n(30);1,412\n30-;1.412"
    rows = read_table(content, "t", [Number("price"), Number("count", whole=True)]).rows
    assert [(row["price"], row["count"]) for row in rows] == [(-30, 1412)] * 2


def test_a_block_whose_type_is_given_once_does_not_lose_its_other_rows():
    rows = [f"{DAY},1,A,sell,30,5,block,B1", f"{DAY},2,A,sell,30,5,,B1", *(f"{row},," for row in steps())]
    message = fault({"orders.csv": table(f"{ORDERS},type,id", *rows)})
    assert "row 3, column 'type': is empty, but 'B1' is a block order in another row" in message


def places(files):
    return [line.split(": ")[1] for line in read(files)[0].faults]


def with_rows(content, **rows):
    lines = content.decode("latin-1").split("\n")
    for name, row in rows.items():
        lines[int(name[1:]) - 1] = row
    return "\n".join(lines).encode("latin-1")


def test_every_faulty_cell_is_reported_in_the_order_of_the_file():
    content = with_rows(
        table(ORDERS, *steps()),
        r3=f"{DAY},1,B,buy,dear,much",
        r5=f"{DAY},2,B,buy,50,80,5",
        r7=f"{DAY},3,B,hold,50,80",
        r9="yesterday,4,B,buy,dear,80",
    )
    assert places({"orders.csv": content}) == [
        "row 3, column 'price'",
        "row 3, column 'volume'",
        "row 5",
        "row 7, column 'side'",
        "row 9, column 'day'",
        "row 9, column 'price'",
    ]


def test_faults_stop_at_a_limit_and_a_doubt_is_asked_once():
    faults = read({"orders.csv": table(ORDERS, *steps()).replace(b"10.5", b"ten")})[0].faults
    assert (len(faults), faults[-1]) == (21, "There are more faults. These are the first 20.")
    assert "row 40, column 'price'" in faults[-2]
    assert places({"orders.csv": table(ORDERS, *steps("03/04/2026"), *steps("04/04/2026"), *steps("05/04/2026"))}) == [
        "row 2, column 'day'"
    ]


def test_every_faulty_order_is_reported():
    rows = ["1,A,sell,9000,5,,", "1,A,sell,30,5,block,", "1,A,sell,30,5,block,Z", "2,A,sell,31,5,block,Z"]
    rows += ["1,A,sell,30,5,block,B", "1,A,sell,30,5,block,B", "2,A,sell,-900,5,,"]
    content = table(f"{ORDERS},type,id", *(f"{DAY},{row}" for row in rows), *(f"{row},," for row in steps()))
    assert [place.split(",")[0] for place in places({"orders.csv": content})] == [f"row {n}" for n in (2, 3, 5, 7, 8)]


def test_the_faults_of_several_files_are_all_reported():
    orders = table(ORDERS, *steps()).replace(b",7,A,sell", b",7,A,sold")
    files = {"orders.csv": orders, "lines.csv": capacities().replace(b",3,A,B,60", b",3,A,B,x")}
    assert places(files) == ["row 14, column 'side'", "row 4, column 'forward'"]


def test_every_faulty_line_of_omies_steps_is_reported():
    files = omie_files()
    files["DET_20260316.1"] = with_rows(files["DET_20260316.1"], r2="short", r4="shorter")
    assert places(files) == ["line 2", "line 4"]
