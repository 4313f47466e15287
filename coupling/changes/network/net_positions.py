"""Limit what zones export and import on balance."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from coupling.changes.base import Claim, Fault, Values, in_zones
from coupling.changes.fields import AnyZones, Label
from coupling.changes.network.base import NetworkOperation
from coupling.changes.wording import STAYS, listed, megawatts, where
from coupling.fields import Volume
from coupling.session import Session


class LimitNetPosition(NetworkOperation, frozen=True, tag="limit_net_position"):
    title, position = "Limit a zone's net position", 56
    explanation = "Each of these zones keeps to the limits in every period, over all its borders together."

    exports: Annotated[Volume | None, Label("Most net exports (MW)", STAYS)] = None
    imports: Annotated[Volume | None, Label("Most net imports (MW)", STAYS)] = None
    zones: AnyZones = None

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if values["exports"] is None and values["imports"] is None:
            yield Fault(None, "give 'exports', 'imports' or both", "Fill in a limit on exports, on imports or on both.")

    def __str__(self) -> str:
        limits = [f"net {way} to {value}" for way, value in self.settings().items()]
        return f"Limit {listed(limits)} in {where(self.zones)}"

    def settings(self) -> dict[str, str]:
        given = {"exports": self.exports, "imports": self.imports}
        return {way: megawatts(volume) for way, volume in given.items() if volume is not None}

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        zones = session.zones
        chosen = in_zones(session, self.zones) & ~zones.virtual
        low, high = zones.net_position_min.copy(), zones.net_position_max.copy()
        # No more can be forced on a zone than the new limit allows.
        if self.exports is not None:
            low[chosen], high[chosen] = low[chosen].clip(max=self.exports), self.exports
        if self.imports is not None:
            low[chosen], high[chosen] = 0.0 - self.imports, high[chosen].clip(min=0.0 - self.imports)
        # The day before ran under the new limits too, or the first period could not keep to a ramp.
        previous = zones.previous_net_position
        previous = np.where(chosen, previous.clip(low[:, 0], high[:, 0]), previous)
        zones = replace(zones, net_position_min=low, net_position_max=high, previous_net_position=previous)
        return replace(session, zones=zones)

    def claims(self) -> Iterator[Claim]:
        yield from (_limit_on(way, self.zones, value) for way, value in self.settings().items())


class LiftNetPositionLimits(NetworkOperation, frozen=True, tag="lift_net_position_limits"):
    title, position = "Lift the limits on a zone's net position", 56
    explanation = "Only its borders then limit what the zone exports and imports. A limit on ramping stays."

    zones: AnyZones = None

    def __str__(self) -> str:
        return f"Lift the limits on the net position in {where(self.zones)}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        zones, chosen = session.zones, in_zones(session, self.zones)[:, None]
        low, high = np.where(chosen, -np.inf, zones.net_position_min), np.where(chosen, np.inf, zones.net_position_max)
        return replace(session, zones=replace(zones, net_position_min=low, net_position_max=high))

    def claims(self) -> Iterator[Claim]:
        yield from (_limit_on(way, self.zones, "none") for way in ("exports", "imports"))


def _limit_on(way: str, zones: tuple[str, ...] | None, value: str) -> Claim:
    return Claim("sets", f"the limit on net {way}", zones, value)
