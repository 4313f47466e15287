from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.coupling.markets import quick
from voting.rules import tribunal
from voting.rules.tally import METHODS, Seat, VotingRule, electorate_faults, enough_to_carry, is_settled, tally

MILLIONS = [80, 65, 60, 45, 20, 10, 8, 6, 4, 2]


def halves(populations, college="nemo", first=0):
    """Each State's vote is split between parties 2n and 2n + 1."""
    return [
        Seat(first + 2 * state + half, f"P{first + 2 * state + half}", college, f"S{state}", population, "1/2")
        for state, population in enumerate(populations)
        for half in (0, 1)
    ]


def result(seats, in_favour, others="against", rule=None):
    votes = {seat.party: "for" if seat.party in in_favour else others for seat in seats}
    return tally(rule or VotingRule(), seats, {party: vote for party, vote in votes.items() if vote}).result


@pytest.mark.parametrize(
    ("in_favour", "expected"),
    [
        pytest.param(range(12), "carried", id="six largest"),
        pytest.param(range(10), "failed", id="five largest"),
        pytest.param(range(8, 20), "failed", id="six smallest"),
        pytest.param(range(6, 20), "carried", id="seven smallest"),
        pytest.param(range(7, 20), "carried", id="six smallest and half of the fourth largest"),
        pytest.param(range(11), "carried", id="five largest and half of the sixth"),
    ],
)
@pytest.mark.parametrize("others", ["against", "abstain", None])
def test_the_qualified_majority(in_favour, others, expected):
    assert result(halves(MILLIONS), in_favour, others) == expected


def test_under_half_of_the_states_is_no_quorum():
    assert result(halves(MILLIONS), range(9), others=None) == "no_quorum"


def test_with_five_states_all_must_agree():
    assert [result(halves(MILLIONS[:5]), range(count)) for count in (9, 10)] == ["failed", "carried"]


def test_nemos_and_tsos_must_each_carry_it():
    seats = halves(MILLIONS) + halves(MILLIONS, "tso", first=20)
    assert [result(seats, range(count)) for count in (30, 32)] == ["failed", "carried"]


def test_thirds_count_exactly():
    seats = [Seat(party, "", "nemo", "S", 1, "1/3") for party in range(3)]
    assert result(seats, range(3)) == "carried"
    assert electorate_faults(seats[:2]) == ["The NEMOs' shares of S add up to 2/3, not 1.", "No TSOs have a vote."]


@pytest.mark.parametrize(
    ("method", "votes", "expected"),
    [
        ("simple", ["for", "abstain"], "carried"),
        ("simple", ["for"], "no_quorum"),
        ("simple", ["for", "against"], "failed"),
        ("unanimity", ["for"] * 4, "carried"),
        ("unanimity", ["for"] * 3 + ["abstain"], "failed"),
    ],
)
def test_the_other_rules(method, votes, expected):
    assert tally(VotingRule(method), halves([1, 1]), dict(enumerate(votes))).result == expected


CHOICES = st.sampled_from(["for", "for", "against", "abstain", None])


@quick(150)
@given(
    st.sampled_from(list(METHODS)),
    st.lists(CHOICES, min_size=14, max_size=14),
    st.lists(CHOICES, min_size=14, max_size=14),
)
def test_what_is_said_to_be_needed_or_settled_is_so(method, cast, late):
    rule, seats = VotingRule(method), halves(MILLIONS[:7])
    votes = {party: vote for party, vote in enumerate(cast) if vote}

    def carried(votes):
        return tally(rule, seats, votes).result == "carried"

    needed = {int(name[1:]) for name in enough_to_carry(rule, seats, votes)}
    assert carried(votes | dict.fromkeys(needed, "for"))
    assert not any(carried(votes | dict.fromkeys(needed - {spare}, "for")) for spare in needed)
    if is_settled(rule, seats, votes):
        assert carried({party: vote for party, vote in enumerate(late) if vote} | votes) == carried(votes)


def test_the_tribunal_has_fifteen_working_days_and_holidays_are_not_among_them():
    assert tribunal.earliest_ruling_deadline(date(2027, 9, 1)) == date(2027, 9, 22)
    assert tribunal.earliest_ruling_deadline(date(2027, 7, 1)) == date(2027, 7, 23)
