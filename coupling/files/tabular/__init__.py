"""Tables in CSV and xlsx, as people save them.

Declare the columns, and get typed rows or an `InputError` that names the file, sheet, row, column and cause:

    columns = [Day("day", "date"), Number("seconds", "run time", low=0, units=["s"])]
    for row in read_table(content, "times.csv", columns).rows:
        print(row.line, row["day"], row["seconds"])
"""

from coupling.files.tabular.conventions import DATE_ORDERS, DECIMAL_MARKS, Conventions
from coupling.files.tabular.kinds import Choice, Column, Day, Number, Period, Text, plain
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.periods import WrittenPeriod
from coupling.files.tabular.reading import read_table, read_tables
from coupling.files.tabular.tables import Reading, Row, Table
from coupling.files.tabular.templates import CONTENT_TYPES, write_template
from coupling.files.text import CODE_PAGES

__all__ = [
    "CODE_PAGES",
    "CONTENT_TYPES",
    "DATE_ORDERS",
    "DECIMAL_MARKS",
    "Choice",
    "Column",
    "Conventions",
    "Day",
    "Layout",
    "Number",
    "Period",
    "Reading",
    "Row",
    "Table",
    "Text",
    "WrittenPeriod",
    "plain",
    "read_table",
    "read_tables",
    "write_template",
]
