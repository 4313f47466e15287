from dataclasses import dataclass
from datetime import datetime

from accounts.models import Algorithm, Market
from assessment.rules.growth import Growth, OrderGrowth
from assessment.rules.latency import LatencyThresholds
from assessment.rules.verdict import Thresholds
from core.policies import Policy, Version


@dataclass(frozen=True)
class Quota:
    runs_a_month: int = 10
    sessions_a_run: int = 8


@dataclass(frozen=True)
class Monitoring:
    recent_days: int = 90
    sessions_a_study: int = 12


def _default_thresholds(algorithm: str) -> Thresholds:
    return Thresholds() if algorithm == Algorithm.DAY_AHEAD else Thresholds(time_limit_seconds=900.0)


THRESHOLDS = Policy("thresholds", "Thresholds", _default_thresholds)
GROWTH = Policy("growth", "Anticipated growth", lambda algorithm: Growth(follows_trend=True))
QUOTA = Policy("quota", "Quota of trial runs", lambda algorithm: Quota())
MONITORING = Policy("monitoring", "Monitoring", lambda algorithm: Monitoring())
LATENCY = Policy(
    "continuous_thresholds",
    "Thresholds of continuous trading",
    lambda _: LatencyThresholds(),
    (Algorithm.INTRADAY.value,),
)
ORDER_GROWTH = Policy(
    "continuous_growth",
    "Anticipated growth of continuous trading",
    lambda _: OrderGrowth(follows_trend=True),
    (Algorithm.INTRADAY.value,),
)


def thresholds_of(market: str, before: datetime | None = None) -> Version[Thresholds] | Version[LatencyThresholds]:
    return LATENCY.in_force(market, before) if market == Market.CONTINUOUS else THRESHOLDS.in_force(market, before)


def growth_of(market: str) -> Version[Growth] | Version[OrderGrowth]:
    return ORDER_GROWTH.in_force(market) if market == Market.CONTINUOUS else GROWTH.in_force(market)
