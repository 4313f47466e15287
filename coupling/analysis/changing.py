"""Applying a change to a day."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from msgspec import structs

from coupling.analysis import frames
from coupling.analysis.arguments import checked, plain
from coupling.analysis.day import Day
from coupling.analysis.frames import Frame
from coupling.changes.apply import apply_operations
from coupling.changes.base import BaseOperation
from coupling.changes.specification import FORMAT, Change, acting_on
from coupling.changes.streams.apply import apply_to_stream
from coupling.errors import InputError
from coupling.files import documents
from coupling.files.change_reader import KIND_OF, change_with_tables, known_operations, read_change

Operation = Mapping[str, Any] | BaseOperation


def apply(day: Day, change: Iterable[Operation] | Operation | Change | str | PathLike[str], seed: int = 1) -> Day:
    """The day after some operations, such as `[{"op": "shorten_mtu", "mtu_minutes": 15}]`, or after a change file.

    `coupling.operations()` lists them. `seed` decides whatever involves chance, such as the orders that are made up.
    """
    day, seed = Day.of(day), checked("seed", seed, int)
    session, notes = day.session, list[str]()
    if isinstance(change, str | PathLike):
        place: Any = documents.naming(path := Path(change).expanduser())
        found = read_change(path, notes, lambda: session.zones.id)
    else:
        place, found = nullcontext(), change if isinstance(change, Change) else _change_of(change, day, notes)
    acting = acting_on(found.operations, continuous=bool(day.stream))
    with place:
        found.check_zones([*session.zones.id, *(region.id for region in session.regions)])
        stream = day.stream and apply_to_stream(day.stream, acting, seed)
        session = stream.market.network if stream else apply_operations(session, acting, seed)
    notes += [f"“{each}” acts on another kind of market." for each in found.operations if each not in acting]
    notes += filter(None, dict.fromkeys(each.preview_note(session) for each in acting if each.tables()))
    steps = (*day.steps, *((each, seed) for each in acting))
    return replace(day, session=session, stream=stream, notes=(*day.notes, *notes), steps=steps)


def _change_of(given: Iterable[Operation] | Operation, day: Day, notes: list[str]) -> Change:
    """A table's path is relative to the working folder. An operation given as an object names a stored table."""
    if isinstance(given, Mapping) and "operations" in given:
        data = {"format": FORMAT} | plain("change", dict(given))
    else:
        items: list[Any] = list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else [given]
        if all(isinstance(each, BaseOperation) for each in items):
            return Change(operations=tuple(items))
        data = {"format": FORMAT, "operations": plain("operations", items)}
    for number, kind, values in known_operations(data["operations"]):
        names = _fields(kind)
        for name in sorted(values.keys() - {"op", *names}):
            cause = f"unknown field; {values['op']} has {', '.join(names)}"
            raise InputError(cause, field=f"operations[{number}].{name}")
    return change_with_tables(data, "", notes, lambda: day.session.zones.id)


def _fields(kind: type[BaseOperation]) -> dict[str, bool]:
    """The operation's field names, each with whether it is required."""
    return {each.encode_name: each.required for each in structs.fields(kind)}


def operations() -> Frame:
    """Every `op`, with the fields that it needs and those that it may have. docs/reference/changes.md explains them."""

    def names(kind: type[BaseOperation], required: bool) -> str:
        return ", ".join(name for name, needed in _fields(kind).items() if needed == required)

    kinds = KIND_OF.values()
    columns = {
        "title": [kind.title for kind in kinds],
        "required": [names(kind, True) for kind in kinds],
        "optional": [names(kind, False) for kind in kinds],
        "explanation": [kind.explanation for kind in kinds],
    }
    return frames.labelled("op", map(str, KIND_OF), columns)
