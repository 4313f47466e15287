from dataclasses import dataclass

from core.policies import Policy


@dataclass(frozen=True)
class Deadlines:
    """For the publications that the regulation gives no date."""

    report_months: int = 6  # after the end of the year reported on
    decision_days: int = 14


PUBLISHING = Policy("publishing", "Publication deadlines", lambda algorithm: Deadlines())
