from typing import get_args

import msgspec
import pytest
from django.http import QueryDict

from core.errors import RefusedError
from core.web.views import as_form_data
from coupling.changes import specification as op
from coupling.changes.network.lines import ChangeLine
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.running import SetParameter, UseEngine, UseWorkerPool
from coupling.changes.supplied import packed, table_store
from coupling.changes.zones.remove import RemoveZone
from rfc.forms.operations import KINDS, OperationRows
from rfc.models import Request, SuppliedTable
from rfc.rules.coverage import NOTHING, untested_purposes
from tests.coupling.changes.examples import EVERY
from tests.rfc.test_pages import post_form
from tests.world import fresh

SPLIT = {"op": "split_zone", "zone": "NORD", "new_zone": "ALPS", "share": 0.25, "capacity": 900}
TO_THE_ALPS = {"op": "add_line", "from": "ALPS", "to": "SUD", "forward": 10, "backward": 10}


def row(kind, **typed):
    data = as_form_data({"op": kind} | {f"op0-{name}": value for name, value in typed.items()})
    return OperationRows(data, "ABC").forms[0]


def test_every_operation_has_a_form_that_explains_it():
    assert set(KINDS) == {kind.__struct_config__.tag for kind in get_args(op.Operation)}
    assert all(form.title and form.explanation for form in KINDS.values())


def test_every_operation_comes_back_from_its_form_as_it_went_in(db):
    summaries = {digest: packed.opened(digest).summary for digest in table_store.digests(EVERY)}
    tables = [
        SuppliedTable(kind=each.kind, digest=digest, state="checked", found=msgspec.to_builtins(each))
        for digest, each in summaries.items()
    ]
    for stored in op.operations_to_data(EVERY):
        rows = OperationRows(OperationRows.as_data([stored]), "ABC", tables=tables)
        assert rows.operations() == [stored], rows.forms[0].errors


def test_percentages_are_stored_as_fractions_and_a_zero_is_not_an_empty_field():
    form = row("change_line", from_zone="A", to_zone="B", loss="2.9", tariff="0", no_ramp="on")
    assert form.is_valid()
    assert form.operation() == ChangeLine(from_zone="A", to_zone="B", loss=0.029, tariff=0, ramp="none")


@pytest.mark.parametrize(
    ("kind", "typed", "field", "message"),
    [
        ("change_line", {"from_zone": "A", "to_zone": "B"}, "__all__", "at least one thing that changes"),
        ("limit_net_position_ramp", {}, "ramp", "Give a ramping limit"),
        ("limit_net_position_ramp", {"ramp": "0", "no_ramp": "on"}, "no_ramp", "Either give"),
        ("merge_zones", {"zones": ["A", "A"], "into": "X"}, "zones", "at least 2 zones"),
        ("merge_zones", {"zones": ["A", "B"], "into": "X\tY"}, "into", "tab or a line break"),
        ("split_zone", {"zone": "A", "new_zone": "A", "share": 5, "capacity": 1}, "new_zone", "name of its own"),
        ("add_area", {"zone": "A", "area": "X", "share": 100}, "share", "less than or equal to 99.99"),
        ("set_parameter", {"name": "quick_dive_rounds", "value": 1.5}, "value", "whole number from 0 to 100"),
        ("set_parameter", {"name": "shelving_distance", "value": 0}, "value", "a number from 0.1 to 10,000"),
        ("scale_usage", {"product": "blocks", "factor": "nan"}, "factor", "Enter a number"),
    ],
)
def test_a_fault_is_told_in_plain_words_at_its_field(kind, typed, field, message):
    errors = row(kind, **typed).errors
    assert list(errors) == [field]
    assert message in errors[field][0]


def test_every_form_refuses_empty_or_spoiled_fields(db):
    for kind, form in KINDS.items():
        for value in ("", "\0", "1\n2", "9" * 400):
            assert not row(kind, **dict.fromkeys(form.base_fields, value)).is_valid(), (kind, value)


def test_every_form_can_be_added_to_the_page(world):
    data = QueryDict(mutable=True)
    data.setlist("op", list(KINDS))
    page = world.client(world.staff).post("/requests/new/", dict(data.lists()) | {"do": "add:add_zone"})
    assert [form.op for form in page.context["rows"]] == [*KINDS, "add_zone"]
    assert "errorlist" not in page.text


def test_a_row_can_use_the_zone_that_an_earlier_row_creates(world):
    world.data_set()
    client = world.client(world.staff)
    page = post_form(client, "/requests/new/", "add:add_line", operations=[SPLIT])
    assert ("ALPS", "ALPS") in page.context["rows"][1].fields["from_zone"].choices

    page = post_form(client, "/requests/new/", "submit", operations=[TO_THE_ALPS, SPLIT])
    assert "unknown zone &#x27;ALPS&#x27;" in page.text
    page = post_form(client, "/requests/new/", "up:op1", operations=[TO_THE_ALPS, SPLIT])
    assert [form.op for form in page.context["rows"]] == ["split_zone", "add_line"]
    assert page.context["rows"][1]["from_zone"].value() == "ALPS"
    post_form(client, "/requests/new/", "submit", operations=[SPLIT, TO_THE_ALPS])
    assert Request.objects.first().state == "submitted"


def test_a_request_can_use_the_zone_of_a_submitted_request_but_not_of_a_draft(world):
    world.data_set()
    world.draft(by=world.rival_staff, operations=[SPLIT])
    assert "ALPS" not in world.client(world.staff).get("/requests/new/").context["zones"]
    with pytest.raises(RefusedError, match="unknown zone 'ALPS'"):
        world.submitted(operations=[TO_THE_ALPS])
    world.submitted(by=world.rival_staff, operations=[SPLIT])
    assert world.submitted(operations=[TO_THE_ALPS]).state == world.submitted(operations=[SPLIT]).state == "submitted"


def test_editing_the_title_leaves_operations_from_the_api_to_the_letter(world):
    world.data_set()
    operations = [{"op": "scale_usage", "product": "blocks", "factor": 2, "zones": ["SUD", "Elsewhere", "NORD"]}]
    rfc = world.draft(operations=operations)
    post_form(
        world.client(world.staff), f"/requests/{rfc.reference}/edit/", version=1, title="New", operations=operations
    )
    assert (fresh(rfc).title, fresh(rfc).operations) == ("New", operations)


@pytest.mark.parametrize(
    ("purpose", "testing", "gap"),
    [
        ("release", UseEngine("2"), "names no engine version"),
        ("configuration", SetParameter("quick_dive_rounds", 1), "sets no parameter"),
        ("hardware", UseWorkerPool("fast"), "names no worker pool"),
        ("topology", ScaleUsage("flow_based_rows", 2), "changes no zone"),
        ("topology", RemoveZone("A"), "changes no zone"),
    ],
)
def test_a_purpose_that_no_operation_tests_is_named(purpose, testing, gap):
    other = ScaleUsage("blocks", 2)
    assert untested_purposes([purpose, "requirement"], [other, testing]) == []
    assert [gap in text for text in untested_purposes([purpose, "requirement"], [other])] == [True]
    assert untested_purposes([purpose], []) == [NOTHING]
