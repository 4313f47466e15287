from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfc.rules import calendar
from rfc.rules.calendar import FREQUENCIES, Calendar
from rfc.rules.costs import share_costs
from rfc.rules.priority import NATURES, Claim, rank
from rfc.rules.revisions import difference, merge
from tests.coupling.markets import quick

day = date.fromisoformat
NOON = datetime(2027, 1, 1, 12, tzinfo=UTC)


@pytest.mark.parametrize(("windows", "complete_by"), [(2, "2027-06-30"), (4, "2027-09-30")])
def test_a_type_iii_request_is_complete_two_windows_ahead_and_decided_one_ahead(windows, complete_by):
    rules = Calendar(lambda year: windows)
    window = rules.window_of(day("2028-03-15"))
    assert (rules.complete_by(window), rules.decide_by(window)) == (day(complete_by), day("2027-12-31"))


@pytest.mark.parametrize(
    ("issued", "decided", "implemented"),
    [("2027-01-31", "2027-02-28", "2027-03-02"), ("2027-03-01", "2027-03-31", "2027-03-31")],
)
def test_a_type_i_request_has_a_month_or_30_days(issued, decided, implemented):
    assert calendar.type_i_decide_by(day(issued)) == day(decided)
    assert calendar.type_i_implement_by(day(issued)) == day(implemented)


def test_six_months_are_cut_to_the_end_of_the_month():
    assert calendar.implement_by(day("2027-08-31")) == day("2028-02-29")


@quick(200)
@given(st.dates(date(2020, 1, 1), date(2040, 1, 1)), st.lists(st.sampled_from(FREQUENCIES), min_size=3, max_size=3))
def test_the_earliest_go_live_is_in_time_and_the_day_before_is_not(today, frequencies):
    rules = Calendar(lambda year: frequencies[year % 3])
    earliest = rules.earliest_go_live(today)
    assert (
        rules.complete_by(rules.window_of(earliest - calendar.DAY))
        < today
        <= rules.complete_by(rules.window_of(earliest))
    )


def order(*claims):
    return "".join(each.key for each in rank(claims))


def test_priority_goes_by_the_three_paragraphs_in_turn():
    claims = [
        Claim("A", NOON, natures=["products"]),
        Claim("B", NOON, on_roadmap=True, natures=["parameters"]),
        Claim("C", NOON, legal=True, natures=["products"]),
        Claim("D", NOON, urgent=True),
        Claim("E", NOON, legal=True, natures=["coupling"]),
        Claim("F", NOON, natures=["products"], postponed_by_decision=True),
        Claim("G", NOON, natures=["parameters"]),
    ]
    assert order(*claims) == "DECBGFA"
    assert not any(each.needs_review for each in rank(claims))


def test_among_equals_the_earlier_complete_submission_wins_and_says_so():
    claims = [Claim("A", NOON + timedelta(seconds=1)), Claim("B", NOON)]
    assert order(*claims) == "BA"
    assert "earlier complete submission" in rank(claims)[0].explanation


def test_being_postponed_by_the_originator_overrides_the_nature():
    postponed = Claim("A", NOON, natures=["coupling"], postponed_by_originator=True)
    assert order(postponed, Claim("B", NOON, natures=["methodology"]), Claim("C", NOON)) == "BCA"


def test_a_request_of_several_ranks_takes_the_best_and_only_it_can_be_moved():
    several, plain = Claim("A", NOON, natures=["products", "coupling"]), Claim("B", NOON, natures=["parameters"])
    assert [(each.key, each.needs_review) for each in rank([plain, several])] == [("A", True), ("B", False)]
    assert order(replace(several, moved_to=2), plain) == "BA"
    assert order(several, replace(plain, moved_to=1)) == "AB"


@quick(100)
@given(
    st.lists(st.tuples(st.booleans(), st.booleans(), st.sets(st.sampled_from(list(NATURES)))), max_size=6), st.randoms()
)
def test_the_ranking_does_not_depend_on_the_order_given(traits, random):
    claims = [
        Claim(str(n), NOON + timedelta(n), urgent=urgent, legal=legal, natures=sorted(natures))
        for n, (urgent, legal, natures) in enumerate(traits)
    ]
    assert rank(random.sample(claims, len(claims))) == rank(claims)


def test_common_costs_follow_the_cacm_key():
    states, nemos = share_costs(Decimal(800_000), {"X": Decimal(300), "Y": Decimal(100)}, ["1", "2", "3", "4"])
    assert states == {"X": 425_000, "Y": 175_000}
    assert list(nemos.values()) == [50_000] * 4


@quick(100)
@given(st.decimals(0, 10**9, places=2), st.lists(st.integers(1, 600), min_size=1, max_size=27), st.integers(1, 17))
def test_shares_sum_to_the_cent(amount, consumption, nemo_count):
    states, nemos = share_costs(
        amount, {str(n): Decimal(twh) for n, twh in enumerate(consumption)}, list(map(str, range(nemo_count)))
    )
    assert sum(states.values()) + sum(nemos.values()) == amount
    assert max(nemos.values()) - min(nemos.values()) <= Decimal("0.01")


def test_edits_to_different_fields_merge_and_to_the_same_field_clash():
    base = {"a": 0, "b": 0, "c": 0, "d": 0}
    merged, clashes = merge(base, base | {"a": 1, "c": 1, "d": 3}, base | {"b": 2, "c": 2, "d": 3})
    assert (merged, clashes) == ({"a": 1, "b": 2, "c": 1, "d": 3}, ["c"])


def test_a_difference_goes_word_by_word():
    assert difference("ten more blocks", "six more blocks") == [
        ("removed", "ten"),
        ("added", "six"),
        ("same", " more blocks"),
    ]
