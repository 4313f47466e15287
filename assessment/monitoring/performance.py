"""The production algorithm's indicators, as those who operate it report them."""

from collections.abc import Iterable
from datetime import date, timedelta

from django.db.models import Max

from assessment.models import ProductionDay
from assessment.policies import MONITORING
from assessment.rules.verdict import Thresholds


def recent_days(algorithm: str, made_up: bool, until: date | None = None) -> list[ProductionDay]:
    """The recent historical set. Made-up figures never mix with real ones."""
    rows = ProductionDay.objects.filter(algorithm=algorithm, made_up=made_up)
    until = until or rows.aggregate(day=Max("day"))["day"]
    if until is None:
        return []
    return list(
        rows.filter(day__lte=until, day__gt=until - timedelta(MONITORING.in_force(algorithm).values.recent_days))
    )


def over_the_limit(days: Iterable[ProductionDay], thresholds: Thresholds) -> list[ProductionDay]:
    limit = thresholds.time_limit_seconds
    return [day for day in days if day.first_solution_seconds is None or day.first_solution_seconds > limit]
