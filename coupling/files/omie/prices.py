"""marginalpdbc: the prices that the real auction gave."""

import re
from dataclasses import replace
from datetime import date

from coupling.errors import InputError
from coupling.files.tabular.conventions import Conventions
from coupling.files.tabular.kinds import Number, Period
from coupling.files.tabular.reading import read_table
from coupling.session import periods_in_day
from coupling.wording import counted

TITLE = re.compile(r'(?<![^\r\n])[ \t]*"?MARGINALPDBC(PT)?"? *(?:[;,\t|][^\r\n]*)?(?![^\r\n])', re.IGNORECASE)
ZONES = ("PT", "ES")
COLUMNS = [
    Number("year", low=1990, high=2200, whole=True),
    Number("month", low=1, high=12, whole=True),
    Number("day", low=1, high=31, whole=True),
    Period("period"),
    *(Number(zone) for zone in ZONES),
]


def read_prices(text: str, name: str, conventions: Conventions) -> dict[date, dict[str, list[float]]]:
    """Each day's prices by zone, in EUR/MWh."""
    # The file has a title where a header would be.
    separator = next(iter(re.findall(r"\d{4}\"? *([;,\t|]) *\"?\d", text[:2_500])), ";")
    headed = TITLE.sub(separator.join(column.name for column in COLUMNS), text, count=1)
    [table] = read_table(headed.encode(), name, COLUMNS, replace(conventions, code_page="utf-8")).tables
    days = {}
    for parts, rows in table.split("year", "month", "day").items():
        try:
            day = date(*parts)
        except ValueError:
            raise next(iter(rows)).error("there is no such day") from None
        ordered, hours = sorted(rows, key=lambda row: row["period"].number), periods_in_day(day, 60)
        for number, row in enumerate(ordered, 1):
            if row["period"].number != number:
                raise row.error(f"expected period {number}: one is missing, or given twice", "period")
        if len(ordered) not in (hours, 4 * hours):
            cause = f"has {counted(len(ordered), 'period')}, but {day} has {hours} hours, or {4 * hours} quarter-hours"
            raise InputError(cause, file=name)
        days[day] = {zone: [row[zone] for row in ordered] for zone in ZONES}
    return days
