"""The dated settings of growth, and of what counts as recent."""

from dataclasses import dataclass

from accounts.models import Algorithm
from core.policies import Policy, Version
from harness.kinds import AUCTIONS, STREAMS, AnyKind, kind_of
from harness.rules.growth import Growth, OrderGrowth


@dataclass(frozen=True)
class Monitoring:
    recent_days: int = 90
    sessions_a_study: int = 12


GROWTH = Policy("growth", "Anticipated growth", lambda algorithm: Growth(follows_trend=True))
MONITORING = Policy("monitoring", "Monitoring", lambda algorithm: Monitoring())
ORDER_GROWTH = Policy(
    "continuous_growth",
    "Anticipated growth of continuous trading",
    lambda _: OrderGrowth(follows_trend=True),
    (Algorithm.INTRADAY.value,),
)
_GROWTH_OF: dict[AnyKind, Policy[Growth] | Policy[OrderGrowth]] = {AUCTIONS: GROWTH, STREAMS: ORDER_GROWTH}


def growth_of(market: str) -> Version[Growth] | Version[OrderGrowth]:
    return _GROWTH_OF[kind_of(market)].in_force(market)
