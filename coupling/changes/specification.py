"""A change is a list of operations on market data. Each can say in a sentence what it does."""

import importlib
import operator
import pkgutil
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from typing import TYPE_CHECKING, Annotated, Any

import msgspec
from msgspec import Meta, Struct

from coupling import changes, limits
from coupling.changes.base import BaseOperation
from coupling.errors import InputError
from coupling.usage import FUNCTIONALITIES

FORMAT = "change/1"
PRODUCT_NAMES = {key: FUNCTIONALITIES[key] for key in ("blocks", "curves", "complex")}  # listed first among totals


def _kinds(base: type[BaseOperation]) -> Iterator[type[BaseOperation]]:
    for kind in base.__subclasses__():
        if "title" in vars(kind):
            yield kind
        yield from _kinds(kind)


# Any module of a subject may define operations. A subject is a folder, or one of these two modules.
for module in pkgutil.walk_packages(changes.__path__, f"{changes.__name__}."):
    if module.name.count(".") > 2 or module.name.endswith((".running", ".trading")):
        importlib.import_module(module.name)

KINDS = sorted(set(_kinds(BaseOperation)), key=lambda kind: (kind.position, kind.title))
if TYPE_CHECKING:
    Operation = BaseOperation
else:
    Operation = reduce(operator.or_, KINDS)  # msgspec decodes by the tags of a union


class Change(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    format: str = FORMAT
    title: Annotated[str, Meta(max_length=1000)] = ""
    operations: Annotated[tuple[Operation, ...], Meta(max_length=limits.OPERATIONS)]

    def check_zones(self, known: Collection[str], ended: Collection[str] = ()) -> None:
        """A misspelt zone would change nothing, and so pass any assessment. Accepted changes have `ended` some."""
        zones = set(known)
        for number, operation in enumerate(self.operations):
            for zone, name in operation.named_zones():
                if zone not in zones:
                    why = "an earlier operation ends it" if zone in known else f"the sessions have {_some(zones)}"
                    why = "an accepted change ends it" if zone in ended else why
                    raise InputError(f"unknown zone '{zone}'; {why}", field=f"operations[{number}].{name}")
            for zone, name in operation.new_zones():
                if zone in zones:
                    raise InputError(f"the new zone '{zone}' exists already", field=f"operations[{number}].{name}")
            zones = zones_after(zones, [operation])


def acting_on(operations: Iterable[Operation], *, continuous: bool) -> tuple[Operation, ...]:
    """Those that mean something in continuous trading, or else in an auction."""
    return tuple(each for each in operations if each.acts_on(continuous=continuous))


def zones_after(zones: Iterable[str], operations: Iterable[Operation]) -> set[str]:
    found = set(zones)
    for operation in operations:
        found = found.difference(operation.ended_zones()).union(zone for zone, _ in operation.new_zones())
    return found


def _some(zones: Collection[str]) -> str:
    return ", ".join(sorted(zones)) or "none"


def operations_to_data(operations: Collection[Operation]) -> list[dict[str, Any]]:
    return msgspec.json.decode(msgspec.json.encode(list(operations)), type=list[dict[str, Any]])
