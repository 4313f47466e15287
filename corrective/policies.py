from dataclasses import dataclass

from core.policies import Policy


@dataclass(frozen=True)
class Sharing:
    safeguard_percent: float = 3.0  # of the usage range


SHARING = Policy("sharing", "Sharing rule of corrective measures", lambda algorithm: Sharing())
