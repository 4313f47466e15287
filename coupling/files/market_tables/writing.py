"""Published data as CSV, in the layouts of the templates, so that it can be opened, edited and read again."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import cache

from coupling.files.market_tables import layouts
from coupling.files.market_tables.prices import Prices
from coupling.files.tabular.periods import WrittenPeriod
from coupling.files.tabular.tables import Table
from coupling.files.tabular.templates import write_template
from coupling.session import periods_in_day


def encode_tables(tables: Sequence[Table]) -> bytes:
    """They are all of one layout."""
    given = {heading for table in tables for heading, column in table.values.items() if any(column)}
    columns = [column for column in tables[0].layout.columns if column.required or column.name in given]
    factors = {heading for table in tables for heading in table.values if layouts.PTDF_PREFIX.match(heading)}
    columns += map(layouts.factor, sorted(factors))
    rows = [
        [_period(row["day"], row["period"]) if column.name == "period" else row[column.name] for column in columns]
        for table in tables
        for row in table
    ]
    return write_template(columns, "csv", rows)


def encode_prices(prices: Prices) -> bytes:
    rows = [
        (day, period, zone, price)
        for day, zones in sorted(prices.items())
        for zone, series in sorted(zones.items())
        for period, price in enumerate(series, 1)
    ]
    return write_template(layouts.PRICES.columns, "csv", rows)


@cache
def _period(day: date, period: WrittenPeriod) -> str:
    """By the clock, which shows its length too."""
    if period.clock is None:
        number = period.number - 1
        return {15: f"H{number // 4 + 1}Q{number % 4 + 1}", 60: f"H{number + 1}"}.get(
            period.minutes or 0, str(number + 1)
        )
    start = period.clock // timedelta(minutes=1)
    span = "-".join("{:02}:{:02}".format(*divmod(minute, 60)) for minute in (start, start + (period.minutes or 0)))
    repeated = periods_in_day(day, 60) == 25 and start // 60 == 2 and period.summer is not None
    return f"{span} {'CEST' if period.summer else 'CET'}" if repeated else span
