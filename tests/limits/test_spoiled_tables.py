"""Spoiled tables, and spoiled change files that name them."""

import json
from datetime import date

import pytest

from coupling.changes.apply import apply_operations
from coupling.files.change_reader import read_change
from coupling.files.session_reader import parse_session
from coupling.files.session_writer import encode_session
from coupling.generator import generate_session
from tests.coupling.changes.supplied_tables import capacities, domain, orders
from tests.limits.test_spoiled_files import never_crashes
from tests.rfc.supplying import SPLIT

STEP = {"table": "t.csv", "zones": ["NORD", "SUD"], "days": "one_day", "day": "2026-03-16"}
CASES = {
    "flow_based": (STEP | {"op": "supply_flow_based", "region": "F"}, domain(zones=["NORD", "SUD"])),
    "capacities": (STEP | {"op": "supply_capacities"}, capacities(ends=["NORD", "SUD"])),
    "orders": (STEP | {"op": "supply_orders", "zones": ["NORD"]}, orders("NORD")),
    "halves": (
        SPLIT | {"halves": {"file": "t.csv", "decimal_mark": "point"}},
        b"zone,id,hub,share,side,period,day\nALPS,b1,,,,,\nNORD,,N,,,,\nALPS,,,0.3,sell,H3,2026-03-16\n",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", CASES)
def test_a_change_with_a_table(tmp_path, kind):
    session, (operation, table) = generate_session(date(2026, 3, 29), 0, steps=2, blocks=2), CASES[kind]

    def apply(files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        changed = apply_operations(session, read_change(tmp_path / "change.json").operations, 1)
        parse_session(encode_session(changed), "changed")

    change = json.dumps({"format": "change/1", "operations": [operation]}).encode()
    never_crashes(kind, {"change.json": change, "t.csv": table}, apply)
