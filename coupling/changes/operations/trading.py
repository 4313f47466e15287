"""Operations on the orders of continuous trading. Those on zones, the network and the time unit serve it too."""

from typing import Annotated, Literal

from msgspec import Meta

from coupling import limits
from coupling.changes.operations.base import BaseOperation, Share, ZoneNames, percent, where

OrderType = Literal["block", "iceberg", "linked", "aon", "fok", "ioc"]
ORDER_NAMES = {  # under the keys that a stream's usage is counted by
    "orders": "orders",
    "limit": "limit orders",
    "block": "user-defined blocks",
    "iceberg": "iceberg orders",
    "linked": "linked orders",
    "aon": "all-or-none orders",
    "fok": "fill-or-kill orders",
    "ioc": "immediate-or-cancel orders",
}


class ScaleOrderRate(BaseOperation, frozen=True, tag="scale_order_rate"):
    factor: Annotated[float, Meta(gt=0, le=limits.SCALE_FACTOR)]
    zones: ZoneNames | None = None

    @property
    def makes_up_orders(self) -> bool:
        return self.factor > 1

    def __str__(self) -> str:
        return f"Multiply the rate of continuous orders by {self.factor:g} in {where(self.zones)}"

    @property
    def product(self) -> str:
        return "orders"


class LimitOrders(BaseOperation, frozen=True, kw_only=True, tag="limit_orders"):
    product: Literal["orders"] = "orders"
    most: Annotated[int, Meta(ge=0, le=limits.STREAM_EVENTS)]
    zones: ZoneNames | None = None

    def __str__(self) -> str:
        together = "" if self.zones and len(self.zones) == 1 else " together"
        return f"Limit continuous orders to {self.most:,} a delivery day in {where(self.zones)}{together}"


class IntroduceOrderType(BaseOperation, frozen=True, tag="introduce_order_type"):
    product: OrderType
    share: Share
    zones: ZoneNames | None = None

    @property
    def makes_up_orders(self) -> bool:
        return True

    def __str__(self) -> str:
        return (
            f"Introduce {ORDER_NAMES[self.product]} in continuous trading in {where(self.zones)}, "
            f"in place of {percent(self.share)} of the limit orders"
        )


class WithdrawOrderType(BaseOperation, frozen=True, tag="withdraw_order_type"):
    product: OrderType
    zones: ZoneNames | None = None

    def __str__(self) -> str:
        return f"Withdraw {ORDER_NAMES[self.product]} from continuous trading in {where(self.zones)}"
