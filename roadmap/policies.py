from dataclasses import dataclass

from core.policies import Policy


@dataclass(frozen=True)
class Acceptance:
    """Art. 11(7). Annexes 3 and 4, which set the real thresholds, are not public. These defaults are ours."""

    gain_percent: float = 10.0
    cost_percent: float = 50.0


ACCEPTANCE = Policy("prototypes", "Thresholds for prototypes", lambda algorithm: Acceptance())
