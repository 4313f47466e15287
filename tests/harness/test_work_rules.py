"""The bundled engine's verdict: the count of work, projected times, the interval, and stopping early."""

import random
from datetime import date, timedelta
from statistics import fmean

import pytest

from harness.rules.history import in_fixed_order
from harness.rules.next_step import Findings
from harness.rules.projection import Production, of_the_same_auctions
from harness.rules.verdict import Thresholds
from harness.rules.work import CountedDay, Draw, Sample, judge_work

NONE_ON_RECORD = Production()


def days(*work, drawn=False):
    """Each is (unchanged, before, after)."""
    return [CountedDay(str(number), [Draw(*each)], drawn) for number, each in enumerate(work)]


def judged(counted, production=NONE_ON_RECORD, sample=None, **thresholds):
    return judge_work({"historical": counted}, Thresholds(**thresholds), production, sample)["historical"]


def test_a_rise_that_passes_still_fails_on_the_projected_times():
    result = judged(days((10, 10, 12), (20, 20, 28)), Production({"0": 600, "1": 1_400}, 1_000))
    within, slowest, rise = result.criteria
    assert [each.after for each in result.timings] == [720, 1_960]
    assert (rise.found, rise.met, within.found, within.met, slowest.met) == ("+33.3%", True, "1 of 2", False, True)
    assert (result.verdict, result.marginal, slowest.found) == ("negative", False, "32.7 min")
    assert all("projected" in each.name for each in (within, slowest))


@pytest.mark.parametrize(
    ("production", "expected"),
    [
        (Production({"0": 300}, 100), [450, 150]),
        (Production({"0": None}, 100), [150, 150]),
        (NONE_ON_RECORD, [202.5, 202.5]),
    ],
)
def test_a_day_with_no_time_takes_the_recent_mean_and_with_none_the_assumed_time(production, expected):
    assert [each.after for each in judged(days((10, 10, 15), (40, 40, 60)), production).timings] == expected


def test_a_slower_present_raises_every_projection_and_growth_comes_on_top():
    scenarios = {"historical": days((10, 20, 22)), "near_future": days((10, 30, 33))}
    found = judge_work(scenarios, Thresholds(), Production({"0": 100}, recent_mean=600))
    assert [(each.mean_before_seconds, each.mean_after_seconds) for each in found.values()] == [(600, 660), (900, 990)]
    assert found["near_future"].uplift == 3
    assert judge_work(scenarios, Thresholds(), Production({"0": 100}, 150))["historical"].mean_before_seconds == 200


def test_two_sessions_of_one_name_keep_their_own_work():
    twins = [CountedDay("day", [Draw(work, work, work)]) for work in (10, 1_000)]
    assert [each.after for each in judged(twins).timings] == [135, 135]


@pytest.mark.parametrize(
    ("work", "verdict"),
    [
        ([(10, 10, None)], "negative"),
        ([(None, None, 10)], "no verdict"),
        ([(None, 10, 10)], "no verdict"),
        ([(None, None, 11), (10, 10, 11)], "positive"),
        ([(None, None, 500), (10, 10, 11)], "negative"),
    ],
)
def test_days_with_no_solution(work, verdict):
    assert judged(days(*work)).verdict == verdict


def test_no_solution_in_one_draw_fails_the_day():
    result = judged([CountedDay("day", [Draw(10, 10, 11), Draw(10, 10, None)], drawn=True)])
    assert (result.verdict, result.marginal, result.unsolved) == ("negative", False, 1)


def drawn_day(draw, size, ratio, draws, noise):
    counts = [Draw(size, size, size * ratio * (1 + draw.gauss(0, noise))) for _ in range(draws)]
    return CountedDay("day", counts, drawn=True)


@pytest.mark.parametrize(("sampled", "draws"), [(10, 1), (10, 3), (40, 1), (40, 3)])
def test_the_interval_holds_the_rise_of_all_days_and_all_draws(sampled, draws):
    draw = random.Random(sampled + draws)
    year = [(draw.uniform(50, 150), draw.gauss(1.3, 0.1)) for _ in range(40)]
    true = 100 * (sum(size * ratio for size, ratio in year) / sum(size for size, _ in year) - 1)
    intervals = []
    for _ in range(100):
        counted = [drawn_day(draw, *each, draws, 0.1) for each in draw.sample(year, sampled)]
        intervals.append(judged(counted, sample=Sample(sampled, len(year))).interval_percent)
    assert fmean(low <= true <= high for low, high in intervals) >= 0.96
    assert fmean(high - low for low, high in intervals) < (40 if sampled == 10 else 16 / draws**0.5)


def test_all_days_with_nothing_made_up_have_an_exact_rise_and_a_sample_of_them_has_not():
    counted = days((10, 10, 12), (10, 10, 17), (10, 10, 15))
    assert (judged(counted).interval_percent, judged(counted).marginal) == (None, False)
    assert judged(counted, sample=Sample(3, 300)).marginal


def test_one_draw_of_one_day_settles_nothing():
    assert Findings({"historical": judged(days((10, 10, 11), drawn=True))}).to_repeat == ["historical"]


def days_wanted(work, production=NONE_ON_RECORD, of=365, **thresholds):
    return Findings({"historical": judged(days(*work), production, Sample(of, of), **thresholds)}).days_wanted


def test_a_trial_stops_only_on_a_failure_that_the_other_days_cannot_mend():
    fine, late, heavy = (10, 10, 11), (10, 10, 140), [(10, 10, 30 + day / 10) for day in range(8)]
    assert days_wanted([fine] * 8) == 16
    assert days_wanted([*[fine] * 7, (10, 10, None)]) == days_wanted([*[fine] * 7, (10, 10, 250)]) == 0
    assert days_wanted([late] * 10 + [fine] * 6, increase_percent=None) == 32
    assert days_wanted([late] * 11 + [fine] * 5, increase_percent=None) == 0
    assert days_wanted(heavy) == 0
    assert days_wanted([*heavy[1:], fine]) == 16
    assert days_wanted([(10, 10, 15.1 + day) for day in range(8)]) == 16


def test_a_few_days_that_pass_do_not_keep_a_clear_failure_running():
    passing, failing = (10, 10, 14.5), (10, 10, 20)
    assert days_wanted([passing] * 2 + [failing] * 14) == days_wanted([passing] * 8 + [failing] * 24) == 0
    assert days_wanted([passing] * 3 + [failing] * 13) == 32


@pytest.mark.parametrize("seed", range(3))
def test_a_year_that_passes_narrowly_is_never_stopped(seed):
    draws = random.Random(seed)
    work = [(10 * draws.lognormvariate(0, 0.3), draws.lognormvariate(0, 0.25)) for _ in range(365)]
    rise = 1.49 * sum(before for before, _ in work) / sum(before * factor for before, factor in work)
    year = [(before, before, before * factor * rise) for before, factor in work]
    for _ in range(10):
        draws.shuffle(year)
        assert all(days_wanted(year[:count]) for count in (8, 16, 32, 64))


def test_a_trial_never_stops_on_an_uplift_that_later_days_may_lower():
    quick_days = Production({str(day): 10 for day in range(8)}, recent_mean=3_000)
    assert days_wanted([(10, 10, 12)] * 8, quick_days) == 16


def test_a_partial_result_calls_no_threshold_met():
    result = judged(days(*[(10, 10, 30)] * 8), sample=Sample(20, 20))
    assert ([each.met for each in result.criteria], result.sessions_left) == ([None, None, False], 12)


def test_the_fixed_order_starts_with_the_largest_day_and_goes_through_the_seasons():
    year = [date(2026, 1, 1) + timedelta(day) for day in range(365)]
    order = in_fixed_order(year, [day == 200 for day in range(365)], seed=1)
    assert (order[0], sorted(order)) == (200, list(range(365)))
    assert {year[position].month % 12 // 3 for position in order[1:5]} == {0, 1, 2, 3}


def test_only_the_times_of_the_sessions_own_intraday_auctions_count():
    times = {"2027-01-01 IDA2": 300.0, "2027-01-01 IDA3": 20.0}
    assert of_the_same_auctions(times, ["2026-05-01 IDA3"]) == {"2027-01-01 IDA3": 20.0}
    assert of_the_same_auctions(times, ["2026-05-01"]) == times
