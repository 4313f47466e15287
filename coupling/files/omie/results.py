"""The day's results as OMIE's site offers them: a row for each figure, and a column for each hour or quarter-hour."""

import re
from contextlib import suppress
from datetime import date, datetime
from itertools import islice

from coupling import limits
from coupling.errors import InputError
from coupling.files.tabular import numerals, periods
from coupling.files.tabular.delimited import text_sheets
from coupling.files.tabular.headers import HEADER_WITHIN
from coupling.files.tabular.kinds import as_text, plain
from coupling.files.tabular.sheets import place
from coupling.session import periods_in_day

TITLE = re.compile(r"OM(?:IE|EL) - [^\r\n]*Precio del mercado diario", re.IGNORECASE)
ROWS = {"ES": "Precio marginal en el sistema español", "PT": "Precio marginal en el sistema portugués"}
UNIT = "(EUR/MWh)"

Cells = tuple[int, list[str]]  # with their row's number


def read_results(text: str) -> dict[date, dict[str, list[float]]]:
    """The day's prices by zone, in EUR/MWh."""
    separator = next(iter(re.findall(r"(?:^|[\r\n])[^\r\n]*?electricidad\"? *([;,\t|])", text[:2_000])), ";")
    sheet = next(sheet for sheet in text_sheets(text) if sheet.separator == separator)
    rows = [(line, [as_text(cell) for cell in cells]) for line, cells in islice(sheet.rows(), HEADER_WITHIN)]
    title = next((row for row in rows if TITLE.search(" ".join(row[1]))), None)
    header = next((row for row in rows if len(_periods(row)) > 1), None)
    if not title or not header:
        raise InputError("is cut short: it has no row of periods below its title")
    day, placed = _day(title), sorted(_periods(header))
    hours = periods_in_day(day, 60)
    if [number for number, _ in placed] not in ([*range(1, hours + 1)], [*range(1, 4 * hours + 1)]):
        cause = f"expected the {hours} hours or {4 * hours} quarter-hours of {day}, each once, but it has {len(placed)}"
        raise InputError(cause, field=place("", header[0]))
    return {day: {zone: _prices(rows, label, [at for _, at in placed]) for zone, label in ROWS.items()}}


def _day(title: Cells) -> date:
    for cell in title[1]:
        with suppress(ValueError):
            if 1990 <= (day := datetime.strptime(cell, "%d/%m/%Y").date()).year <= 2200:  # noqa: DTZ007
                return day
    raise InputError("expected the delivery day in the title, such as 31/03/2027", field=place("", title[0]))


def _periods(row: Cells) -> list[tuple[int, int]]:
    """The number of each period that it names, and its position."""
    found = []
    for at, cell in enumerate(row[1]):
        with suppress(ValueError):
            found.append((periods.parse(cell).number, at))
    return found


def _prices(rows: list[Cells], label: str, positions: list[int]) -> list[float]:
    wanted = plain(f"{label} {UNIT}")
    found = [(line, cells) for line, cells in rows if wanted in map(plain, cells)]
    if len(found) != 1:
        raise InputError(f"expected one row '{label} {UNIT}', found {len(found)}")
    [(line, cells)] = found
    prices, marks = [], numerals.marks_shown(cells)
    for period, at in enumerate(positions, 1):
        try:
            prices.append(numerals.parse("".join(cells[at : at + 1]), "", marks or {"comma"}))
            if abs(prices[-1]) > limits.PRICE:
                raise ValueError(f"expected a price of at most {limits.PRICE:,}, found {cells[at]:.40}")
        except ValueError as error:
            raise InputError(str(error), field=f"row {line}, period {period}") from None
    return prices
