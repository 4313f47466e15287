"""Tables written as CSV, and the operations that name them."""

import io
from functools import partial

from coupling.changes.supplied import table_store
from coupling.files.archives import Source
from coupling.files.change_reader import change_from_operations, known_operations, with_table
from coupling.files.supplied_reader import read_supplied

MONDAY = "2026-03-16"


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def domain(days=(MONDAY,), periods=24, zones="ABC", ram=lambda day, period: 100 + period):
    """The first zone's net position is limited both ways."""
    others = [0] * (len(zones) - 1)
    rows = [
        (day, period, name, ram(day, period), sign, *others)
        for day in days
        for period in range(1, periods + 1)
        for name, sign in (("out", 1), ("in", -1))
    ]
    return csv("day,period,element,ram," + ",".join(f"ptdf_{zone}" for zone in zones), rows)


def capacities(days=(MONDAY,), periods=24, ends=("A", "B"), forward=lambda day, period: 10 + period):
    rows = [(day, period, *ends, forward(day, period), 5) for day in days for period in range(1, periods + 1)]
    return csv("day,period,from,to,forward,backward", rows)


def orders(zone="A", periods=24, day=MONDAY):
    """Every type, on offer in every hour but for the flexible order."""
    every = range(1, periods + 1)
    rows = [
        *((period, "sell", 20 + period % 5, 8, "", "", "", "") for period in every),
        *((period, "sell", 30, 4 + period % 3, "block", "b1", "", "") for period in every),
        *((period, "sell", 25, 2, "block", "child", "b1", "") for period in every),
        *((period, "sell", 35, 6, "mic", "plant", "", "") for period in every),
        *((period, "sell", 40, 3, "merit", f"m{period}", "", period) for period in every),
        *((period, "sell", 45, 12, "flexible", "peak", "", "") for period in (periods // 2, periods // 2 + 1)),
    ]
    return csv("day,zone,period,side,price,volume,type,id,parent,number", [(day, zone, *row) for row in rows])


def read(kind, content, name="table.csv"):
    return read_supplied(kind, [Source(name, partial(io.BytesIO, content))])


def supply(kind, content, **fields):
    table = read(kind, content)
    [(_, operation, values)] = known_operations(
        [{"op": f"supply_{kind}", "table": table_store.keep(table.packed)} | fields]
    )
    return change_from_operations([with_table(operation, values, table.summary)]).operations[0]
