import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.rules.latency import INDICATORS, LatencyThresholds, indicators, judge_latencies, speed_up, waits
from harness.rules.verdict import Timing


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 3), st.floats(0, 3)), min_size=1, max_size=30))
def test_waits_are_those_of_a_plain_queue(events):
    gaps, seconds = np.array(events).T
    arrivals, free_at, expected = gaps.cumsum() - 50, -np.inf, []
    for arrival, needed in zip(arrivals, seconds, strict=True):
        expected.append(max(free_at - arrival, 0))
        free_at = max(free_at, arrival) + needed
    assert waits(arrivals, seconds) == pytest.approx(expected, abs=1e-9)


def test_an_order_waits_for_the_outputs_of_all_before_it_and_only_orders_count():
    at_once, matched, published = np.zeros(3), np.array([9.0, 1, 1]), np.array([10.0, 3, 3])
    found = indicators(at_once, matched, published, is_order=np.array([False, True, True]))
    # The two orders are matched after 11 and 14 seconds, and published after 13 and 16.
    assert found == pytest.approx({"order_95": 13.85, "order_995": 13.985, "output_95": 15.85, "output_995": 15.985})


def test_the_busiest_minute_sets_the_pace_and_a_day_is_never_slowed():
    times = np.array([0.0, 100, 130, 159, 161, 500])
    assert speed_up(times, peak_per_second=1) == 20
    assert speed_up(times, peak_per_second=0.01) == 1


@pytest.mark.parametrize("key", INDICATORS)
@pytest.mark.parametrize(
    ("before", "after", "failing"),
    [(0.4, 0.8, []), (0.4, 0.81, ["rise"]), (1.0, 1.0, []), (1.0, 1.01, ["slowest day"]), (0.4, None, ["slowest day"])],
)
def test_each_indicator_has_its_own_limit_and_rise(key, before, after, failing):
    limit = LatencyThresholds().by_indicator[key].time_limit_seconds
    timings = {each: [Timing("day", 0.1, 0.1)] for each in INDICATORS}
    timings[key] = [Timing("day", before * limit, after and after * limit)]
    result = judge_latencies(timings, LatencyThresholds())
    assert [each.name for each in result.criteria if each.met is False] == [
        f"{INDICATORS[key]}: {end}" for end in failing
    ]
    assert result.verdict == ("negative" if failing else "positive")
