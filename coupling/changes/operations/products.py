"""Operations on the products and on how much they are used: Art. 12(6) and 14(1)(e)."""

from typing import Annotated, Literal

from msgspec import Meta

from coupling import limits
from coupling.changes.operations.base import BaseOperation, ZoneNames, where
from coupling.usage import USAGE_NAMES

Functionality = Literal["curves", "blocks", "complex", "flexible", "merit_orders", "flow_based_rows"]
OrderProduct = Literal[
    "blocks", "complex", "flexible", "merit_orders", "linked_blocks", "exclusive_blocks", "mic", "scalable", "pun"
]


class ScaleUsage(BaseOperation, frozen=True, tag="scale_usage"):
    product: Functionality
    factor: Annotated[float, Meta(gt=0, le=limits.SCALE_FACTOR)]
    zones: ZoneNames | None = None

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
