"""What the operations on an auction's products share."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal

from coupling.changes.base import BaseOperation, Claim, UsageOperation
from coupling.changes.counts import Usage
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES

Functionality = Literal[
    "curves", "blocks", "complex", "flexible", "merit_orders", "storage", "flow_based_rows", "reserve_offers"
]
OrderProduct = Literal[
    "blocks",
    "complex",
    "flexible",
    "merit_orders",
    "storage",
    "linked_blocks",
    "exclusive_blocks",
    "looped_blocks",
    "mic",
    "scalable",
    "pun",
    "reserve_offers",
    "afrr",
    "mfrr",
    "reserve_blocks",
]


class ProductOperation(UsageOperation, frozen=True):
    heading = "Products"
    in_continuous_trading = False
    ends_product: ClassVar[bool] = False

    @property
    def changes_topology(self) -> bool:
        return self.product == "flow_based_rows"

    def claims(self) -> Iterator[Claim]:
        yield Claim("needs", USAGE_NAMES[self.product], self.zones)

    def changed_products(self) -> set[str]:
        return {self.product, *self.added_products()}

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        words, earlier = USAGE_NAMES[self.subject], self.affected_by(earlier)
        if earlier and self._is_ended_by(earlier[-1]):
            return f"an earlier change leaves no {words} there"
        counts = self.counts(usages)
        if counts is None or any(counts) or any(each.added_products() for each in earlier):
            return None
        return f"the sessions have no {words} there"

    def counts(self, usages: Sequence[Usage]) -> list[int] | None:
        if any(self.subject not in usage.by_product for usage in usages):
            return None  # a stream's totals count no auction's products
        return [usage.count(self.subject, self.zones) for usage in usages]

    def affected_by(self, earlier: Sequence[BaseOperation]) -> list[BaseOperation]:
        """Those that may have changed the count that this operation depends on."""

        def overlaps(zones: set[str]) -> bool:
            return not zones or not self.zones or not zones.isdisjoint(self.zones)

        return [
            each
            for each in earlier
            if _functionality(self.product) in map(_functionality, each.changed_products())
            and overlaps({zone for zone, _ in each.named_zones()})
        ]

    def _is_ended_by(self, other: BaseOperation) -> bool:
        if not (isinstance(other, ProductOperation) and other.ends_product):
            return False
        everywhere_named = not other.zones or set(other.zones).issuperset(self.zones or [""])
        return everywhere_named and other.subject in (self.subject, _functionality(self.subject))


def _functionality(product: str) -> str:
    return FUNCTIONALITY_OF.get(product, product)
