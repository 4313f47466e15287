"""The operation that brings balancing capacity into the auction: Art. 4(16)."""

from typing import Annotated

from msgspec import Meta

from coupling.changes.operations.base import BaseOperation, Share, ZoneNames, listed, percent, where
from coupling.fields import Ratio, ReserveProduct
from coupling.reserves import PRODUCT_NAMES, PRODUCTS

MOST_OFFERS = 100


class CoOptimise(BaseOperation, frozen=True, tag="co_optimise"):
    """A zone that has offers or demand of a product keeps its own. Any other gets made-up ones."""

    zones: ZoneNames | None = None
    products: Annotated[tuple[ReserveProduct, ...], Meta(min_length=1, max_length=4)] = PRODUCTS
    share: Annotated[float, Meta(gt=0, le=1)] = 0.1  # of each border's capacity: the TSOs' cap
    demand: Share = 0.03  # for each product, of the zone's peak demand for energy
    offers: Annotated[int, Meta(ge=1, le=MOST_OFFERS)] = 6  # for each product, zone and period
    indivisible: Ratio = 0.02  # of the offers
    linked: Ratio = 0.02
    local: Ratio = 0  # of its demand, that each zone must procure at home
    sharing: Ratio = 0  # of its demand, that a zone may cover from its largest neighbour's reserves
    common: bool = False
    substitution: bool = False
    fixed_split: bool = False

    @property
    def makes_up_orders(self) -> bool:
        return True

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
