"""From rows to curves and orders."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from coupling.files.faults import MOST_FAULTS, Faults
from coupling.files.market_tables.coverage import require_one_table
from coupling.files.market_tables.curves import Curves
from coupling.files.market_tables.draft import Draft, agreed
from coupling.files.tabular.tables import Row, Table

COMPLEX = ("scalable", "mic")
TYPES_OF_COLUMN = {
    "price_end": ("step",),
    "min_ratio": ("block",),
    "parent": ("block",),
    "group": ("block",),
    "loop": ("block",),
    "fixed_term": COMPLEX,
    "variable_term": ("mic",),
    "min_volume": ("scalable",),
    "gradient_up": COMPLEX,
    "gradient_down": COMPLEX,
    "number": ("merit", "pun"),
}


def add_orders(draft: Draft, tables: Sequence[Table]) -> None:
    orders: dict[tuple[str, str], list[Row]] = defaultdict(list)
    stepping = [table.column("type").test(lambda kind: kind in (None, "step")) for table in tables]
    curves = Curves(draft, tables, stepping)
    with Faults() as faults:
        for table, is_step in zip(tables, stepping, strict=True):
            _check_columns(table, faults)
            for row in table.rows_where(~is_step):
                if row["id"] is None:
                    faults.add(row.error(f"is empty, but a {row['type']} order needs one", "id"))
                else:
                    orders[row["type"], row["id"]].append(row)
        for table in tables:
            _refuse_untyped(table, {name: kind for kind, name in orders}, faults)
        # Sorted, so that the order of the rows makes no difference to the session.
        for (kind, name), rows in sorted(orders.items()):
            rows.sort(key=lambda row: draft.calendar.span(row).start)
            with faults.noting():
                order = {"id": name, "zone": draft.zone(agreed(rows, "zone")), "side": agreed(rows, "side")}
                ADDERS[kind](draft, rows, order)
        curves.refuse_doubled()
    curves.add()


def _refuse_untyped(table: Table, kinds: Mapping[str, str], faults: Faults) -> None:
    """A block whose type is given only once, as in a merged cell, would lose its other rows to the curves."""
    for row in table.rows_where(table.column("id").test(kinds.__contains__) & ~table.column("type").test()):
        faults.add(row.error(f"is empty, but '{row['id']}' is a {kinds[row['id']]} order in another row", "type"))


def _check_columns(table: Table, faults: Faults) -> None:
    kinds = table.column("type").map(lambda kind: kind or "step")
    for column in filter(table.values.__contains__, TYPES_OF_COLUMN):
        misplaced = table.column(column).test() & ~kinds.test(TYPES_OF_COLUMN[column].__contains__)
        for row in islice(table.rows_where(misplaced), MOST_FAULTS + 1):
            faults.add(row.error(f"belongs to orders of the type {' or '.join(TYPES_OF_COLUMN[column])}", column))


def _add_block(draft: Draft, rows: list[Row], order: dict[str, Any]) -> None:
    profile: dict[int, float] = {}
    for row in rows:
        for period in draft.calendar.span(row):
            if period in profile:
                raise row.error(f"the block '{order['id']}' has this period twice", "period")
            profile[period] = row["volume"]
    volume = [profile.get(period, 0) for period in range(min(profile), max(profile) + 1)]
    shared = {column: agreed(rows, column) for column in ("price", "min_ratio", "parent", "group", "loop")}
    draft.add("blocks", rows, order | shared | {"first_period": min(profile), "volume": volume})


def _add_flexible(draft: Draft, rows: list[Row], order: dict[str, Any]) -> None:
    """Each row is a period in which it may be placed."""
    spans = [draft.calendar.span(row) for row in rows]
    if len(set(map(len, spans))) > 1:
        raise rows[0].error(f"the periods of '{order['id']}' differ in length", "period")
    placing = {"length": len(spans[0]), "first_periods": [span.start for span in spans]}
    draft.add("flexible", rows, order | placing | {column: agreed(rows, column) for column in ("price", "volume")})


def _add_complex(draft: Draft, rows: list[Row], order: dict[str, Any]) -> None:
    by_period, placed = defaultdict(list), [(period, row) for row in rows for period in _one_unit(draft, row)]
    for period, row in placed:
        by_period[period].append(row)
    periods, rows = [period for period, _ in placed], [row for _, row in placed]
    for together in by_period.values():
        require_one_table(together)
    terms = {column: agreed(rows, column) for column in ("fixed_term", "variable_term", "gradient_up", "gradient_down")}
    least = [
        agreed([row for row in by_period[period] if row["min_volume"]], "min_volume") or 0
        for period in range(1, draft.calendar.periods + 1)
    ]
    steps = {column: [row[column] for row in rows] for column in ("price", "volume")}
    draft.add(
        "complex", rows, order | terms | steps | {"kind": rows[0]["type"], "period": periods, "min_volume": least}
    )


def _add_merit(draft: Draft, rows: list[Row], order: dict[str, Any]) -> None:
    row, *others = rows
    if others:
        raise others[0].error(f"is also the id of row {row.line}, but such an order has one row", "id")
    if row["number"] is None:
        raise row.error(f"is empty, but a {row['type']} order needs one", "number")
    step = {column: row[column] for column in ("price", "volume", "number")}
    draft.add("merit_orders", rows, order | step | {"period": _one_unit(draft, row)[0], "pun": row["type"] == "pun"})


def _one_unit(draft: Draft, row: Row) -> range:
    """Several periods, in a zone that has a longer time unit."""
    span, minutes = draft.calendar.span(row), draft.unit(row["zone"])
    if len(span) * draft.calendar.mtu_minutes != minutes:
        raise row.error(f"a {row['type']} order takes periods of {minutes} minutes", "period")
    return span


def add_storage(draft: Draft, tables: Sequence[Table]) -> None:
    columns = ("id", "charge", "discharge", "capacity", "initial", "efficiency", "spread")
    for row in sorted((row for table in tables for row in table), key=lambda row: row["id"]):
        draft.add("storage", [row], {"zone": draft.zone(row["zone"])} | {column: row[column] for column in columns})


ADDERS = {
    "block": _add_block,
    "flexible": _add_flexible,
    "scalable": _add_complex,
    "mic": _add_complex,
    "merit": _add_merit,
    "pun": _add_merit,
}
