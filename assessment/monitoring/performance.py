"""The production algorithm's indicators, as those who operate it report them."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Any

from django.db.models import Max, QuerySet

from accounts.models import Market
from assessment.models import ProductionDay, TradingDay
from assessment.policies import MONITORING
from assessment.rules import performance as rules
from assessment.rules.latency import INDICATORS, AnyThresholds, LatencyThresholds
from assessment.rules.verdict import Thresholds

Day = ProductionDay | TradingDay


def on_record(algorithm: str, made_up: bool) -> QuerySet[Any]:
    """Made-up figures never mix with real ones."""
    model = TradingDay if algorithm == Market.CONTINUOUS else ProductionDay
    return model._default_manager.filter(algorithm=algorithm, made_up=made_up)


def recent_days(algorithm: str, made_up: bool, until: date | None = None) -> list[Day]:
    """The recent historical set."""
    rows = on_record(algorithm, made_up)
    until = until or rows.aggregate(day=Max("day"))["day"]
    if until is None:
        return []
    return list(
        rows.filter(day__lte=until, day__gt=until - timedelta(MONITORING.in_force(algorithm).values.recent_days))
    )


def _by_indicator(thresholds: AnyThresholds) -> dict[str, Thresholds]:
    """An auction has only one."""
    if isinstance(thresholds, LatencyThresholds):
        return {key: thresholds.of(key) for key in INDICATORS}
    return {"": thresholds}


def over_the_limit(days: Iterable[Day], thresholds: AnyThresholds) -> list[Day]:
    def within(day: Day, key: str, limits: Thresholds) -> bool:
        return (seconds := day.seconds(key)) is not None and seconds <= limits.time_limit_seconds

    return [day for day in days if not all(within(day, *each) for each in _by_indicator(thresholds).items())]


def faults(days: Sequence[Day], thresholds: AnyThresholds) -> list[str]:
    found = []
    for key, limits in _by_indicator(thresholds).items():
        times = [day.seconds(key) for day in days]
        found += rules.days_over(INDICATORS[key], times, limits) if key else rules.breaches(times, limits)
    return found


def headroom_percent(days: Sequence[Day], thresholds: AnyThresholds) -> float:
    """That of the indicator with the least."""
    by_indicator = _by_indicator(thresholds).items()
    return min(rules.headroom_percent([day.seconds(key) for day in days], limits) for key, limits in by_indicator)
