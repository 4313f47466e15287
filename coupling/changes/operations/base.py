"""What all operations share."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from msgspec import Meta, Struct

from coupling import limits
from coupling.fields import Name, Volume

ZoneNames = Annotated[tuple[Name, ...], Meta(min_length=1, max_length=limits.ZONES)]
Share = Annotated[float, Meta(gt=0, lt=1)]
Ramp = Volume | Literal["none"]  # MW from one period to the next


class BaseOperation(Struct, frozen=True, forbid_unknown_fields=True, tag_field="op"):
    """Its JSON seeds its random draws, so a released operation can gain no field."""

    @property
    def makes_up_orders(self) -> bool:
        """Whether it invents orders, or their prices or volumes. What those do to surplus and prices is no forecast."""
        return False

    def named_zones(self) -> Iterator[tuple[str, str]]:
        """Each zone that the operation needs, with the field that names it."""
        if zone := getattr(self, "zone", None):
            yield zone, "zone"
        for number, zone in enumerate(getattr(self, "zones", None) or ()):
            yield zone, f"zones[{number}]"

    def new_zones(self) -> Iterator[tuple[str, str]]:
        """Each zone that it creates, with the field that names it."""
        yield from ()

    def ended_zones(self) -> tuple[str, ...]:
        return ()


def where(zones: Sequence[str] | None) -> str:
    return ", ".join(zones) if zones else "all zones"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def percent(share: float) -> str:
    return f"{share * 100:g}%"


def megawatts(volume: float) -> str:
    return f"{volume:,.10g} MW"


def require_distinct(names: Sequence[str], field: str) -> None:
    if len(set(names)) < len(names):
        raise ValueError(f"'{field}' names a zone twice")
