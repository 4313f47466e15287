"""Read a `change/1` file."""

from pathlib import Path

from coupling import limits
from coupling.changes.specification import FORMAT, Change
from coupling.files import documents


def read_change(path: str | Path) -> Change:
    content = documents.read_bytes(Path(path), limits.CHANGE_FILE_BYTES)
    with documents.naming(path):
        return change_from_data(documents.parse_json(content, limits.CHANGE_FILE_BYTES))


def change_from_data(data: object) -> Change:
    documents.require_format(data, FORMAT)
    return documents.convert(data, Change)


def change_from_operations(operations: object) -> Change:
    return change_from_data({"format": FORMAT, "operations": operations})
