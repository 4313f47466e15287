"""Operations on lines and flow-based regions: Art. 14(1)(e) and (g)."""

from collections.abc import Iterator

from msgspec import field

from coupling.changes.operations.base import BaseOperation
from coupling.fields import Loss, Name, Tariff, Volume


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
