"""A change is a list of operations on market data. Each can say in a sentence what it does."""

from collections.abc import Collection, Iterator
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field

from coupling import limits
from coupling.errors import InputError
from coupling.fields import Loss, Name, Tariff, Volume

FORMAT = "change/1"
PRODUCT_NAMES = {"blocks": "block orders", "curves": "curve steps", "complex": "complex orders"}


class BaseOperation(Struct, frozen=True, forbid_unknown_fields=True, tag_field="op"):
    def named_zones(self) -> Iterator[tuple[str, str]]:
        """Each zone that the operation names, with the field that names it."""
        yield from ()


class ScaleUsage(BaseOperation, frozen=True, tag="scale_usage"):
    product: Literal["blocks", "curves", "complex"]
    factor: Annotated[float, Meta(gt=0, le=limits.SCALE_FACTOR)]
    zones: Annotated[tuple[Name, ...], Meta(min_length=1, max_length=limits.ZONES)] | None = None

    def __str__(self) -> str:
        where = ", ".join(self.zones) if self.zones else "all zones"
        return f"Multiply the number of {PRODUCT_NAMES[self.product]} by {self.factor:g} in {where}"

    def named_zones(self) -> Iterator[tuple[str, str]]:
        for number, zone in enumerate(self.zones or ()):
            yield zone, f"zones[{number}]"


class ShortenMtu(BaseOperation, frozen=True, tag="shorten_mtu"):
    mtu_minutes: Literal[15, 30]

    def __str__(self) -> str:
        return f"Shorten the market time unit to {self.mtu_minutes} minutes"


class AddLine(BaseOperation, frozen=True, kw_only=True, tag="add_line"):
    from_zone: Name = field(name="from")
    to_zone: Name = field(name="to")
    forward: Volume
    backward: Volume
    loss: Loss = 0.0
    tariff: Tariff = 0.0

    def __post_init__(self) -> None:
        if self.from_zone == self.to_zone:
            raise ValueError("'from' and 'to' must be different zones")

    def __str__(self) -> str:
        loss = f", losing {self.loss * 100:g}%" if self.loss else ""
        tariff = f", with a tariff of EUR {self.tariff:g}/MWh" if self.tariff else ""
        return (
            f"Add a line from {self.from_zone} to {self.to_zone} "
            f"of {self.forward:,.10g} MW, and {self.backward:,.10g} MW back{loss}{tariff}"
        )

    def named_zones(self) -> Iterator[tuple[str, str]]:
        yield self.from_zone, "from"
        yield self.to_zone, "to"


Operation = ScaleUsage | ShortenMtu | AddLine


class Change(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    format: str = FORMAT
    title: Annotated[str, Meta(max_length=1000)] = ""
    operations: Annotated[tuple[Operation, ...], Meta(max_length=limits.OPERATIONS)]

    def check_zones(self, known: Collection[str]) -> None:
        """A misspelt zone would change nothing, and so pass any assessment."""
        for number, operation in enumerate(self.operations):
            for zone, name in operation.named_zones():
                if zone not in known:
                    raise InputError(
                        f"unknown zone '{zone}'; the sessions have {', '.join(sorted(known))}",
                        field=f"operations[{number}].{name}",
                    )


def operations_to_data(operations: Collection[Operation]) -> list[dict[str, Any]]:
    return msgspec.json.decode(msgspec.json.encode(list(operations)), type=list[dict[str, Any]])
