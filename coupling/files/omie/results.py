"""The day's results as OMIE's site offers them: a row for each figure, and a column for each hour or quarter-hour."""

import re
from datetime import date, datetime

from coupling import limits
from coupling.errors import InputError
from coupling.files.tabular import numerals, periods
from coupling.files.tabular.kinds import as_text, plain
from coupling.files.tabular.sheets import place, text_sheets
from coupling.session import periods_in_day

TITLE = re.compile(r"OM(?:IE|EL) - [^\r\n]*Precio del mercado diario", re.IGNORECASE)
ROWS = {"ES": "Precio marginal en el sistema español", "PT": "Precio marginal en el sistema portugués"}
UNIT = "(EUR/MWh)"

Cells = tuple[int, list[str]]  # with their row's number


def read_results(text: str) -> dict[date, dict[str, list[float]]]:
    """The day's prices by zone, in EUR/MWh."""
    separator = next(iter(re.findall(r"(?:^|[\r\n])[^\r\n]*?electricidad\"? *([;,\t|])", text[:2_000])), ";")
    sheet = next(sheet for sheet in text_sheets(text) if sheet.separator == separator)
    rows = [(line, [as_text(cell) for cell in cells]) for line, cells in sheet.rows()]
    at = next((at for at, (_, cells) in enumerate(rows[:-1]) if TITLE.search(" ".join(cells))), None)
    if at is None:
        raise InputError("is cut short: it has only its title")
    day, (line, header) = _day(rows[at]), rows[at + 1]
    count = _periods(day, (line, [cell for cell in header[1:] if cell]))
    return {day: {zone: _prices(rows, label, count) for zone, label in ROWS.items()}}


def _day(title: Cells) -> date:
    for cell in title[1]:
        try:
            return datetime.strptime(cell, "%d/%m/%Y").date()  # noqa: DTZ007
        except ValueError:
            continue
    raise InputError("expected the delivery day in the title, such as 31/03/2027", field=place("", title[0]))


def _periods(day: date, header: Cells) -> int:
    line, cells = header
    try:
        numbers = [periods.parse(cell).number for cell in cells]
    except ValueError as error:
        raise InputError(str(error), field=place("", line)) from None
    hours = periods_in_day(day, 60) if 1990 <= day.year <= 2200 else 24
    if numbers not in ([*range(1, hours + 1)], [*range(1, 4 * hours + 1)]):
        cause = f"expected the {hours} hours or {4 * hours} quarter-hours of {day}, in order. It has {len(numbers)}"
        raise InputError(cause, field=place("", line))
    return len(numbers)


def _prices(rows: list[Cells], label: str, count: int) -> list[float]:
    found = [(line, cells) for line, cells in rows if plain(cells[0]) == plain(label + UNIT)]
    if len(found) != 1:
        raise InputError(f"expected one row '{label} {UNIT}', found {len(found)}")
    [(line, cells)] = found
    if any(cells[count + 1 :]) or len(cells) <= count:
        raise InputError(f"expected a price for each of the {count} periods", field=place("", line))
    prices, marks = [], numerals.marks_shown(cells[1:])
    for period, cell in enumerate(cells[1 : count + 1], 1):
        try:
            prices.append(numerals.parse(cell, "", marks or {"comma"}))
            if abs(prices[-1]) > limits.PRICE:
                raise ValueError(f"expected a price of at most {limits.PRICE:,}, found {cell:.40}")
        except ValueError as error:
            raise InputError(str(error), field=f"row {line}, period {period}") from None
    return prices
