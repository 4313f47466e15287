"""Introduce a product, with made-up orders."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Literal

import numpy as np
from msgspec import UNSET, Meta, UnsetType

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, Fault, Values, in_zones
from coupling.changes.counts import Counts, Usage
from coupling.changes.fields import AnyZones, Label, Share, named_choices
from coupling.changes.products.base import ProductOperation
from coupling.changes.products.batteries import Stated, add_loops, add_storage
from coupling.changes.products.carved_orders import add_carved
from coupling.changes.products.limit import orders_of
from coupling.changes.wording import listed, megawatts, percent, place, where
from coupling.fields import Efficiency, Tariff
from coupling.session import Session
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES
from coupling.wording import counted

NewProduct = Literal[
    "blocks", "linked_blocks", "exclusive_blocks", "flexible", "mic", "scalable", "merit_orders", "pun"
]
BatteryProduct = Literal["storage", "looped_blocks"]

BATTERIES = {"storage": add_storage, "looped_blocks": add_loops}
# What a request may state of each battery, and the words for it.
STATED: Mapping[str, tuple[str, Callable[[float], str]]] = {
    "power": ("power", megawatts),
    "hours": ("capacity", lambda hours: counted(hours, "hour")),
    "efficiency": ("efficiency", percent),
    "spread": ("spread", lambda price: f"{price:,.10g} EUR/MWh"),
}
ONLY = "Only for storage and looped blocks. Left empty, "


class IntroduceProduct(ProductOperation, frozen=True, tag="introduce_product"):
    title, position = "Introduce a product", 11
    explanation = (
        "Made-up orders of the product take over a part of the volume in the curves. Storage orders and looped "
        "blocks are made-up batteries, which come on top of it."
    )
    field_order = ("product", "count", "share")
    makes_up_orders = True

    product: Annotated[
        Literal[NewProduct, BatteryProduct], Label(choices=named_choices(USAGE_NAMES, NewProduct, BatteryProduct))
    ]
    count: Annotated[
        int,
        Meta(ge=1, le=limits.BLOCKS),
        Label("Orders in a session", "In these zones together, counting any that they have already."),
    ]
    zones: AnyZones = None
    share: Annotated[Share, Label("Most of the curves' volume that they take", percent=True)] = 0.1
    power: Annotated[
        Annotated[float, Meta(gt=0, le=limits.VOLUME)] | UnsetType,
        Label("Power of each battery (MW)", ONLY + "it is around 40 MW, within the share above."),
    ] = UNSET
    hours: Annotated[
        Annotated[float, Meta(gt=0, le=1_000)] | UnsetType,
        Label("Its capacity, in hours at full power", ONLY + "it is from 1 to 8."),
    ] = UNSET
    efficiency: Annotated[
        Efficiency | UnsetType, Label("Its efficiency", ONLY + "it is from 82% to 92%.", percent=True)
    ] = UNSET
    spread: Annotated[Tariff | UnsetType, Label("Spread that it asks (EUR/MWh sold)", ONLY + "it is from 1 to 8.")] = (
        UNSET
    )

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        for name in STATED:
            if values[name] is not UNSET and values["product"] not in BATTERIES:
                in_editor = "Leave this empty: it is only for storage and looped blocks."
                yield Fault(name, f"'{name}' is only for 'storage' and 'looped_blocks'", in_editor)

    def __str__(self) -> str:
        start = f"Introduce {USAGE_NAMES[self.product]} in {where(self.zones)}: {self.count:,} a session"
        if self.product not in BATTERIES:
            return f"{start}, taking up to {percent(self.share)} of the curves' volume"
        together = f", together up to {percent(self.share)} of the curves' volume" * (self.power is UNSET)
        terms = [f"its {STATED[name][0]} is {STATED[name][1](value)}" for name, value in self._stated.items()]
        return start + together + f"; for each battery, {listed(terms)}" * bool(terms)

    @property
    def _stated(self) -> dict[str, float]:
        return {name: value for name in STATED if (value := getattr(self, name)) is not UNSET}

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        in_zone = in_zones(session, self.zones)
        if (missing := self.count - len(orders_of(session, self.product, in_zone))) <= 0:
            return session
        share = self.share * missing / self.count
        if self.product in BATTERIES:
            return BATTERIES[self.product](session, in_zone, missing, share, Stated(**self._stated), random)
        return add_carved(session, self.product, in_zone, missing, share, random)

    def claims(self) -> Iterator[Claim]:
        words = USAGE_NAMES[self.product]
        yield Claim("adds to", words, self.zones)
        yield Claim("sets", f"the number of new {words}{place(self.zones)}", value=f"{self.count:,}")
        for name, value in self._stated.items():
            quantity, in_words = STATED[name]
            yield Claim("sets", f"the {quantity} of new {words}", self.zones, in_words(value))

    def project(self, counts: Counts) -> None:
        """New orders fall to the zones roughly as the curves' steps do."""
        steps, missing = counts.total("curves", self.zones), max(self.count - counts.total(self.product, self.zones), 0)
        for zone in counts.places("curves", self.zones) if steps else ():
            for key in {self.product, FUNCTIONALITY_OF.get(self.product, self.product)}:
                counts.add(key, zone, missing * counts.of["curves"][zone] / steps)

    def added_products(self) -> set[str]:
        return {self.product}

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        enough = not self.affected_by(earlier) and min(self.counts(usages) or [0]) >= self.count
        return "every session has that many already" if enough else None
