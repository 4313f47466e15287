"""Scale the number of a product's orders or constraints."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from coupling.changes.base import BaseOperation, in_zones
from coupling.changes.counts import Counts, Usage
from coupling.changes.fields import AnyZones, Factor, Label, named_choices
from coupling.changes.products.base import Functionality, ProductOperation
from coupling.changes.products.scale_blocks import scale_blocks
from coupling.changes.products.scale_complex import scale_complex
from coupling.changes.products.scale_curves import scale_curves
from coupling.changes.products.scale_orders import scale_flexible, scale_merit_orders
from coupling.changes.products.scale_rows import scale_rows
from coupling.changes.reserves.usage import scale_offers
from coupling.changes.wording import where
from coupling.session import Session
from coupling.usage import USAGE_NAMES

SCALERS = {
    "blocks": scale_blocks,
    "complex": scale_complex,
    "curves": scale_curves,
    "flexible": scale_flexible,
    "merit_orders": scale_merit_orders,
    "flow_based_rows": scale_rows,
    "reserve_offers": scale_offers,
}


class ScaleUsage(ProductOperation, frozen=True, tag="scale_usage"):
    title, position = "Scale a product's usage", 12
    explanation = "The volume on offer stays the same. New orders or constraints are modelled on those of the day."

    product: Annotated[Functionality, Label(choices=named_choices(USAGE_NAMES, Functionality))]
    factor: Annotated[Factor, Label("Multiply their number by", "2 doubles it, and 0.5 halves it.")]
    zones: AnyZones = None

    @property
    def makes_up_orders(self) -> bool:
        return self.factor > 1 and self.product != "flow_based_rows"

    def __str__(self) -> str:
        return f"Multiply the number of {USAGE_NAMES[self.product]} by {self.factor:g} in {where(self.zones)}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return SCALERS[self.product](session, in_zones(session, self.zones), self.factor, random)

    def project(self, counts: Counts) -> None:
        counts.scale(self.product, self.zones, self.factor)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        return "a factor of 1 changes nothing" if self.factor == 1 else super().why_untested(usages, earlier)
