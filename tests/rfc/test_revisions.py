"""Whatever an amendment changes can be seen."""

import re
from typing import get_args

import msgspec
import pytest

from coupling.changes.specification import Operation, operations_to_data
from rfc import comparison, display
from rfc.models import Request
from tests.coupling.changes.examples import EVERY, ON_TRADING_IN_A
from tests.world import CONTENT

EXAMPLES = {type(each): each for each in [*EVERY, *ON_TRADING_IN_A]}
FILLED_BY_A_TABLE = {"SplitZone.halves", "SupplyCapacities.borders"}
SET_BY_A_RUN = {"LimitUsage.counted_in", "SupplyFlowBased.accepted"}
FIELDS = [
    (kind, field)
    for kind in get_args(Operation)
    for field in msgspec.inspect.type_info(kind).fields
    if f"{kind.__name__}.{field.name}" not in FILLED_BY_A_TABLE | SET_BY_A_RUN
]


def values_of(kind):
    """Some that a field of this type may hold."""
    types = msgspec.inspect
    match kind:
        case types.UnionType():
            return [value for each in kind.types for value in values_of(each)]
        case types.LiteralType():
            return list(kind.values)
        case types.VarTupleType():
            items = values_of(kind.item_type)
            return [items[:2], items[1:3]]
        case types.TupleType():
            return [["X", "Y"], ["Y", "Z"], ["X", "Z"]]
        case types.StrType():
            return ["X", "Y", "Z", "00:10", "a" * 64]
        case types.DateType():
            return ["2026-03-16", "2026-03-17"]
        case types.NoneType():
            return [None]
        case types.BoolType():
            return [False, True]
    return [2, 3] if isinstance(kind, types.IntType) else [0.25, 0.3, 2, 3]


def variants(kind, field):
    """Valid operations that differ in this field alone."""
    stored = operations_to_data([EXAMPLES[kind]])[0]
    for value in [stored.get(field.encode_name), *values_of(field.type)]:
        try:
            yield msgspec.convert(stored | {field.encode_name: value}, kind)
        except msgspec.ValidationError:
            continue


def changed_words(old, new):
    return [
        (change.label, text)
        for change in display.changes(Request().content | old, Request().content | new)
        for mark, text in change.pieces
        if mark != "same"
    ]


@pytest.mark.parametrize(("kind", "field"), FIELDS, ids=[f"{kind.__name__}.{field.name}" for kind, field in FIELDS])
def test_every_field_of_every_operation_shows_and_is_compared(db, kind, field):
    first, *others = different = list(dict.fromkeys(variants(kind, field)))
    assert len({str(each) for each in different}) == len(different)
    for other in others:
        steps = [operations_to_data([each]) for each in (first, other)]
        assert changed_words(*({"operations": each} for each in steps))
        assert [change for change in comparison.figures(*steps) if change.pieces]


def test_the_variants_reach_every_field_that_can_change_alone():
    fixed = {f"{kind.__name__}.{field.name}" for kind, field in FIELDS if len(set(variants(kind, field))) == 1}
    assert fixed - {"SupplyOrders.day", "SupplyFlowBased.day"} <= {
        "LimitOrders.product",
        "ReplaceProduct.by",
        "ReplaceProduct.product",
        "SetParameter.name",
    }


def test_an_amended_figure_of_a_step_is_named_with_both_its_values(world):
    rfc = world.submitted(operations=[{"op": "co_optimise", "demand": 0.03}])
    world.amend(rfc, operations=[{"op": "co_optimise", "demand": 0.3}])
    client = world.client(world.regulator)
    page = client.get(f"{rfc.get_absolute_url()}revisions/").text
    assert re.search(
        r"Step 1: TSOs&#x27; demand for each product \(%\)</dt>\s*<dd[^>]*><del>3</del><ins>30</ins>", page
    )
    assert "30%" in client.get(rfc.get_absolute_url()).text


@pytest.mark.parametrize("name", Request.CONTENT)
def test_every_field_of_a_request_is_compared(name):
    filled = CONTENT | {
        "algorithm": "intraday",
        "markets": ["continuous"],
        "legal_basis": "scalability",
        "binding_date": "2028-06-01",
        "regulator_instructed": True,
        "options_considered": "Two.",
    }
    assert {label for label, _ in changed_words({}, {name: filled[name]})} == {display.label(name)}
