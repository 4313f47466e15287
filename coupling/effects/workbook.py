"""All the effects as an Excel workbook. Its figures are not rounded, and users' text stays text."""

from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from coupling.effects import wording
from coupling.effects.figures import BorderFigures, Column, ZoneFigures, columns
from coupling.effects.summary import Amount, Effects, Hourly, Sides

Row = dict[str | Column, object]

TEXT_WIDTH = 120  # characters
SIDES = Sides.__struct_fields__


def workbook(effects: Effects, title: str = "Market effects") -> bytes:
    sheets = {"Gains": _gains, "Zones": _zones, "Borders": _borders, "Prices by hour": _prices, "Flows by hour": _flows}
    file = BytesIO()
    with Workbook(file, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        _summary(book, effects, title)
        note = f"{'Illustrative. ' * effects.illustrative}{wording.basis(effects)} Read the caveats under Summary."
        for name, rows_of in sheets.items():
            _sheet(book, name, note, rows_of(effects))
        for name, rows_of in sheets.items():
            numbered = enumerate(effects.by_day, 1)
            rows = ({"Session": at, "Day": day.days[0]} | row for at, day in numbered for row in rows_of(day))
            _sheet(book, name.replace("by hour", "by day and hour") if "hour" in name else f"{name} by day", note, rows)
    return file.getvalue()


def _add_sheet(book: Workbook, name: str) -> Any:
    sheet = book.add_worksheet(name)
    # The general `write` makes formulas and links of some strings.
    sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet


def _summary(book: Workbook, effects: Effects, title: str) -> None:
    sheet, bold = _add_sheet(book, "Summary"), book.add_format({"bold": True})
    sheet.set_column(0, 0, TEXT_WIDTH, book.add_format({"text_wrap": True, "valign": "top"}))
    sheet.set_column(1, 1, 18, book.add_format({"num_format": "#,##0"}))
    figures = {"Change in the MWh bought": effects.traded.value}
    if effects.total and effects.welfare is not None:
        figures = {
            "Change in total surplus (EUR)": effects.total.total.value,
            "The solver's gap (EUR)": effects.gap,
            "Spread between draws (EUR)": effects.total.total.spread,
            **{f"{what} (EUR)": value for what, value in effects.set_aside.items()},
            "Change in welfare (EUR)": effects.welfare,
        }
    parts: list[tuple[str, Iterable[Sequence[object]]]] = [
        (title, zip(effects.headline)),
        (f"Means for {wording.each(effects)}", figures.items()),
        ("Caveats", zip(effects.caveats)),
    ]
    at = 0
    for heading, rows in parts:
        sheet.write(at, 0, heading, bold)
        for row in rows:
            sheet.write_row(at := at + 1, 0, row)
        at += 2


def _sheet(book: Workbook, name: str, note: str, entries: Iterable[Row]) -> None:
    """A column that no row fills is left out, and so is a sheet with no rows."""
    if not (rows := list(entries)):
        return
    keys = [key for key in rows[0] if any(row[key] not in (None, "") for row in rows)]
    sheet = _add_sheet(book, name)
    sheet.write(0, 0, note)
    sheet.write_row(1, 0, list(map(str, keys)), book.add_format({"bold": True, "text_wrap": True, "valign": "top"}))
    sheet.set_row(1, 48)
    for at, key in enumerate(keys):
        digits = {"num_format": f"#,##0.{'0' * key.decimals}".rstrip(".")} if isinstance(key, Column) else {}
        sheet.set_column(at, at, 16, book.add_format(digits))
        sheet.write_column(2, at, [row[key] for row in rows])
    sheet.autofilter(1, 0, len(rows) + 1, len(keys) - 1)
    sheet.freeze_panes(2, 1)


def _doubt(name: str, unit: str, decimals: int, amount: Amount | None) -> Row:
    finding = amount and ("found" if amount.found else wording.NONE_FOUND)
    return {
        Column(f"{name}: spread between draws", unit, decimals): amount and amount.spread,
        f"{name}: effect": finding,
    }


def _gains(effects: Effects) -> Iterator[Row]:
    for gain in [effects.total, *effects.gains] if effects.total else ():
        row: Row = {"Zone": gain.name}
        row |= {Column(name, "EUR"): amount.value for name, amount in wording.parts(gain).items()}
        row[Column("The solver's gap", "EUR")] = effects.gap
        for name, amount in wording.parts(gain).items():
            row |= _doubt(name, "EUR", 0, amount)
        yield row


def _sides(kind: type[ZoneFigures | BorderFigures], sides: Sides[Any]) -> Row:
    return {
        Column(f"{column.label}: {side}", column.unit, column.decimals): getattr(getattr(sides, side), name)
        for name, column in columns(kind).items()
        for side in SIDES
    }


def _zones(effects: Effects) -> Iterator[Row]:
    for each in effects.zones:
        row: Row = {"Zone": each.zone, "New or removed": each.status, "Orders from or to": ", ".join(each.related)}
        yield row | _sides(ZoneFigures, each) | _doubt("Mean price", "EUR/MWh", 2, each.price)


def _borders(effects: Effects) -> Iterator[Row]:
    for each in effects.borders:
        row: Row = {"Border": each.name, "New or removed": each.status}
        row |= {"New lines": ", ".join(each.new_lines), "Removed lines": ", ".join(each.removed_lines)}
        yield row | _sides(BorderFigures, each) | _doubt("Mean flow", "MW", 1, each.flow)


def _hourly(heading: str, unit: str, hours: list[str], series: dict[str, Hourly]) -> Iterator[Row]:
    keys = [Column(side.capitalize(), unit, 2) for side in SIDES]
    for name, each in series.items():
        for hour, before, after in zip(hours, each.before, each.after, strict=True):
            change = None if before is None or after is None else after - before
            yield {heading: name, "Hour": hour, **dict(zip(keys, (before, after, change), strict=True))}


def _prices(effects: Effects) -> Iterator[Row]:
    if by_hour := effects.by_hour:
        yield from _hourly("Zone", "EUR/MWh", by_hour.hours, by_hour.prices)


def _flows(effects: Effects) -> Iterator[Row]:
    if by_hour := effects.by_hour:
        yield from _hourly("Border", "MW", by_hour.hours, by_hour.flows)
