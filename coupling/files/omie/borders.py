"""The two tables: capacidad_inter_pbc, with each border's capacity and use, and the zone of each unit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from coupling.files.faults import Faults
from coupling.files.market_tables.calendar import Calendar, first_rows, time_unit
from coupling.files.tabular.kinds import Cell, Choice, Day, Evidence, Number, Period, Text
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.tables import Row, Table

PORTUGAL, FRANCE = 2, 3
POWER = ("MW", "MWh")  # OMIE gave the latter while its periods were hours


class SpanishDay(Day):
    def parse(self, cell: Cell, evidence: Evidence) -> date:
        """OMIE writes the day first."""
        if "dmy" in evidence.date_orders:
            evidence = replace(evidence, date_orders={"dmy"})
        return super().parse(cell, evidence)


CAPACITIES = Layout(
    "OMIE's capacities",
    [
        Period("period", "periodo", "hora"),
        SpanishDay("day", "fecha"),
        Number("frontera", whole=True),
        Number("capacidad importación", units=POWER),
        Number("ocupación importación", units=POWER),
        Number("capacidad exportación", units=POWER),
        Number("ocupación exportación", units=POWER),
        Number("capacidad libre de importación", units=POWER, required=False),
        Number("capacidad libre de exportación", units=POWER, required=False),
    ],
    western=True,
)
UNITS = Layout("OMIE's units", [Text("id_unidad"), Choice("cat_bidding_zone", of={"ES": [], "PT": []})])


@dataclass(frozen=True)
class Borders:
    calendar: Calendar
    to_portugal: list[float]
    from_portugal: list[float]
    to_france: list[float]  # what was sent, less what was received


def read_borders(day: date, table: Table) -> Borders:
    calendar = Calendar(day, time_unit(day, first_rows([table])))
    portugal, france = (_by_period(calendar, table, border) for border in (PORTUGAL, FRANCE))
    # What comes into Spain is negative.
    return Borders(
        calendar,
        to_portugal=[row["capacidad exportación"] for row in portugal],
        from_portugal=[0 - row["capacidad importación"] for row in portugal],
        to_france=[round(row["ocupación exportación"] + row["ocupación importación"], 6) for row in france],
    )


def _by_period(calendar: Calendar, table: Table, border: int) -> list[Row]:
    rows: dict[int, Row] = {}
    for row in (row for row in table if row["frontera"] == border):
        for period in calendar.span(row):
            if rows.setdefault(period, row) is not row:
                raise row.error(f"row {rows[period].line} has the same border and period", "period")
    calendar.require_all(set(rows), f"is nothing for border {border}", table.file)
    return [rows[period] for period in sorted(rows)]


def read_units(tables: Sequence[Table]) -> dict[str, str]:
    zones: dict[str, str] = {}
    with Faults() as faults:
        for row in (row for table in tables for row in table):
            if zones.setdefault(row["id_unidad"].upper(), row["cat_bidding_zone"]) != row["cat_bidding_zone"]:
                faults.add(row.error("this unit is listed in both zones", "id_unidad"))
    return zones
