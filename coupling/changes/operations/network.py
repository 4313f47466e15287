"""Operations on lines and flow-based regions: Art. 14(1)(e) and (g)."""

from collections.abc import Iterator
from typing import Annotated

from msgspec import Meta, field

from coupling import limits
from coupling.changes.operations.base import (
    BaseOperation,
    Ramp,
    ZoneNames,
    listed,
    megawatts,
    percent,
    require_distinct,
    where,
)
from coupling.fields import Loss, Name, Tariff, Volume


class LineOperation(BaseOperation, frozen=True, kw_only=True):
    from_zone: Name = field(name="from")
    to_zone: Name = field(name="to")

    def __post_init__(self) -> None:
        if self.from_zone == self.to_zone:
            raise ValueError("'from' and 'to' must be different zones")

    def named_zones(self) -> Iterator[tuple[str, str]]:
        yield self.from_zone, "from"
        yield self.to_zone, "to"

    def _lines(self, line: str | None) -> str:
        return f"{f'the line {line}' if line else 'every line'} between {self.from_zone} and {self.to_zone}"


class AddLine(LineOperation, frozen=True, kw_only=True, tag="add_line"):
    forward: Volume
    backward: Volume
    loss: Loss = 0.0
    tariff: Tariff = 0.0

    def __str__(self) -> str:
        loss = f", losing {percent(self.loss)}" if self.loss else ""
        tariff = f", with a tariff of EUR {self.tariff:g}/MWh" if self.tariff else ""
        return (
            f"Add a line from {self.from_zone} to {self.to_zone} "
            f"of {megawatts(self.forward)}, and {megawatts(self.backward)} back{loss}{tariff}"
        )


class RemoveLine(LineOperation, frozen=True, kw_only=True, tag="remove_line"):
    line: Name | None = None

    def __str__(self) -> str:
        return f"Remove {self._lines(self.line)}"


class ChangeLine(LineOperation, frozen=True, kw_only=True, tag="change_line"):
    """What is left out stays as it is."""

    line: Name | None = None
    forward: Volume | None = None
    backward: Volume | None = None
    loss: Loss | None = None
    tariff: Tariff | None = None
    ramp: Ramp | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.settings():
            raise ValueError("give at least one of 'forward', 'backward', 'loss', 'tariff' and 'ramp'")

    def __str__(self) -> str:
        settings = [f"the {name} to {value}" for name, value in self.settings().items()]
        return f"On {self._lines(self.line)}, set {listed(settings)}"

    def settings(self) -> dict[str, str]:
        """What it sets and to what, in words."""
        found = {}
        for zone, capacity in ((self.to_zone, self.forward), (self.from_zone, self.backward)):
            if capacity is not None:
                found[f"capacity towards {zone}"] = megawatts(capacity)
        if self.loss is not None:
            found["loss"] = percent(self.loss)
        if self.tariff is not None:
            found["tariff"] = f"EUR {self.tariff:g}/MWh"
        if self.ramp is not None:
            found["ramping limit"] = "none" if self.ramp == "none" else f"{megawatts(self.ramp)} a period"
        return found


class LimitNetPositionRamp(BaseOperation, frozen=True, tag="limit_net_position_ramp"):
    ramp: Ramp
    zones: ZoneNames | None = None

    def __str__(self) -> str:
        if self.ramp == "none":
            return f"Lift the limit on the ramping of the net position in {where(self.zones)}"
        return f"Limit the ramping of the net position to {megawatts(self.ramp)} a period in {where(self.zones)}"


class MakeFlowBased(BaseOperation, frozen=True, tag="make_flow_based"):
    region: Name
    zones: Annotated[tuple[Name, ...], Meta(min_length=2, max_length=limits.REGION_ZONES)]
    outages: Annotated[int, Meta(ge=0, le=limits.OUTAGES)] = 3
    intuitive: bool = False

    def __post_init__(self) -> None:
        require_distinct(self.zones, "zones")

    def __str__(self) -> str:
        outages = f", watching each border under {self.outages} outage{'s' * (self.outages > 1)}" * (self.outages > 0)
        kind = "intuitive flow-based" if self.intuitive else "flow-based"
        return f"Couple {listed(self.zones)} as the {kind} region {self.region}{outages}"
