"""Run as a program, since the kinds of operation are found once, on import. It prints what each step made of it."""

import json
import sys
from pathlib import Path

import django

from coupling.changes import network


def main(change_file):
    network.__path__.append(str(Path(__file__).with_name("new_operation")))  # as if the module lay in that folder
    django.setup()

    from coupling.changes.apply import apply_operations
    from coupling.changes.conflicts import find_conflicts
    from coupling.changes.preview import preview
    from coupling.changes.specification import operations_to_data
    from coupling.files.change_reader import change_from_operations, read_change
    from rfc.forms.operations import GROUPS, OperationRows
    from tests.coupling.markets import market, two_zones

    session, operations = market(**two_zones()), read_change(change_file).operations
    data = OperationRows.as_data(operations_to_data(operations))
    edited = data.copy()
    edited.update({"op0-most": "40", "op0-closes": "on"})
    rows, other = (OperationRows(each, "AB") for each in (data, edited))
    changes = {"One": operations, "Two": change_from_operations(other.operations()).operations}
    return {
        "offered": GROUPS["Network"][-1].title,
        "labels": [field.label for field in rows.forms[0]],
        "saved": rows.operations(),
        "edited": other.operations(),
        "previewed": [effect.operation for effect in preview(session, [], operations, 1).effects if not effect.refused],
        "floor": apply_operations(session, operations, 1).zones.net_position_min[:, 0].tolist(),
        "conflicts": list(map(str, find_conflicts(changes))),
    }


if __name__ == "__main__":
    print(json.dumps(main(sys.argv[1])))
