"""What the operations on the market time unit share."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from coupling.changes.base import BaseOperation, Claim
from coupling.changes.counts import ROWS, Counts, Usage
from coupling.changes.fields import Label

ONE_A_PERIOD = ("curves", "merit_orders", ROWS)


def period_length(*lengths: int) -> Label:
    return Label("New length of a period", choices={minutes: f"{minutes} minutes" for minutes in lengths})


class TimeUnitOperation(BaseOperation, frozen=True):
    heading = "Time unit"

    if TYPE_CHECKING:  # each subclass declares it, with its own choices

        @property
        def mtu_minutes(self) -> int: ...

    def unit_after(self, minutes: int) -> int:
        raise NotImplementedError

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", "the market time unit", value=f"{self.mtu_minutes} minutes")

    def project(self, counts: Counts) -> None:
        old, counts.mtu_minutes = counts.mtu_minutes, self.unit_after(counts.mtu_minutes)
        for product in ONE_A_PERIOD:
            counts.scale(product, None, old / counts.mtu_minutes)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        units = {(usage.mtu_minutes, usage.longest_minutes) for usage in usages}  # of periods, and of curves
        for each in (*earlier, self):
            before = units
            if isinstance(each, TimeUnitOperation):
                units = {(each.unit_after(period), each.unit_after(curve)) for period, curve in units}
        return "the sessions have that unit already" if units == before else None
