"""Performance, output and usage over time, as tables and charts (Art. 8(1))."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from operator import attrgetter, methodcaller
from statistics import fmean
from typing import Any

from django.db.models import Max

from accounts import clock
from assessment.market_data.models import ProductionDay, TradingDay
from assessment.performance.headroom import faults, least_headroom_percent, over_the_limit
from assessment.performance.policies import thresholds_of
from assessment.performance.production import Day, on_record, recent_days
from assessment.studies.usage_range import range_of, range_study
from assessment.usage.history import LOOK_BACK, Line, UsageHistory
from core.web.charts import Chart, chart
from harness.kinds import AUCTIONS, STREAMS, AnyKind, kind_of
from harness.rules import quality
from harness.rules.functionalities import FUNCTIONALITIES
from harness.rules.latency import INDICATORS, LatencyThresholds
from harness.rules.verdict import Thresholds

OUTPUTS = {
    "surplus": ("Economic surplus", "EUR"),
    "matched_volume": ("Matched volume", "MWh"),
    "paradoxically_rejected": ("Paradoxically rejected orders", "Orders"),
    "mean_price": ("Mean price", "EUR/MWh"),
}
TRADING_OUTPUTS = {
    "orders": ("Orders", "Orders"),
    "trades": ("Trades", "Trades"),
    **{name: OUTPUTS[name] for name in ("matched_volume", "mean_price")},
}


def production(algorithm: str, made_up: bool) -> dict[str, Any] | None:
    rows = on_record(algorithm, made_up)
    if not (newest := rows.aggregate(day=Max("day"))["day"]):
        return None
    days, setting = list(rows.filter(day__gt=newest - LOOK_BACK)), thresholds_of(algorithm)
    recent, thresholds = recent_days(algorithm, made_up), setting.values
    kind = kind_of(algorithm)
    summarise, outputs = FIGURES[kind]
    time_charts = [
        _over_time(days, methodcaller("seconds", key), name, "Seconds", thresholds.by_indicator[key].time_limit_seconds)
        for key, name in kind.indicators.items()
    ]
    by_month = defaultdict(list)
    for day in days:
        by_month[day.day.replace(day=1)].append(day)
    return {
        "made_up": made_up,
        "recent": summarise(recent, thresholds) | {"from": recent[0].day, "to": recent[-1].day},
        "headroom_percent": least_headroom_percent(recent, thresholds),
        "faults": faults(recent, thresholds),
        "time_limit_seconds": thresholds.time_limit_seconds,
        "threshold_version": setting.label,
        "months": [{"month": month, **summarise(each, thresholds)} for month, each in reversed(by_month.items())],
        "time_chart": time_charts[0],
        "other_time_charts": time_charts[1:],
        "quality_charts": _quality_charts(days, by_month) if kind is AUCTIONS else [],
        "output_charts": [
            _over_time(days, attrgetter(name), *words)
            for name, words in outputs.items()
            if any(getattr(day, name) is not None for day in days)
        ],
    }


def _latencies(days: Sequence[TradingDay], thresholds: LatencyThresholds) -> dict[str, Any]:
    indicators = [
        {
            "key": key,
            "name": name,
            "mean_seconds": fmean(day.seconds(key) for day in days),
            "slowest_seconds": max(day.seconds(key) for day in days),
            "limit_seconds": thresholds.by_indicator[key].time_limit_seconds,
        }
        for key, name in INDICATORS.items()
    ]
    return {"days": len(days), "days_over": len(over_the_limit(days, thresholds)), "indicators": indicators}


def _solution_times(days: Sequence[ProductionDay], thresholds: Thresholds) -> dict[str, Any]:
    def known(name: str) -> list[float]:
        return [value for day in days if (value := getattr(day, name)) is not None]

    times = known("first_solution_seconds")
    return {
        "sessions": len(days),
        "unsolved": len(days) - len(times),
        "within_percent": 100 * sum(seconds <= thresholds.time_limit_seconds for seconds in times) / len(days),
        "mean_seconds": fmean(times) if times else None,
        "slowest_seconds": max(times, default=None),
        **{name: fmean(known(name)) if known(name) else None for name in (*OUTPUTS, "gap")},
        "quality": quality.summed(day.quality for day in days),
    }


def _quality_charts(days: Sequence[ProductionDay], by_month: Mapping[date, Sequence[ProductionDay]]) -> list[Chart]:
    """Of what was reported. One day's second run is a yes or a no, so that share is drawn by month."""
    charts = []
    for key, name in quality.AMOUNTS.items():
        figure = attrgetter(f"quality.{key}")
        # Without the days between, as a run in extended time may be made only once a week.
        if reported := [day for day in days if figure(day) is not None]:
            charts.append(_over_time(reported, figure, name, "EUR"))
    shares = {month: quality.summed(day.quality for day in each)[quality.SAME] for month, each in by_month.items()}
    if known := {month: share["value"] for month, share in shares.items() if share["sessions"]}:
        name = quality.NAMES[quality.SAME]
        charts.append(chart("lines", name, "% in each month", known, {name: known.values()}))
    return charts


# For each kind of market: what sums up its days, and the outputs that it reports.
FIGURES: dict[AnyKind, tuple[Callable[..., dict[str, Any]], dict[str, tuple[str, str]]]] = {
    AUCTIONS: (_solution_times, OUTPUTS),
    STREAMS: (_latencies, TRADING_OUTPUTS),
}


def _over_time(
    days: Sequence[Day], figure: Callable[[Day], float | None], title: str, unit: str, limit: float | None = None
) -> Chart:
    by_auction: dict[str, dict[date, float | None]] = defaultdict(dict)
    for day in days:
        by_auction[getattr(day, "auction", "") or title][day.day] = figure(day)
    dates = sorted({day.day for day in days})
    series = {auction: map(values.get, dates) for auction, values in sorted(by_auction.items())}
    return chart("lines", title, unit, dates, series, {"Time limit": limit} if limit else {})


def usage(history: UsageHistory) -> dict[str, Any]:
    study = range_study(history.data_set)
    found, lines = range_of(study), history.lines()
    return {
        "recent_days": history.recent_days,
        "until": history.newest.delivery_day if history.newest else None,
        "growth_version": history.growth_label,
        "range_found_on": clock.day_of(study.started_at) if study and found.counts else None,
        "range_is_lower_bound": found.at_least,
        "lines": [
            row(line)
            | {
                "range": found.counts.get(line.key),
                "exceeded": found.is_exceeded(line.key, line.effective),
                "is_functionality": line.key in FUNCTIONALITIES,
            }
            for line in lines
        ],
        "charts": [usage_chart(history, line) for line in lines if line.key in FUNCTIONALITIES],
    }


def row(line: Line) -> dict[str, Any]:
    return vars(line) | {"anticipated": line.anticipated}


def usage_chart(history: UsageHistory, line: Line) -> Chart:
    series = history.series(line.key)
    return chart(
        "lines", line.name, f"In a {history.data_set.kind.words.day}", series, {"Effective usage": series.values()}
    )
