"""The operation that brings balancing capacity into the auction: Art. 4(16)."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from msgspec import Meta

from coupling.changes.base import BaseOperation, Claim, in_zones
from coupling.changes.fields import AnyZones, Label, Share
from coupling.changes.reserves.switch_on import co_optimise
from coupling.changes.wording import listed, percent, where
from coupling.fields import Ratio, ReserveProduct
from coupling.reserves import PRODUCT_NAMES, PRODUCTS
from coupling.session import Session
from coupling.usage import USAGE_NAMES

MOST_OFFERS = 100


class CoOptimise(BaseOperation, frozen=True, tag="co_optimise"):
    title, heading, position = "Co-optimise energy and balancing capacity", "Products", 17
    explanation = (
        "Reserves compete with energy for the borders between these zones. A zone keeps any offers and demand that "
        "it has, and otherwise gets made-up ones. A research comparison shows the surplus gained against "
        "a fixed split."
    )
    field_order = ("products",)
    in_continuous_trading, makes_up_orders = False, True

    zones: AnyZones = None
    products: Annotated[tuple[ReserveProduct, ...], Meta(min_length=1, max_length=4), Label(choices=PRODUCT_NAMES)] = (
        PRODUCTS
    )
    share: Annotated[
        float, Meta(gt=0, le=1), Label("Most of a border's capacity that reserves may take", percent=True)
    ] = 0.1
    demand: Annotated[
        Share,
        Label("TSOs' demand for each product", "Of the most energy that the zone's curves bid for.", percent=True),
    ] = 0.03
    offers: Annotated[int, Meta(ge=1, le=MOST_OFFERS), Label("Offers for each product, zone and period")] = 6
    indivisible: Annotated[Ratio, Label("Offers that are indivisible", percent=True)] = 0.02
    linked: Annotated[
        Ratio,
        Label("Offers and sell blocks that are linked", "They offer the same MW as another product.", percent=True),
    ] = 0.02
    local: Annotated[Ratio, Label("Least demand that is procured in the zone itself", percent=True)] = 0
    sharing: Annotated[
        Ratio,
        Label(
            "Most demand that is covered by sharing", "From the reserves of the zone's largest neighbour.", percent=True
        ),
    ] = 0
    common: Annotated[bool, Label("Up and down use the same capacity")] = False
    substitution: Annotated[bool, Label("aFRR may stand in for mFRR")] = False
    fixed_split: Annotated[
        bool, Label("Use a fixed split instead: energy goes without the whole share, used or not")
    ] = False

    def __str__(self) -> str:
        products = listed([PRODUCT_NAMES[product] for product in PRODUCTS if product in self.products])
        place, share = f"{products} in {where(self.zones)}", f"{percent(self.share)} of capacity"
        kinds = f"{percent(self.indivisible)} indivisible and {percent(self.linked)} linked"
        terms = (
            (self.fixed_split, f"Procure {place}, with {share} set aside"),
            (not self.fixed_split, f"Co-optimise energy with {place}, on up to {share}"),
            (True, f"demand for each product is {percent(self.demand)} of the peak"),
            (True, f"offers number {self.offers} a period, {kinds}"),
            (self.local, f"at least {percent(self.local)} is procured locally"),
            (self.sharing, f"up to {percent(self.sharing)} is covered by sharing"),
            (self.common, "up and down use the same capacity"),
            (self.substitution, "aFRR may stand in for mFRR"),
        )
        return "; ".join(words for applies, words in terms if applies)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return co_optimise(session, self, in_zones(session, self.zones), random)

    def claims(self) -> Iterator[Claim]:
        kinds = ("reserve_offers", *sorted({name.partition("_")[0] for name in self.products}))
        yield from (Claim("adds to", USAGE_NAMES[kind], self.zones) for kind in kinds)
        yield Claim("sets", "the reserves' share of capacity", self.zones, percent(self.share))
        method = "a fixed split" if self.fixed_split else "co-optimisation"
        yield Claim("sets", "the allocation of capacity to reserves", value=method)

    def added_products(self) -> set[str]:
        return {"reserve_offers"}
