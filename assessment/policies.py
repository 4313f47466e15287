from dataclasses import dataclass

from accounts.models import Algorithm
from accounts.policies import Policy
from assessment.rules.growth import Growth
from assessment.rules.verdict import Thresholds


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
