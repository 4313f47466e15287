"""The production algorithm's indicators, as those who operate it report them."""

from datetime import date, timedelta
from typing import Any

from django.db.models import Max, QuerySet

from accounts import clock
from assessment.market_data.models import DAILY_FIGURES, ProductionDay, TradingDay
from assessment.performance import failing_sessions
from assessment.performance.policies import LATENCY, THRESHOLDS, thresholds_of
from assessment.usage.policies import MONITORING
from core.memo import remembered
from harness.kinds import kind_of

Day = ProductionDay | TradingDay
LONG_AGO = date(1900, 1, 1)  # before any setting, and any day on record


def on_record(algorithm: str, made_up: bool) -> QuerySet[Any]:
    """Made-up figures never mix with real ones."""
    return DAILY_FIGURES[kind_of(algorithm)].objects.filter(algorithm=algorithm, made_up=made_up)


@remembered
def times(algorithm: str, made_up: bool) -> dict[str, float | None]:
    """Of each auction, by the name that its session has."""
    rows = on_record(algorithm, made_up).values_list("day", "auction", "first_solution_seconds")
    return {f"{day} {auction}".strip(): seconds for day, auction, seconds in rows}


def struck_out(algorithm: str) -> QuerySet[Any]:
    rows = DAILY_FIGURES[kind_of(algorithm)].entries.filter(algorithm=algorithm).exclude(struck_out_on=None)
    return rows.order_by("-struck_out_on", "-day", "-pk")


def recent_days(algorithm: str, made_up: bool, until: date | None = None) -> list[Day]:
    """The recent historical set."""
    rows = on_record(algorithm, made_up)
    until = until or rows.aggregate(day=Max("day"))["day"]
    if until is None:
        return []
    return list(
        rows.filter(day__lte=until, day__gt=until - timedelta(MONITORING.in_force(algorithm).values.recent_days))
    )


def failures(algorithm: str, made_up: bool) -> list[failing_sessions.Failure]:
    if not (record := list(on_record(algorithm, made_up))):
        return []
    return list(failing_sessions.failures(record, _regimes(algorithm, max(record[-1].day, clock.today()))))


def _regimes(algorithm: str, until: date) -> list[failing_sessions.Regime]:
    starts = {each.starts_on for policy in (THRESHOLDS, LATENCY, MONITORING) for each in policy.versions(algorithm)}
    regimes: list[failing_sessions.Regime] = []
    for day in [LONG_AGO, *sorted(day for day in starts if day and day <= until)]:
        settings = thresholds_of(algorithm, clock.end_of(day)).values, MONITORING.on(algorithm, day).values.recent_days
        if not regimes or settings != (regimes[-1].thresholds, regimes[-1].recent_days):
            regimes.append(failing_sessions.Regime(day, *settings))
    return regimes
