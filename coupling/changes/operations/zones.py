"""Operations on bidding zones: Art. 14(1)(g) and (2)(b)."""

from collections.abc import Iterator
from typing import Annotated

from msgspec import Meta

from coupling import limits
from coupling.changes.operations.base import BaseOperation, Share, listed, megawatts, percent, require_distinct
from coupling.fields import Name, Volume


class AddZone(BaseOperation, frozen=True, kw_only=True, tag="add_zone"):
    new_zone: Name
    like: Name
    size: Annotated[float, Meta(ge=0.001, le=10)] = 1.0
    neighbour: Name
    capacity: Volume

    @property
    def makes_up_orders(self) -> bool:
        return True

    def __str__(self) -> str:
        return (
            f"Add the zone {self.new_zone}, with a market like that of {self.like} at {percent(self.size)} of its "
            f"volume, and a line of {megawatts(self.capacity)} to {self.neighbour}"
        )

    def named_zones(self) -> Iterator[tuple[str, str]]:
        yield self.like, "like"
        yield self.neighbour, "neighbour"

    def new_zones(self) -> Iterator[tuple[str, str]]:
        yield self.new_zone, "new_zone"


class SplitZone(BaseOperation, frozen=True, kw_only=True, tag="split_zone"):
    """The rest of the zone keeps its name, and its lines but those to `neighbours`."""

    zone: Name
    new_zone: Name
    share: Share
    capacity: Volume
    neighbours: Annotated[tuple[Name, ...], Meta(max_length=limits.ZONES)] = ()

    def __post_init__(self) -> None:
        if self.zone in (self.new_zone, *self.neighbours):
            raise ValueError("the zone that is split cannot also be the new zone or a neighbour")

    def __str__(self) -> str:
        lines = f" and its lines to {listed(self.neighbours)}" if self.neighbours else ""
        return (
            f"Split the zone {self.new_zone} off {self.zone}, with {percent(self.share)} of its orders{lines}, "
            f"and {megawatts(self.capacity)} between the two"
        )

    def named_zones(self) -> Iterator[tuple[str, str]]:
        yield self.zone, "zone"
        for number, zone in enumerate(self.neighbours):
            yield zone, f"neighbours[{number}]"

    def new_zones(self) -> Iterator[tuple[str, str]]:
        yield self.new_zone, "new_zone"


class MergeZones(BaseOperation, frozen=True, tag="merge_zones"):
    zones: Annotated[tuple[Name, ...], Meta(min_length=2, max_length=limits.ZONES)]
    into: Name  # one of them, or a new name

    def __post_init__(self) -> None:
        require_distinct(self.zones, "zones")

    def __str__(self) -> str:
        return f"Merge {listed(self.zones)} into one zone, called {self.into}"

    def new_zones(self) -> Iterator[tuple[str, str]]:
        if self.into not in self.zones:
            yield self.into, "into"

    def ended_zones(self) -> tuple[str, ...]:
        return tuple(zone for zone in self.zones if zone != self.into)


class RemoveZone(BaseOperation, frozen=True, tag="remove_zone"):
    zone: Name

    def __str__(self) -> str:
        return f"Remove the zone {self.zone}, with its orders and lines"

    def ended_zones(self) -> tuple[str, ...]:
        return (self.zone,)
