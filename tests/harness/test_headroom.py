import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.rules.headroom import used_percent
from harness.rules.latency import INDICATORS, LatencyThresholds, judge_latencies
from harness.rules.verdict import Thresholds, Timing, judge_scenario


def used(pairs, thresholds):
    result = judge_scenario([Timing(str(day), *pair) for day, pair in enumerate(pairs)], thresholds)
    return result.verdict, used_percent(result, thresholds)


@pytest.mark.parametrize(
    ("pairs", "percent"),
    [
        ([(100, 130)], 60),  # 30 of the 50% rise
        ([(100, 160)], 120),
        ([(100, 90)], 0),
        ([(1600, 1750)], 75),  # 150 of the 200 s to the limit, though the rise is only 9%
        ([(600, 720), (1400, 1960)], 140),
        ([(1900, 1900)], math.inf),  # the baseline left none
        ([(100, 100), (100, None)], math.inf),
    ],
)
def test_the_nearest_threshold_decides(pairs, percent):
    assert used(pairs, Thresholds())[1] == pytest.approx(percent)


def test_continuous_trading_is_held_to_the_indicator_that_rises_most():
    timings = {key: [Timing("a day", 0.1, 0.18 if key == "output_995" else 0.11)] for key in INDICATORS}
    assert used_percent(judge_latencies(timings, LatencyThresholds()), LatencyThresholds()) == pytest.approx(80)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.lists(st.tuples(st.integers(1, 40), st.none() | st.integers(1, 40)), min_size=1, max_size=8),
    st.sampled_from([0, 50, 97, 100]),
    st.sampled_from([None, 0, 50]),
)
def test_more_than_all_is_used_exactly_when_it_fails(pairs, within, increase):
    verdict, percent = used(pairs, Thresholds(20, within, 180, increase))
    assert percent >= 0
    assert (percent > 100) == (verdict == "negative")
