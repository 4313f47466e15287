"""Limit the ramping of zones' net positions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from coupling.changes.base import Claim, in_zones
from coupling.changes.fields import RAMP, AnyZones, Ramp
from coupling.changes.network.base import NetworkOperation
from coupling.changes.wording import megawatts, where
from coupling.session import Session


class LimitNetPositionRamp(NetworkOperation, frozen=True, tag="limit_net_position_ramp"):
    title, position = "Limit a zone's ramping", 54
    explanation = "This limits how fast a zone's net position, its exports less its imports, may change."

    ramp: Annotated[Ramp, RAMP]
    zones: AnyZones = None

    def __str__(self) -> str:
        if self.ramp == "none":
            return f"Lift the limit on the ramping of the net position in {where(self.zones)}"
        return f"Limit the ramping of the net position to {megawatts(self.ramp)} a period in {where(self.zones)}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        ramp = np.where(in_zones(session, self.zones), np.inf if self.ramp == "none" else self.ramp, session.zones.ramp)
        return replace(session, zones=replace(session.zones, ramp=ramp))

    def claims(self) -> Iterator[Claim]:
        value = "none" if self.ramp == "none" else megawatts(self.ramp)
        yield Claim("sets", "the limit on the ramping of a net position", self.zones, value)
