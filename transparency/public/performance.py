"""How the production algorithm did, for the whole market. Nothing here is by party or by zone."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import groupby
from statistics import fmean

from django.utils.text import capfirst

from accounts import clock
from assessment.market_data.models import DataSet, ProductionDay, StoredSession
from assessment.monitoring.models import Breach
from assessment.performance.policies import THRESHOLDS
from core.policies import version_on
from coupling.usage import FUNCTIONALITIES
from harness.rules import quality
from harness.rules.verdict import duration
from transparency.public.withholding import Data

LATELY_DAYS = 90
OUTPUTS = ("surplus", "gap", "matched_volume", "mean_price", "paradoxically_rejected")
FIGURES = tuple(dict.fromkeys((*OUTPUTS, *quality.REPORTED)))


def years(algorithm: str) -> list[int]:
    return [day.year for day in ProductionDay.objects.filter(algorithm=algorithm).dates("day", "year", "DESC")]


def days(algorithm: str, year: int | None = None, since: date = date.min) -> list[Data]:
    """Each auction, against the limit of its own day. Made-up figures show only while there are no real ones."""
    rows = ProductionDay.objects.filter(algorithm=algorithm)
    rows = rows.filter(made_up=not rows.filter(made_up=False).exists(), day__range=(since, clock.today()))
    rows = rows.filter(day__year=year) if year else rows
    settings = THRESHOLDS.versions(algorithm)
    found = []
    for row in rows.values("algorithm", "day", "auction", "first_solution_seconds", *FIGURES, "made_up"):
        limit = version_on(row["day"], settings).values.time_limit_seconds
        seconds = row["first_solution_seconds"]
        found.append({**row, "limit_seconds": limit, "within": seconds is not None and seconds <= limit})
    return found


def has_default_limit(algorithm: str, day: date) -> bool:
    return not any(each.starts_on and each.starts_on <= day for each in THRESHOLDS.versions(algorithm))


def time_in_words(day: Data) -> str:
    return "No valid solution" if day["first_solution_seconds"] is None else duration(day["first_solution_seconds"])


def time_unit(found: list[Data]) -> tuple[str, int]:
    """For a chart, with its seconds."""
    return ("minutes", 60) if max(each["limit_seconds"] for each in found) >= 120 else ("seconds", 1)


def summed(found: list[Data]) -> Data:
    times = [each["first_solution_seconds"] for each in found if each["first_solution_seconds"] is not None]
    within = sum(each["within"] for each in found)
    return {
        "auctions": len(found),
        "within": within,
        "within_percent": 1_000 * within // len(found) / 10,  # rounded down, so that a miss never reads as 100%
        "unsolved": len(found) - len(times),
        "mean_seconds": _mean(times),
        "slowest": max(times, default=None),
        **{name: _mean(each[name] for each in found) for name in OUTPUTS},
        "quality": quality.summed(
            quality.of_report([each], solved=each["first_solution_seconds"] is not None) for each in found
        ),
    }


def lately(algorithm: str) -> Data | None:
    found = days(algorithm, since=clock.today() - timedelta(LATELY_DAYS - 1))
    return summed(found) | {"days": LATELY_DAYS, "made_up": found[0]["made_up"]} if found else None


def by_month(found: list[Data]) -> list[Data]:
    months = groupby(found, lambda each: each["day"].replace(day=1))
    return [{"month": month, **summed(list(group))} for month, group in months]


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def data_set_of(algorithm: str, year: int | None = None) -> DataSet | None:
    """The data set that counts or, for a year that it lacks, one that counted earlier."""
    found = DataSet.objects.named().of_market(algorithm)
    if year:
        found = found.filter(pk__in=StoredSession.in_use.filter(delivery_day__year=year).values("data_set"))
    return found.first()


def usage(algorithm: str, year: int | None = None, since: date = date.min) -> list[Data]:
    """Each functionality's mean count for an auction, month by month."""
    if (data_set := data_set_of(algorithm, year)) is None:
        return []
    sessions = data_set.sessions.filter(delivery_day__range=(since, clock.today()))
    sessions = sessions.filter(delivery_day__year=year) if year else sessions
    found = []
    for month, group in groupby(sessions, lambda session: session.delivery_day.replace(day=1)):
        usages = [session.usage for session in group]
        head = {"algorithm": algorithm, "month": month, "sessions": len(usages), "made_up": data_set.made_up}
        for key, name in FUNCTIONALITIES.items():
            if mean := fmean(each.count(key) for each in usages):
                found.append(head | {"functionality": capfirst(name), "mean": round(mean, 1)})
    return found


def breaches(algorithm: str, made_up: bool) -> list[Data]:
    """Their dates only. What was written on them is for the regulators, until the yearly report explains them."""
    found = Breach.objects.standing().filter(algorithm=algorithm, made_up=made_up, kind=Breach.Kind.PERFORMANCE)
    return [dict(each) for each in found.values("began_on", "last_day", "closed_on")]
