"""Operations on the products and on how much they are used: Art. 12(6) and 14(1)(e)."""

from collections.abc import Mapping
from typing import Annotated, Literal

from msgspec import Meta

from coupling import limits
from coupling.changes.operations.base import BaseOperation, Share, ZoneNames, where
from coupling.usage import USAGE_NAMES

Functionality = Literal["curves", "blocks", "complex", "flexible", "merit_orders", "flow_based_rows", "reserve_offers"]
OrderProduct = Literal[
    "blocks",
    "complex",
    "flexible",
    "merit_orders",
    "linked_blocks",
    "exclusive_blocks",
    "mic",
    "scalable",
    "pun",
    "reserve_offers",
    "afrr",
    "mfrr",
    "reserve_blocks",
]
NewProduct = Literal[
    "blocks", "linked_blocks", "exclusive_blocks", "flexible", "mic", "scalable", "merit_orders", "pun"
]
Feature = Literal["family_size", "generations", "group_size", "block_volume", "block_hours"]

# What may replace what, and the words for it. The complex orders that are not scalable yet are those of kind `mic`.
REPLACEMENTS: Mapping[tuple[str, str], str] = {
    ("mic", "scalable"): "minimum income orders by scalable complex orders",
    ("complex", "scalable"): "complex orders by scalable complex orders",
    ("pun", "curves"): "PUN orders by ordinary demand at the zone's price",
    ("flexible", "exclusive_blocks"): "flexible orders by exclusive groups of blocks",
}
# Each feature's words and unit, and the product that has it.
LIMITABLE: Mapping[str, tuple[str, str, str]] = {
    "family_size": ("the size of a linked family", "blocks", "linked_blocks"),
    "generations": ("the depth of a linked family", "generations", "linked_blocks"),
    "group_size": ("the size of an exclusive group", "blocks", "exclusive_blocks"),
    "block_volume": ("a block's volume", "MW", "blocks"),
    "block_hours": ("a block's length", "hours", "blocks"),
}


class ScaleUsage(BaseOperation, frozen=True, tag="scale_usage"):
    product: Functionality
    factor: Annotated[float, Meta(gt=0, le=limits.SCALE_FACTOR)]
    zones: ZoneNames | None = None

    @property
    def makes_up_orders(self) -> bool:
        return self.factor > 1 and self.product != "flow_based_rows"

    def __str__(self) -> str:
        return f"Multiply the number of {USAGE_NAMES[self.product]} by {self.factor:g} in {where(self.zones)}"


class WithdrawProduct(BaseOperation, frozen=True, tag="withdraw_product"):
    product: OrderProduct
    zones: ZoneNames | None = None

    def __str__(self) -> str:
        return f"Withdraw {USAGE_NAMES[self.product]} in {where(self.zones)}"


class LimitUsage(BaseOperation, frozen=True, tag="limit_usage"):
    product: Literal[Functionality, OrderProduct]
    most: Annotated[int, Meta(ge=0, le=limits.CURVE_STEPS)]
    zones: ZoneNames | None = None

    def __str__(self) -> str:
        together = "" if self.zones and len(self.zones) == 1 else " together"
        return f"Limit {USAGE_NAMES[self.product]} to {self.most:,} a session in {where(self.zones)}{together}"


class IntroduceProduct(BaseOperation, frozen=True, tag="introduce_product"):
    """Orders of the product that a session has already count towards `count`."""

    product: NewProduct
    count: Annotated[int, Meta(ge=1, le=limits.BLOCKS)]
    zones: ZoneNames | None = None
    share: Share = 0.1

    @property
    def makes_up_orders(self) -> bool:
        return True

    def __str__(self) -> str:
        return (
            f"Introduce {USAGE_NAMES[self.product]} in {where(self.zones)}: {self.count:,} a session, "
            f"taking up to {self.share * 100:g}% of the curves' volume"
        )


class ReplaceProduct(BaseOperation, frozen=True, tag="replace_product"):
    product: Literal["mic", "complex", "pun", "flexible"]
    by: Literal["scalable", "curves", "exclusive_blocks"]
    zones: ZoneNames | None = None

    def __post_init__(self) -> None:
        if (self.product, self.by) not in REPLACEMENTS:
            raise ValueError(f"'{self.product}' can be replaced only by '{dict(REPLACEMENTS.keys())[self.product]}'")

    def __str__(self) -> str:
        return f"Replace {REPLACEMENTS[self.product, self.by]} in {where(self.zones)}"

    @property
    def replaced(self) -> str:
        return "mic" if self.product == "complex" else self.product


class LimitFeature(BaseOperation, frozen=True, tag="limit_feature"):
    feature: Feature
    most: Annotated[int, Meta(ge=1, le=limits.VOLUME)]
    zones: ZoneNames | None = None

    def __str__(self) -> str:
        words, unit, _ = LIMITABLE[self.feature]
        unit = unit.removesuffix("s") if self.most == 1 else unit
        return f"Limit {words} to {self.most:,} {unit} in {where(self.zones)}"

    @property
    def product(self) -> str:
        return LIMITABLE[self.feature][2]
