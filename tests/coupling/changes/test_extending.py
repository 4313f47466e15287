"""A new operation takes one module, and a released one can gain a field."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import msgspec
import pytest
from msgspec import UNSET, UnsetType, structs

from coupling.changes import specification as op
from coupling.changes.apply import apply_operations
from coupling.changes.fields import Label, Share
from coupling.changes.products.scale import ScaleUsage
from coupling.files.session_writer import session_hash
from harness.recipe import Recipe, Setup
from rfc.forms.operations import OperationRows
from rfc.forms.operations.base import form_of
from tests.coupling.changes.test_properties import hourly

# The keys of each operation's JSON when it was released, in their order. Never edit a line.
RELEASED = {
    "add_area": "zone area share",
    "add_cable": "from to forward backward loss tariff",
    "add_hub": "zone hub nemo share area",
    "add_intraday_auction": "auction time day first_hour share minutes_before minutes_after zones",
    "add_line": "from to forward backward loss tariff",
    "add_offshore_zone": "new_zone wind shores capacity loss",
    "add_zone": "new_zone like size neighbour capacity",
    "change_line": "from to line forward backward loss tariff ramp",
    "co_optimise": (
        "zones products share demand offers indivisible linked local sharing common substitution fixed_split"
    ),
    "couple_hybrid": "region from to",
    "include_allocations": "region capacity from to",
    "introduce_order_type": "product share zones",
    "introduce_product": "product count zones share",
    "lengthen_mtu": "mtu_minutes",
    "lift_net_position_limits": "zones",
    "limit_feature": "feature most zones",
    "limit_net_position": "exports imports zones",
    "limit_net_position_ramp": "ramp zones",
    "limit_orders": "product most zones",
    "limit_usage": "product most zones",
    "make_flow_based": "region zones outages intuitive",
    "merge_zones": "zones into",
    "move_gate_closure": "gate zones neighbours minutes",
    "move_gate_opening": "gate zones neighbours time day",
    "move_intraday_auction": "auction time day minutes_before minutes_after",
    "remove_allocations": "region",
    "remove_area": "zone area",
    "remove_hub": "zone hub",
    "remove_intraday_auction": "auction",
    "remove_line": "from to line",
    "remove_line_set": "name",
    "remove_zone": "zone",
    "replace_product": "product by zones",
    "scale_order_rate": "factor zones",
    "scale_usage": "product factor zones",
    "set_line_set": "name from to forward backward ramp",
    "set_minimum_stable_flow": "from to line minimum",
    "set_parameter": "name value",
    "set_preferred_shipper": "nemo shipper",
    "set_price_limits": "price_min price_max zones",
    "shorten_mtu": "mtu_minutes",
    "split_zone": "zone new_zone share capacity neighbours",
    "supply_capacities": "table zones days day borders",
    "supply_flow_based": "table zones days day region all_lines intuitive",
    "supply_orders": "table zones days day mode",
    "use_engine": "version",
    "use_worker_pool": "pool",
    "withdraw_order_type": "product zones",
    "withdraw_product": "product zones",
}


class LaterScaleUsage(ScaleUsage, frozen=True, tag="scale_usage"):
    spread: Annotated[Share | UnsetType, Label("Spread of prices", percent=True)] = UNSET
    keep_links: Annotated[bool | UnsetType, Label("Keep links")] = UNSET


@pytest.mark.parametrize(("tag", "keys"), RELEASED.items())
def test_a_field_that_is_added_after_release_defaults_to_unset(tag, keys):
    kind = next(kind for kind in op.KINDS if kind.__struct_config__.tag == tag)
    assert [field.encode_name for field in structs.fields(kind) if field.default is not UNSET] == keys.split()


def test_such_a_field_changes_nothing_that_was_stored_or_drawn():
    released = ScaleUsage("curves", 2.5, ("A",))
    stored = op.operations_to_data([released])
    later = msgspec.convert(stored[0], LaterScaleUsage)
    setup, session = Setup.bundled("production"), hourly(1)

    def recipe(operation):
        parts = {"baseline": (operation,), "change": (operation,), "before": setup, "after": setup}
        return msgspec.json.encode(Recipe(**parts, seed=1, time_limit=60))

    def drawn(operation):
        return session_hash(apply_operations(session, [operation], 1))

    assert op.operations_to_data([later]) == stored  # which revisions, staleness and proven operations compare
    assert recipe(later) == recipe(released)
    assert drawn(later) == drawn(released) != drawn(structs.replace(later, spread=0.5))

    form = form_of(LaterScaleUsage)(OperationRows.as_data(stored), prefix="op0", zones="AB")
    assert list(form.fields) == ["product", "factor", "zones", "spread", "keep_links"]
    assert form.is_valid()
    assert {"op": form.op} | form.stored() == stored[0]


def test_one_module_takes_an_operation_through_a_file_the_form_the_preview_and_apply(tmp_path):
    stored = {"op": "cap_imports", "most": 25, "zones": ["A"]}
    (change := tmp_path / "change.json").write_text(json.dumps({"format": "change/1", "operations": [stored]}))
    printed = subprocess.check_output(
        [sys.executable, "-m", "tests.coupling.changes.with_new_operation", change],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"},
    )
    assert json.loads(printed) == {
        "offered": "Cap a zone's imports",
        "labels": ["Most imports (MW)", "In these zones", "Also decouple them"],
        "saved": [stored],
        "edited": [stored | {"most": 40, "closes": True}],
        "previewed": ["Cap imports at 25 MW in A"],
        "floor": [-25, -math.inf],
        "conflicts": ["One sets the cap on imports to 25 MW, but Two to 40 MW."],
    }
