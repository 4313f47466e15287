"""Operations on the market time unit."""

from typing import Literal

from coupling.changes.operations.base import BaseOperation


class ShortenMtu(BaseOperation, frozen=True, tag="shorten_mtu"):
    mtu_minutes: Literal[15, 30]

    @property
    def makes_up_orders(self) -> bool:
        return True

    def __str__(self) -> str:
        return f"Shorten the market time unit to {self.mtu_minutes} minutes"


class LengthenMtu(BaseOperation, frozen=True, tag="lengthen_mtu"):
    mtu_minutes: Literal[30, 60]

    def __str__(self) -> str:
        return f"Lengthen the market time unit to {self.mtu_minutes} minutes"
