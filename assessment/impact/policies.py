from dataclasses import dataclass

from core.policies import Policy


@dataclass(frozen=True)
class Quota:
    runs_a_month: int = 10
    sessions_a_run: int = 8


QUOTA = Policy("quota", "Quota of trial runs", lambda algorithm: Quota())


@dataclass(frozen=True)
class Disclosure:
    least_days: int = 4


DISCLOSURE = Policy("effects", "Disclosure of market effects", lambda algorithm: Disclosure())
