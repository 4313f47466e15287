"""The bundled engine's verdict. The rise is that of its count of work, and the limits apply to projected times."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from harness.rules import interval
from harness.rules.projection import Production, seconds_per_work
from harness.rules.verdict import (
    HISTORICAL,
    Criterion,
    Rise,
    ScenarioResult,
    Thresholds,
    Timing,
    limits_of,
    percent_range,
    result_of,
    verdict_of,
)

RISE = "Rise in the count of work"
SURE = 0.9999  # the confidence in the mean on which a trial stops before its last day


@dataclass(frozen=True)
class Draw:
    """The counts of work of one day, with one draw of the made-up orders. None where there was no valid solution."""

    unchanged: float | None  # with no baseline, growth or change
    before: float | None
    after: float | None


@dataclass(frozen=True)
class CountedDay:
    name: str
    draws: Sequence[Draw]
    drawn: bool = False  # a side is not the stored day, so another draw may give other counts

    def mean(self, side: str) -> float | None:
        counts = [getattr(draw, side) for draw in self.draws]
        return fmean(counts) if all(counts) else None

    def over(self, side: str, base: str) -> list[float]:
        """One side's work over another's, in each draw that solved both."""
        pairs = ((getattr(draw, side), getattr(draw, base)) for draw in self.draws)
        return [work / other for work, other in pairs if work and other]


@dataclass(frozen=True)
class Sample:
    days: int  # that the trial has, whether cleared yet or not
    drawn_from: int


def judge_work(
    scenarios: Mapping[str, Sequence[CountedDay]],
    thresholds: Thresholds,
    production: Production,
    sample: Sample | None = None,
) -> dict[str, ScenarioResult]:
    """Without a `sample`, the days given are all that there are."""
    scales, uplift = scales_of(scenarios, thresholds, production)
    return {
        name: _judge(days, thresholds, scales[name], uplift, sample or Sample(len(days), len(days)))
        for name, days in scenarios.items()
    }


def scales_of(
    scenarios: Mapping[str, Sequence[CountedDay]], thresholds: Thresholds, production: Production
) -> tuple[dict[str, list[float]], float]:
    """The seconds that a unit of work stands for, by scenario and day; and the factor by which all were raised.

    That factor is the historical scenario's. One of its own would hide the near future's growth.
    """
    scales = {
        name: seconds_per_work(production, thresholds.assumed_seconds, [(d.name, d.mean("unchanged")) for d in days])
        for name, days in scenarios.items()
    }
    baseline = map(_projected, (day.mean("before") for day in scenarios[HISTORICAL]), scales[HISTORICAL])
    uplift = production.uplift([seconds for seconds in baseline if seconds])
    return {name: [uplift * each for each in scale] for name, scale in scales.items()}, uplift


def _projected(work: float | None, scale: float) -> float | None:
    return round(work * scale, 9) if work and scale else None


def _timing(day: CountedDay, scale: float) -> Timing:
    before, after = day.mean("before"), day.mean("after")
    counts = (round(work) if work else None for work in (before, after))
    return Timing(day.name, _projected(before, scale), _projected(after, scale), *counts)  # type: ignore[arg-type]


def _judge(
    days: Sequence[CountedDay], thresholds: Thresholds, scales: Sequence[float], uplift: float, sample: Sample
) -> ScenarioResult:
    timings = list(map(_timing, days, scales))
    compared = [day for day in days if day.mean("before") and day.mean("after")]
    rise, spreads = _rise(compared, sample), _time_spreads(days)
    limits = limits_of(timings, spreads, thresholds, projected=True)
    if not any(scales) and all(day.mean("after") for day in days):
        limits = tuple(replace(each, found="nothing to project from", met=None, marginal=False) for each in limits)
    result = replace(
        result_of(timings, limits, rise, thresholds),
        unsolved=sum(day.mean("after") is None for day in days),
        by_work=True,
        projected=True,
        uplift=uplift,
        draws=max(len(day.draws) for day in days),
    )
    if len(days) == sample.days:
        return result
    least = [
        None if each.after is None else each.after / uplift / spread
        for each, spread in zip(timings, spreads, strict=True)
    ]
    missed = [*_limits_missed(least, thresholds, sample), _rise_missed(compared, thresholds, sample)]
    return _so_far(result, missed, sample)


def _pairs(days: Iterable[CountedDay]) -> list[interval.Rounds]:
    return [[(draw.before or 0, draw.after or 0) for draw in day.draws] for day in days]


def _rise(days: Sequence[CountedDay], sample: Sample) -> Rise:
    if not days:
        return Rise(RISE, None, 0)
    ratio = sum(day.mean("after") or 0 for day in days) / sum(day.mean("before") or 0 for day in days)
    spread = _rise_spread(days, sample, interval.CONFIDENCE)
    return Rise(RISE, ratio, len(days), percent_range(ratio, spread) if spread and spread > 1 else None, spread is None)


def _rise_spread(days: Sequence[CountedDay], sample: Sample, confidence: float) -> float | None:
    drawn = any(day.drawn and draw.before != draw.after for day in days for draw in day.draws)
    return interval.sample_spread(_pairs(days), sample.drawn_from, confidence, drawn=drawn)


def _time_spreads(days: Sequence[CountedDay]) -> list[float]:
    spread = interval.draw_spread([day.over("after", "unchanged") for day in days if day.drawn])
    return [spread if day.drawn else 1.0 for day in days]


def _limits_missed(least: Sequence[float | None], thresholds: Thresholds, sample: Sample) -> tuple[bool, bool]:
    """Whether each is missed, however fast the days still to come may be."""
    times = [float("inf") if seconds is None else seconds for seconds in least] + [0.0] * (sample.days - len(least))
    return not thresholds.enough_within(times), max(times) > thresholds.longest_seconds


def _rise_missed(days: Sequence[CountedDay], thresholds: Thresholds, sample: Sample) -> bool:
    """Whether the rise is sure to exceed its threshold, before all days are counted.

    The days still to come could have any count, so both the mean and the median must fail beyond doubt. The test of the
    mean assumes that no day is an outlier, and the test of the median assumes nothing.
    """
    if thresholds.increase_percent is None or len(days) < 2:
        return False
    most = 1 + thresholds.increase_percent / 100
    ratio, spread = _rise(days, sample).ratio, _rise_spread(days, sample, SURE)
    failing = sum(min(day.over("after", "before")) > most for day in days)
    return bool(interval.is_majority(failing, len(days)) and ratio and spread and ratio / spread > most)


def _so_far(result: ScenarioResult, missed: Sequence[bool], sample: Sample) -> ScenarioResult:
    """Some days can show that a threshold is missed, but never that it is met."""
    criteria: tuple[Criterion, ...] = tuple(
        replace(each, met=False if sure and each.met is False else None, marginal=False)
        for each, sure in zip(result.criteria, missed, strict=False)
    )
    left = sample.days - result.sessions
    return replace(result, criteria=criteria, verdict=verdict_of(criteria), marginal=False, sessions_left=left)
