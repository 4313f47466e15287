"""The dated settings of the thresholds."""

from datetime import datetime

from accounts.models import Algorithm, Market
from core.policies import Policy, Version
from harness.rules.latency import LatencyThresholds
from harness.rules.verdict import Thresholds


def _default_thresholds(algorithm: str) -> Thresholds:
    return Thresholds() if algorithm == Algorithm.DAY_AHEAD else Thresholds(time_limit_seconds=900.0)


THRESHOLDS = Policy("thresholds", "Thresholds", _default_thresholds)
LATENCY = Policy(
    "continuous_thresholds",
    "Thresholds of continuous trading",
    lambda _: LatencyThresholds(),
    (Algorithm.INTRADAY.value,),
)


def thresholds_of(market: str, before: datetime | None = None) -> Version[Thresholds] | Version[LatencyThresholds]:
    return LATENCY.in_force(market, before) if market == Market.CONTINUOUS else THRESHOLDS.in_force(market, before)
