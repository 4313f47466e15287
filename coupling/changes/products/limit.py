"""Cap a product, or withdraw it. What it offered stays in the market in a simpler form."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, in_zones
from coupling.changes.counts import Counts, Usage
from coupling.changes.fields import AnyZones, Label, named_choices
from coupling.changes.products.base import Functionality, OrderProduct, ProductOperation
from coupling.changes.products.simplifying import limit_usage
from coupling.changes.wording import place, where
from coupling.session import Session
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES


class LimitUsage(ProductOperation, frozen=True, tag="limit_usage"):
    title, position = "Limit a product's usage", 14
    explanation = "Zones give way in proportion to their usage. Orders over the limit are bid in a simpler form."

    product: Annotated[
        Literal[Functionality, OrderProduct], Label(choices=named_choices(USAGE_NAMES, Functionality, OrderProduct))
    ]
    most: Annotated[int, Meta(ge=0, le=limits.CURVE_STEPS), Label("Most in a session", "In these zones together.")]
    zones: AnyZones = None

    def __str__(self) -> str:
        together = "" if self.zones and len(self.zones) == 1 else " together"
        return f"Limit {USAGE_NAMES[self.product]} to {self.most:,} a session in {where(self.zones)}{together}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return limit_usage(session, self.product, in_zones(session, self.zones), self.most, random)

    def claims(self) -> Iterator[Claim]:
        yield from super().claims()
        yield Claim("sets", f"the limit on {USAGE_NAMES[self.product]}{place(self.zones)}", value=f"{self.most:,}")

    def project(self, counts: Counts) -> None:
        counts.cap(self.product, self.zones, self.most)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if not self.affected_by(earlier) and 0 < max(self.counts(usages) or [0]) <= self.most:
            return "no stored session goes over that limit"
        return super().why_untested(usages, earlier)


class WithdrawProduct(ProductOperation, frozen=True, tag="withdraw_product"):
    title, position = "Withdraw a product", 16
    explanation = "Its orders stay in the market in a simpler form: as plain blocks or merit orders, or in the curves."
    ends_product = True

    product: Annotated[OrderProduct, Label(choices=named_choices(USAGE_NAMES, OrderProduct))]
    zones: AnyZones = None

    def __str__(self) -> str:
        return f"Withdraw {USAGE_NAMES[self.product]} in {where(self.zones)}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return limit_usage(session, self.product, in_zones(session, self.zones), 0, random)

    def claims(self) -> Iterator[Claim]:
        kinds = [kind for kind, whole in FUNCTIONALITY_OF.items() if whole == self.product]
        yield from (Claim("withdraws", USAGE_NAMES[kind], self.zones) for kind in (self.product, *kinds))

    def project(self, counts: Counts) -> None:
        counts.cap(self.product, self.zones, 0)
