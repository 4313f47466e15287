"""Read a `change/1` file."""

from pathlib import Path

from coupling import limits
from coupling.changes.specification import FORMAT, Change, ScaleUsage
from coupling.errors import InputError
from coupling.files import documents


def read_change(path: str | Path) -> Change:
    content = documents.read_bytes(Path(path))
    with documents.naming(path):
        return change_from_data(documents.parse_json(content, limits.CHANGE_FILE_BYTES))


def change_from_data(data: object) -> Change:
    documents.require_format(data, FORMAT)
    change = documents.convert(data, Change)
    for number, operation in enumerate(change.operations):
        if isinstance(operation, ScaleUsage) and operation.product == "complex":
            raise InputError("this engine version cannot clear complex orders", field=f"operations[{number}].product")
    return change


def change_from_operations(operations: object) -> Change:
    return change_from_data({"format": FORMAT, "operations": operations})
