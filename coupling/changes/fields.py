"""The types of operations' fields, and the labels that the editor's forms are derived from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, Literal, get_args

from msgspec import Meta, Struct, structs

from coupling import limits
from coupling.fields import Name, Volume

TableKind = Literal["flow_based", "capacities", "orders", "halves"]


@dataclass(frozen=True)
class Label:
    """How a field is asked for: `Annotated[type, Label(...)]`. Its control and bounds follow from the type."""

    text: str | None = None  # by default the field's name
    help: str = ""
    offers: Literal["zones", "borders", "engine_versions", "worker_pools"] | None = (
        None  # choices that the server knows
    )
    choices: Mapping[Any, str] = field(default_factory=dict, hash=False)
    radio: bool = False
    percent: bool = False  # typed as a percentage, and stored as a fraction
    most: float | None = None  # as typed, where that is less than the type allows
    initial: float | None = None  # as stored, for a field with no default
    optional: bool = False  # it starts empty, although it has a default
    hidden: bool = False
    table: TableKind | None = None  # the field holds the hash of a supplied table of this kind


def named_choices(names: Mapping[str, str], *literals: Any) -> dict[str, str]:
    return {value: names[value] for literal in literals for value in get_args(literal)}


@cache
def labelled(kind: type[Struct]) -> list[tuple[structs.FieldInfo, Label]]:
    def label(annotation: Any) -> Label:
        return next((each for each in reversed(get_args(annotation)) if isinstance(each, Label)), Label())

    return [(each, label(each.type)) for each in structs.fields(kind)]


def table_fields(kind: type[Struct]) -> dict[str, TableKind]:
    return {each.name: label.table for each, label in labelled(kind) if label.table}


Share = Annotated[float, Meta(gt=0, lt=1)]
Factor = Annotated[float, Meta(gt=0, le=limits.SCALE_FACTOR)]
Ramp = Volume | Literal["none"]
TableHash = Annotated[str, Meta(pattern=r"\A[0-9a-f]{64}\Z")]
RAMP = Label("Ramping limit from one period to the next (MW)")
AnyZones = Annotated[
    Annotated[tuple[Name, ...], Meta(min_length=1, max_length=limits.ZONES)] | None,
    Label("In these zones", "Tick none for all zones.", offers="zones"),
]
