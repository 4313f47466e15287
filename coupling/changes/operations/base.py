"""What all operations share."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from msgspec import Meta, Struct

from coupling import limits
from coupling.fields import Name

ZoneNames = Annotated[tuple[Name, ...], Meta(min_length=1, max_length=limits.ZONES)]


class BaseOperation(Struct, frozen=True, forbid_unknown_fields=True, tag_field="op"):
    """Its JSON seeds its random draws, so a released operation can gain no field."""

    def named_zones(self) -> Iterator[tuple[str, str]]:
        """Each zone that the operation needs, with the field that names it."""
        for number, zone in enumerate(getattr(self, "zones", None) or ()):
            yield zone, f"zones[{number}]"

    def new_zones(self) -> tuple[str, ...]:
        return ()

    def ended_zones(self) -> tuple[str, ...]:
        return ()


def where(zones: Sequence[str] | None) -> str:
    return ", ".join(zones) if zones else "all zones"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def require_distinct(names: Sequence[str], field: str) -> None:
    if len(set(names)) < len(names):
        raise ValueError(f"'{field}' names a zone twice")
