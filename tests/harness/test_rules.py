from collections import Counter
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.rules.history import choose_history
from harness.rules.selection import ToAssess, may_accept, select
from harness.rules.verdict import Thresholds, Timing, judge, judge_scenario
from tests.coupling.markets import quick


def verdict(*pairs):
    return judge_scenario([Timing("", before, after) for before, after in pairs], Thresholds())


@pytest.mark.parametrize(
    ("pairs", "failing"),
    [
        ([(100, 150)], []),
        ([(0.1, 0.15)] * 3, []),
        ([(100, 150.01)], ["Rise in the mean time"]),
        ([(1700, 1800)] * 97 + [(1700, 3240)] * 3, []),
        ([(1700, 1800)] * 96 + [(1700, 1801)] * 4, ["Sessions within 30 min"]),
        ([(1700, 1700)] * 99 + [(1700, 3241)], ["Slowest session"]),
        ([(1, 1)] * 99 + [(1, None)], ["Slowest session"]),
        ([(1, 1), (None, 1000)], []),
        ([(None, None)], ["Sessions within 30 min", "Slowest session"]),
    ],
)
def test_each_threshold_holds_to_its_edge(pairs, failing):
    result = verdict(*pairs)
    assert [criterion.name for criterion in result.criteria if criterion.met is False] == failing
    assert result.verdict == ("negative" if failing else "positive")


def test_both_scenarios_must_pass():
    assert judge([verdict((1, 1)), verdict((1, 2))]) == "negative"


def run(extra_seconds, cannot_wait=()):
    """Select, with mean times that add up from a base of 100 s."""
    passes = {}
    while isinstance(step := select(range(len(extra_seconds)), cannot_wait, passes), ToAssess):
        passes |= {members: sum(extra_seconds[rank] for rank in members) <= 50 for members in step.sets}
    return [step.proposals[rank].outcome for rank in range(len(extra_seconds))], step, passes


def test_a_positive_combination_is_accepted_without_more_runs():
    outcomes, _, passes = run([20, 20])
    assert (outcomes, len(passes)) == (["accepted", "accepted"], 1)


def test_requests_are_kept_in_order_of_priority_while_they_fit():
    outcomes, selection, _ = run([30, 60, 25, 15])
    assert outcomes == ["accepted", "amended", "postponed", "accepted"]
    assert not selection.corrective_measure_needed


def test_a_legal_requirement_that_cannot_wait_is_kept_and_calls_for_a_corrective_measure():
    outcomes, selection, _ = run([60, 30, 25, 15], cannot_wait=[0])
    assert outcomes == ["accepted", "postponed", "postponed", "postponed"]
    assert selection.corrective_measure_needed


def test_with_nothing_to_approve_the_matter_is_escalated():
    assert run([60, 70])[1].escalate


@quick(200)
@given(st.lists(st.tuples(st.integers(-30, 80), st.booleans()), min_size=1, max_size=6))
def test_the_proposed_set_may_always_be_accepted_and_holds_all_that_cannot_wait(requests):
    cannot_wait = [rank for rank, (_, urgent) in enumerate(requests) if urgent]
    outcomes, selection, passes = run([seconds for seconds, _ in requests], cannot_wait)
    accepted = frozenset(rank for rank, outcome in enumerate(outcomes) if outcome == "accepted")
    assert accepted >= set(cannot_wait)
    assert may_accept(accepted, cannot_wait, passes)
    assert selection.corrective_measure_needed == (sum(requests[rank][0] for rank in accepted) > 50)


DAYS = [date(2026, 1, 1) + timedelta(days) for days in range(500)]


def test_history_is_the_last_twelve_full_months():
    chosen = choose_history(DAYS, date(2027, 5, 10), seed=1)
    assert (DAYS[chosen.positions[0]], DAYS[chosen.positions[-1]]) == (date(2026, 5, 1), date(2027, 4, 30))
    assert "last twelve full months" in chosen.description


def test_history_that_does_not_cover_a_year_is_used_whole():
    assert choose_history(DAYS[:200], date(2027, 5, 10), seed=1).description.startswith(
        "All 200 sessions that there are"
    )


def test_a_sample_is_seeded_and_spans_seasons_and_weekdays():
    first, again, other = (choose_history(DAYS, date(2027, 5, 10), seed, sample=28) for seed in (1, 1, 2))
    assert first == again != other
    assert set(Counter(DAYS[each].weekday() for each in first.positions).values()) == {4}
    assert set(Counter(DAYS[each].month % 12 // 3 for each in first.positions).values()) == {7}
