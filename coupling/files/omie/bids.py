"""The fixed-width files: CAB has a line for each order, and DET one for each step."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from coupling.errors import InputError
from coupling.files.faults import Faults
from coupling.files.tabular.sheets import check_length

ORDER_LINE = re.compile(r"[ \d]{9}\d[ \d]{5}.{37}[CV].[ \d.-]{17}")
STEP_LINE = re.compile(r"[ \d]{9}\d[ \d]{14}[ \d.-]{36}\s*$")
EARLIER_LINE = re.compile(r"[ \d]{6}\d[ \d]{3}.{37}[CV][NP ].{100}|[ \d]{14}[ \d.-]{41}[SN]{2}\s*$")
SIDES = {"V": "sell", "C": "buy"}


class Order(NamedTuple):
    line: int
    id: int
    fixed_term: float
    unit: str
    side: str
    border: str  # the system that it is offered in, coded as in the file of capacities


class Step(NamedTuple):
    line: int
    order: int
    period: int
    block: int  # 0 for none
    number: int
    group: int  # 0 for none
    price: float
    volume: float
    min_volume: float
    min_ratio: float


Fields = Mapping[str, tuple[int, int, type]]

ORDER_FIELDS: Fields = {"id": (0, 10, int), "fixed term": (54, 71, float)}
STEP_FIELDS: Fields = {
    "id": (0, 10, int),
    "period": (15, 18, int),
    "block number": (18, 20, int),
    "step": (20, 22, int),
    "exclusive group": (22, 24, int),
    "price": (24, 41, float),
    "volume": (41, 48, float),
    "minimum volume": (48, 55, float),
    "minimum ratio": (55, 60, float),
}


def read_orders(text: str) -> dict[int, Order]:
    orders: dict[int, Order] = {}
    with Faults() as faults:
        for number, line, (code, fixed_term) in _records(text, ORDER_LINE, ORDER_FIELDS, "an order", faults):
            order = Order(number, code, fixed_term, line[15:22].strip(), SIDES[line[52]], line[78:80].strip())
            if orders.setdefault(code, order) is not order:
                faults.add(InputError(f"the order {code} is also in line {orders[code].line}", field=f"line {number}"))
    return orders


def read_steps(text: str) -> list[Step]:
    steps: dict[tuple[int, ...], Step] = {}
    with Faults() as faults:
        for number, _, values in _records(text, STEP_LINE, STEP_FIELDS, "a step", faults):
            step = Step(number, *values)
            first = steps.setdefault((step.order, step.period, step.block, step.number), step)
            if first is not step:
                faults.add(InputError(f"this step is also in line {first.line}", field=f"line {number}"))
    return list(steps.values())


def _records(
    text: str, shape: re.Pattern[str], fields: Fields, what: str, faults: Faults
) -> Iterator[tuple[int, str, list[Any]]]:
    """The lines that can be read, each with its number and the values of its fields."""
    check_length(text)
    # Not splitlines, which also breaks at characters that a unit's name may hold.
    for number, line in enumerate(re.split(r"\r{0,3}\n|\r", text), 1):
        if faults.full:
            return
        if line.strip(" \t\x1a") in ("", "*"):
            continue
        if not shape.match(line):
            faults.add(InputError(f"is cut short, or is not {what} in OMIE's fixed columns", field=f"line {number}"))
        elif len(values := _numbers(number, line, fields, faults)) == len(fields):
            yield number, line, values


def _numbers(number: int, line: str, fields: Fields, faults: Faults) -> list[Any]:
    values = []
    for name, (start, end, kind) in fields.items():
        try:
            values.append(kind(line[start:end]))
        except ValueError:
            cause = f"expected a number, found '{line[start:end].strip()}'"
            faults.add(InputError(cause, field=f"line {number}, {name}"))
    return values
