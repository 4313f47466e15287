"""Read a `change/1` file, and the tables that it names."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from msgspec import Struct

from coupling import limits
from coupling.changes.base import BaseOperation
from coupling.changes.fields import table_fields
from coupling.changes.specification import FORMAT, KINDS, Change
from coupling.changes.supplied import packed, table_store
from coupling.errors import InputError
from coupling.files import documents
from coupling.files.archives import sources_at
from coupling.files.flags import FLAGS
from coupling.files.supplied_reader import read_supplied
from coupling.files.tabular.conventions import Conventions
from coupling.files.text import CODE_PAGES

KIND_OF = {kind.__struct_config__.tag: kind for kind in KINDS}


class TableFile(Struct, frozen=True, forbid_unknown_fields=True):
    """In place of a bare path, for a file that leaves something in doubt."""

    file: str
    date_order: Literal["", "dmy", "mdy", "ymd"] = ""
    decimal_mark: Literal["", "point", "comma"] = ""
    code_page: str = ""


def read_change(
    path: str | Path, notes: list[str] | None = None, stored_zones: Callable[[], Sequence[str]] = tuple
) -> Change:
    """Its tables are kept in the table store, and what was left out of them or assumed is added to `notes`.

    Their zones take the names of the `stored_zones`, which are asked for only if there is a table.
    """
    content = documents.read_bytes(Path(path), limits.CHANGE_FILE_BYTES)
    with documents.naming(path):
        data = documents.parse_json(content, limits.CHANGE_FILE_BYTES)
    return change_with_tables(data, path, notes if notes is not None else [], stored_zones)


def change_with_tables(
    data: Any, path: str | Path, notes: list[str], stored_zones: Callable[[], Sequence[str]]
) -> Change:
    """`data` is the content of the file at `path`. If the path is empty, tables are found from the working folder."""
    with documents.naming(path):
        documents.require_format(data, FORMAT)
    for number, kind, values in known_operations(data.get("operations")):
        for field in table_fields(kind).keys() & values.keys():
            with _at(path, f"operations[{number}].{field}"):
                given = _table_file(values[field])
            notes += _read_table(Path(path).parent, given, kind, field, values, stored_zones())
    with documents.naming(path):
        change = change_from_data(data)
    for number, operation in enumerate(change.operations):
        for field in operation.tables():
            with _at(path, f"operations[{number}]"):
                packed.checked_summary(operation, field)
    return change


def change_from_data(data: object) -> Change:
    documents.require_format(data, FORMAT)
    return documents.convert(data, Change)


def change_from_operations(operations: object) -> Change:
    return change_from_data({"format": FORMAT, "operations": operations})


def known_operations(operations: object) -> Iterator[tuple[int, type[BaseOperation], dict[str, Any]]]:
    """Of data that is not checked yet: the position, kind and values of each that names a kind."""
    for number, values in enumerate(operations[: limits.OPERATIONS] if isinstance(operations, list) else ()):
        if isinstance(values, dict) and (kind := KIND_OF.get(str(values.get("op")))):
            yield number, kind, values


def with_table(kind: type[BaseOperation], values: dict[str, Any], summary: packed.Summary) -> dict[str, Any]:
    """With what the table gives. Zones that are no list of names are left for the conversion to refuse."""
    zones = values.get("zones") or ()
    sound = isinstance(zones, list | tuple) and all(isinstance(zone, str) for zone in zones)
    return values | dict(kind.from_table(values, summary)) if sound else values


def _table_file(value: object) -> TableFile:
    given = documents.convert(value if isinstance(value, dict) else {"file": value}, TableFile)
    if not given.file or "\0" in given.file:
        raise InputError("expected the path of a table, from the folder of the change file")
    if given.code_page and given.code_page not in CODE_PAGES:
        raise InputError(f"unknown value; expected one of: {', '.join(CODE_PAGES)}", field="code_page")
    return given


def _read_table(
    folder: Path, given: TableFile, kind: type[BaseOperation], field: str, values: dict[str, Any], stored: Sequence[str]
) -> list[str]:
    """Puts the table's hash in place of its path."""
    zones = [zone for zone in values["zones"] if isinstance(zone, str)] if isinstance(values.get("zones"), list) else []
    conventions = Conventions(given.date_order, given.decimal_mark, given.code_page)
    try:
        table = read_supplied(
            table_fields(kind)[field], sources_at([folder / given.file]), conventions, [*stored, *zones]
        )
    except InputError as error:
        raise InputError(_with_keys(str(error), field)) from None
    values |= with_table(kind, values, table.summary) | {field: table_store.keep(table.packed)}
    return [_with_keys(note, field) for note in table.notes]


def _with_keys(text: str, field: str) -> str:
    """Where a message asks for something to be stated, say how a change file does that."""

    def how(asked: re.Match[str]) -> str:
        key = FLAGS[asked[1]].removeprefix("--").replace("-", "_")
        return f'{asked[0]} as in "{field}": {{"file": ..., "{key}": ...}}'

    return re.sub(rf"[Ss]tate the ({'|'.join(FLAGS)})", how, text)


@contextmanager
def _at(path: str | Path, place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        field = ".".join(filter(None, [place, error.field.removesuffix("file")]))
        raise InputError(error.cause, field=field, file=str(path)) from None
