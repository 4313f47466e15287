"""Lengthen the market time unit. Each zone keeps what it offers at each price, and limits become their means."""

from typing import Annotated, Literal

import numpy as np

from coupling.changes.time_unit.base import TimeUnitOperation, period_length
from coupling.changes.time_unit.contracts import longer_contracts
from coupling.changes.time_unit.longer_orders import with_longer_orders
from coupling.changes.time_unit.mean_limits import with_mean_limits
from coupling.changes.time_unit.ramps import with_ramps_in_proportion
from coupling.changes.time_unit.units import Spans, Units
from coupling.continuous.events import Stream
from coupling.errors import MisfitError
from coupling.session import Session


class LengthenMtu(TimeUnitOperation, frozen=True, tag="lengthen_mtu"):
    title, position = "Lengthen the market time unit", 32
    explanation = (
        "The periods of these zones are joined. Each offers the same energy, capacities become their means, and other "
        "zones keep their unit."
    )

    mtu_minutes: Annotated[Literal[30, 60], period_length(60, 30)]

    def __str__(self) -> str:
        return f"Lengthen the market time unit to {self.mtu_minutes} minutes{self.place}"

    def unit_after(self, minutes: int) -> int:
        return max(minutes, self.mtu_minutes)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        if not (units := self._new_units(session, "auction")):
            return session
        longer, parts = units.given_to(session), units.period // session.mtu_minutes
        before, after = Spans.of(session), Spans.of(longer)
        longer = with_longer_orders(with_ramps_in_proportion(longer, before, after), before.zones, after.zones, parts)
        return with_mean_limits(longer, before, after, parts)

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        units = self._new_units(stream.market.network_in_units, "stream")
        return longer_contracts(stream, self, units) if units else stream

    def _new_units(self, session: Session, kind: str) -> Units | None:
        """None if they stay as they are."""
        units, minutes = self.units_after(old := Units.of(session)), self.mtu_minutes
        if units == old:
            return None
        if session.periods * old.period % minutes or session.start_period * old.period % minutes:
            raise MisfitError(f"the {kind} of {session.delivery_day} is not made of whole periods of {minutes} minutes")
        return units
