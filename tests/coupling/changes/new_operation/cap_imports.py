"""An operation that the product does not have, written as a new one would be."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from msgspec import UNSET, Meta, UnsetType

from coupling.changes.base import BaseOperation, Claim, in_zones
from coupling.changes.fields import AnyZones, Label
from coupling.changes.wording import where


class CapImports(BaseOperation, frozen=True, tag="cap_imports"):
    title, heading = "Cap a zone's imports", "Network"
    explanation = "The net position has this floor in every period."
    in_continuous_trading = False

    most: Annotated[float, Meta(ge=0, le=5000), Label("Most imports (MW)")]
    zones: AnyZones = None
    closes: Annotated[bool | UnsetType, Label("Also decouple them")] = UNSET

    def __str__(self):
        return f"Cap imports at {self.most:g} MW in {where(self.zones)}"

    def on_session(self, session, random):
        zones, chosen = session.zones, in_zones(session, self.zones)
        floor = np.where(chosen[:, None], -self.most, zones.net_position_min)
        decoupled = zones.decoupled | (chosen & bool(self.closes))
        return replace(session, zones=replace(zones, net_position_min=floor, decoupled=decoupled))

    def claims(self):
        yield Claim("sets", "the cap on imports", self.zones, f"{self.most:g} MW")
