"""The dated settings of the thresholds."""

from datetime import datetime

from accounts.models import Algorithm
from core.policies import Policy, Version
from harness.kinds import AUCTIONS, STREAMS, AnyKind, kind_of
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
_THRESHOLDS_OF: dict[AnyKind, Policy[Thresholds] | Policy[LatencyThresholds]] = {AUCTIONS: THRESHOLDS, STREAMS: LATENCY}


def thresholds_of(market: str, before: datetime | None = None) -> Version[Thresholds] | Version[LatencyThresholds]:
    return _THRESHOLDS_OF[kind_of(market)].in_force(market, before)
