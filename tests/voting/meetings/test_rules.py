"""Contesting and the order of votes, against trying every case."""

import random
from datetime import date, timedelta
from itertools import product

import pytest

from voting.rules import contesting
from voting.rules.casting import Cast, choices_of, why_not_taken, with_silence
from voting.rules.tally import METHODS, Seat, VotingRule, quorum_in_words, tally

DAY = date(2027, 5, 10)
ENTRIES = ["for", "against", "abstain", "none"]
MILLIONS = [80, 65, 60, 45, 20, 10, 8, 6, 4, 2]
TEN = [Seat(at, f"P{at}", "tso", f"S{at}", people, "1") for at, people in enumerate(MILLIONS)]


def case(chance):
    """Up to four recorded entries, whose last days differ."""
    rule = VotingRule(chance.choice(list(METHODS)), chance.choice([30, 50, 80]))
    seats = TEN[: chance.choice([3, 7, 10])]
    seats = seats + [Seat(at, f"P{at}", "nemo", "S0", 80, "1/2") for at in (0, 1)] * (chance.random() < 0.3)
    parties = sorted({seat.party for seat in seats})
    recorded, keen = chance.sample(parties, chance.randint(1, min(4, len(parties)))), chance.choice([1, 3, 12])
    last_days = {party: DAY + timedelta(chance.randint(-1, 2)) for party in recorded}
    choices = chance.choices(ENTRIES, [keen, 1, 1, 1], k=len(parties))
    return (
        rule,
        seats,
        {party: Cast(choice, "", last_days.get(party)) for party, choice in zip(parties, choices, strict=True)},
    )


def carried(rule, seats, standing):
    return tally(rule, seats, choices_of(standing)).result == "carried"


def can_turn(rule, seats, standing, day):
    free = [party for party, vote in standing.items() if vote.contest_by and vote.contest_by >= day]
    endings = (standing | dict(zip(free, map(Cast, each), strict=True)) for each in product(ENTRIES, repeat=len(free)))
    return any(carried(rule, seats, ending) != carried(rule, seats, standing) for ending in endings)


def test_a_result_is_provisional_exactly_as_long_as_some_contests_could_turn_it():
    chance, seen = random.Random(1), set()
    for _ in range(150):
        rule, seats, standing = case(chance)
        days = [day for day in (DAY + timedelta(at) for at in range(3)) if can_turn(rule, seats, standing, day)]
        assert contesting.provisional_until(rule, seats, standing, DAY) == max(days, default=None)
        seen.add((rule.method, bool(days)))
    assert len(seen) == 2 * len(METHODS)


def test_no_run_of_contests_reopens_a_final_result_or_turns_one_unnoticed():
    chance, reopened = random.Random(2), 0
    for _ in range(400):
        rule, seats, standing = case(chance)
        announced, final = carried(rule, seats, standing), False
        for party in contesting.open_entries(standing, DAY):
            provisional = contesting.provisional_until(rule, seats, standing, DAY)
            assert not (final and provisional)
            final, before, standing = not provisional, standing, standing | {party: Cast(chance.choice(ENTRIES))}
            if contesting.reopens(rule, seats, before, standing):
                assert provisional
                reopened += 1
                break
            assert carried(rule, seats, standing) == announced
    assert reopened > 20


def test_two_parties_can_hold_up_a_result_that_neither_could_turn_alone():
    rule, votes = VotingRule(), {party: Cast("for") for party in range(7)}
    one, both = (votes | dict.fromkeys(parties, Cast("for", "", DAY)) for parties in ([6], [5, 6]))
    assert contesting.provisional_until(rule, TEN, one, DAY) is None
    assert contesting.provisional_until(rule, TEN, both, DAY) == DAY
    first = both | {6: Cast("against")}
    assert not contesting.reopens(rule, TEN, both, first)
    assert contesting.reopens(rule, TEN, first, first | {5: Cast("against")})


@pytest.mark.parametrize(
    ("told_on", "last"),
    [
        ("2027-06-07", "2027-06-14"),
        ("2027-06-05", "2027-06-11"),
        ("2027-05-10", "2027-05-18"),
    ],  # Whit Monday is the 17th
)
def test_five_working_days(told_on, last):
    assert str(contesting.last_day(date.fromisoformat(told_on), 5)) == last


def test_which_vote_replaces_which():
    kinds = {"own": ("", None), "recorded": ("", DAY), "proxy": ("H", None), "recorded proxy": ("H", DAY)}
    replaced = {
        new: {old for old in kinds if not why_not_taken(Cast("for", *kinds[new]), Cast("against", *kinds[old]))}
        for new in kinds
    }
    assert replaced == {
        "own": set(kinds),
        "recorded": {"recorded", "proxy", "recorded proxy"},
        "proxy": {"proxy", "recorded proxy"},
        "recorded proxy": {"recorded", "recorded proxy"},
    }


def test_silence_fills_only_the_gaps():
    assert choices_of(with_silence({1: Cast("abstain")}, [1, 2])) == {1: "abstain", 2: "for"}


def test_the_quorum_is_half_of_the_states():
    found = [quorum_in_words(VotingRule(), TEN, range(count)).partition(":")[0] for count in (4, 5, 6)]
    assert found == ["There is no quorum", "There is a quorum, but too few to carry a motion", "There is a quorum"]
