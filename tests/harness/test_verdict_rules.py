"""Intervals, growth, headroom and the search for the usage range."""

import math
import random
from datetime import date, timedelta
from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessment.performance.headroom import breaches, headroom_percent
from assessment.studies.range_search import bracket, next_factor
from harness.rules.growth import Growth, effective, trend_percent
from harness.rules.verdict import Thresholds, Timing, in_doubt, judge_scenario

seeded = settings(derandomize=True, deadline=None, max_examples=100)


def noisy(draw, ratio, noise, sessions=4, rounds=4):
    timings = []
    for day in range(sessions):
        times = [[(1 + day) * side * draw.lognormvariate(0, noise) for side in (1, ratio)] for _ in range(rounds)]
        before, after = map(fmean, zip(*times, strict=True))
        timings.append(Timing(str(day), before, after, rounds=tuple(map(tuple, times))))
    return judge_scenario(timings, Thresholds())


@pytest.mark.parametrize("rounds", [2, 8])
def test_the_interval_holds_the_true_rise_as_often_as_it_says_and_is_no_wider_than_it_must_be(rounds):
    draw = random.Random(1)
    intervals = [noisy(draw, 1.3, 0.1, rounds=rounds).interval_percent for _ in range(400)]
    assert fmean(low <= 30 <= high for low, high in intervals) >= 0.98
    assert fmean(high - low for low, high in intervals) < 180 / rounds


def test_a_result_is_marginal_only_near_the_threshold():
    draw = random.Random(2)
    found = {ratio: noisy(draw, ratio, 0.05) for ratio in (1.02, 1.5, 3)}
    assert [(each.marginal, ratio) for ratio, each in found.items()] == [(False, 1.02), (True, 1.5), (False, 3)]
    assert (found[1.02].verdict, found[3].verdict) == ("positive", "negative")


def test_doubt_does_not_matter_once_the_other_scenario_firmly_fails():
    draw = random.Random(2)
    fine, close, slow = (noisy(draw, ratio, 0.05) for ratio in (1.02, 1.5, 3))
    assert in_doubt({"historical": fine, "near_future": close}) == ["near_future"]
    assert in_doubt({"historical": slow, "near_future": close}) == []


def test_a_time_close_to_the_limit_is_marginal():
    timing = Timing("day", 1800, 1799, rounds=((1750, 1700), (1850, 1898)))
    within, slowest, _ = judge_scenario([timing], Thresholds()).criteria
    assert (within.met, within.marginal, slowest.met) == (True, True, True)


@seeded
@given(st.lists(st.floats(1, 5_000), min_size=1, max_size=120))
def test_headroom_is_the_largest_rise_that_keeps_the_thresholds(times):
    room = headroom_percent(times, Thresholds())
    assert breaches([time * (1 + room / 100) * (1 - 1e-7) for time in times], Thresholds()) == []
    assert breaches([time * (1 + (room + 0.11) / 100) for time in times], Thresholds()) != []


def test_a_day_with_no_solution_is_a_breach():
    assert breaches([100.0] * 99 + [None], Thresholds()) == ["1 of 100 sessions had no valid solution."]


def seasonal(days, growth):
    start = date(2024, 1, 1)
    return {start + timedelta(n): (1 + growth) ** (n / 365) * (100 + 40 * math.cos(n / 58.1)) for n in range(days)}


def test_the_trend_is_not_misled_by_the_seasons():
    assert trend_percent(seasonal(547, 0.2)) == pytest.approx(20, abs=0.6)
    assert trend_percent(seasonal(547, 0)) == pytest.approx(0, abs=0.6)
    assert trend_percent(seasonal(400, 0.2)) is None


def test_effective_usage_is_the_mean_of_the_recent_days():
    assert effective({date(2026, 1, 1): 900, date(2026, 6, 1): 10, date(2026, 6, 2): 20}, 90) == 15


def test_growth_compounds_and_follows_the_trend_only_if_told_to():
    factors = {each.product: each.factor for each in Growth().ahead(3)}
    assert factors == pytest.approx({"blocks": 1.728, "curves": 1.331, "complex": 1.331})
    trends = {"blocks": 5.0, "curves": None}
    assert Growth().observing(trends) == Growth()
    assert Growth(follows_trend=True).observing(trends) == Growth(blocks_percent=5, follows_trend=True)


@seeded
@given(st.floats(0.3, 15))
def test_the_search_finds_the_usage_range_to_within_a_tenth(limit):
    adequate = {}
    while factor := next_factor(adequate, 16):
        adequate[factor] = factor <= limit
        assert len(adequate) < 12
    low, high = bracket(adequate)
    assert low <= limit < high <= 1.1 * low
