"""From rows of published prices to each zone's series."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from coupling.files.faults import Faults
from coupling.files.market_tables.calendar import Calendar, first_rows, time_unit
from coupling.files.tabular.tables import Row, Table

Prices = dict[date, dict[str, list[float]]]  # EUR/MWh, by zone, for each period of the day


def add_prices(prices: Prices, tables: Sequence[Table], spellings: dict[str, str]) -> list[tuple[str, date]]:
    """Returns notes, each with its day."""
    days, notes = defaultdict(list), []
    for table in tables:
        for (day, zone), part in table.split("day", "zone").items():
            days[day, spellings.setdefault(zone.casefold(), zone)].append(part)
    with Faults() as faults:
        for (day, zone), parts in sorted(days.items()):
            with faults.noting():
                calendar = Calendar(day, time_unit(day, first_rows(parts)))
                given = _by_period(calendar, parts)
                # A download begins and ends wherever its user asked.
                if calendar.missing(set(given)) and all(part.publisher for part in parts):
                    notes.append((f"left out the prices of {zone}, which cover only part of the day", day))
                    continue
                calendar.require_all(set(given), f"is no price for {zone}", parts[0].file)
                series = [given[period]["published_price"] for period in sorted(given)]
                if prices.setdefault(day, {}).setdefault(zone, series) != series:
                    raise given[1].error(f"another file has other prices for {zone} on {day}")
    return notes


def _by_period(calendar: Calendar, tables: Sequence[Table]) -> dict[int, Row]:
    rows: dict[int, Row] = {}
    for row in (row for table in tables for row in table):
        for period in calendar.span(row):
            if (first := rows.setdefault(period, row))["published_price"] != row["published_price"]:
                raise row.error(f"{first.place} has another price for this zone and period", "published_price")
    return rows
