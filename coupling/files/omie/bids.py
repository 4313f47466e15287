"""The fixed-width files: CAB has a line for each order, and DET one for each step. Each has two layouts."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from coupling.errors import InputError
from coupling.files.faults import Faults
from coupling.files.tabular.sheets import check_length

SIDES = {"V": "sell", "C": "buy"}


class Order(NamedTuple):
    line: int
    id: int
    unit: str
    side: str
    border: str  # the system that it is offered in, coded as in the file of capacities
    fixed_term: float
    # Only in the earlier layout, where the terms are those of a minimum income condition.
    variable_term: float | None = None
    ramp_up: float = 0  # MW a minute; 0 for no limit
    ramp_down: float = 0
    start_ramp: float = 0
    stop_ramp: float = 0


class Step(NamedTuple):
    line: int
    order: int
    period: int
    number: int
    price: float
    volume: float
    block_number: int = 0  # 0 for none
    exclusive_group: int = 0
    minimum_volume: float = 0
    minimum_ratio: float = 0
    # Only in the earlier layout.
    indivisible: bool = False
    scheduled_stop: bool = False  # it is not withdrawn with an order that misses its minimum income


class Columns(NamedTuple):
    shape: re.Pattern[str]
    fields: Mapping[str, tuple[int, int, Callable[[str], Any]]]  # each with its start and its end


def _is_no(text: str) -> bool:
    return text == "N"


# Each pair has the layout used since March 2025, and then the earlier one.
ORDER_LAYOUTS = (
    Columns(
        re.compile(r"[ \d]{9}\d[ \d]{5}.{37}[CV].[ \d.-]{17}"),
        {
            "id": (0, 10, int),
            "unit": (15, 22, str.strip),
            "side": (52, 53, SIDES.get),
            "fixed_term": (54, 71, float),
            "border": (78, 80, str.strip),
        },
    ),
    Columns(
        re.compile(r"[ \d]{6}\d[ \d]{3}.{37}[CV]..[ \d.-]{105}"),
        {
            "id": (0, 7, int),
            "unit": (10, 17, str.strip),
            "side": (47, 48, SIDES.get),
            "ramp_up": (84, 91, float),
            "ramp_down": (91, 98, float),
            "fixed_term": (98, 115, float),
            "variable_term": (115, 132, float),
            "start_ramp": (139, 146, float),
            "stop_ramp": (146, 153, float),
            "border": (153, 155, str.strip),
        },
    ),
)
STEP_LAYOUTS = (
    Columns(
        re.compile(r"[ \d]{9}\d[ \d]{14}[ \d.-]{36}\s*$"),
        {
            "order": (0, 10, int),
            "period": (15, 18, int),
            "block_number": (18, 20, int),
            "number": (20, 22, int),
            "exclusive_group": (22, 24, int),
            "price": (24, 41, float),
            "volume": (41, 48, float),
            "minimum_volume": (48, 55, float),
            "minimum_ratio": (55, 60, float),
        },
    ),
    Columns(
        re.compile(r"[ \d]{14}[ \d.-]{41}[SN]{2}\s*$"),
        {
            "order": (0, 7, int),
            "period": (10, 12, int),
            "number": (12, 14, int),
            "price": (31, 48, float),
            "volume": (48, 55, float),
            "indivisible": (55, 56, _is_no),
            "scheduled_stop": (56, 57, _is_no),
        },
    ),
)


def read_orders(text: str) -> dict[int, Order]:
    orders: dict[int, Order] = {}
    with Faults() as faults:
        for number, values in _records(text, ORDER_LAYOUTS, "an order", faults):
            order = Order(number, **values)
            if (first := orders.setdefault(order.id, order)) is not order:
                faults.add(InputError(f"the order {order.id} is also in line {first.line}", field=f"line {number}"))
    return orders


def read_steps(text: str) -> list[Step]:
    steps: dict[tuple[int, ...], Step] = {}
    with Faults() as faults:
        for number, values in _records(text, STEP_LAYOUTS, "a step", faults):
            step = Step(number, **values)
            first = steps.setdefault((step.order, step.period, step.block_number, step.number), step)
            if first is not step:
                faults.add(InputError(f"this step is also in line {first.line}", field=f"line {number}"))
    return list(steps.values())


def _records(text: str, layouts: Sequence[Columns], what: str, faults: Faults) -> Iterator[tuple[int, dict[str, Any]]]:
    """The lines that can be read, each with its number and the values of its fields."""
    check_length(text)
    columns = None  # the first line that fits a layout decides for the file
    # Not splitlines, which also breaks at characters that a unit's name may hold.
    for number, line in enumerate(re.split(r"\r{0,3}\n|\r", text), 1):
        if faults.full:
            return
        if line.strip(" \t\x1a") in ("", "*"):
            continue
        columns = columns or next((each for each in layouts if each.shape.match(line)), None)
        if not columns or not columns.shape.match(line):
            faults.add(InputError(f"is cut short, or is not {what} in OMIE's fixed columns", field=f"line {number}"))
        elif len(values := _values(number, line, columns, faults)) == len(columns.fields):
            yield number, values


def _values(number: int, line: str, columns: Columns, faults: Faults) -> dict[str, Any]:
    values = {}
    for name, (start, end, kind) in columns.fields.items():
        try:
            values[name] = kind(line[start:end])
        except ValueError:
            cause = f"expected a number, found '{line[start:end].strip()}'"
            faults.add(InputError(cause, field=f"line {number}, {name.replace('_', ' ')}"))
    return values
