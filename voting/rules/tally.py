"""Counting votes. Art. 19(9) leaves the rule to contracts; the default is the qualified majority of CACM Art. 9(2)."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from core.wording import counted

FOR, AGAINST, ABSTAIN = "for", "against", "abstain"
COLLEGES = {"nemo": "NEMOs", "tso": "TSOs"}
METHODS = {
    "qualified": "Qualified majority, among NEMOs and among TSOs",
    "simple": "Simple majority of the parties, with a quorum",
    "unanimity": "Unanimity",
}

OF_STATES, OF_POPULATION = 55, 65  # per cent
BLOCKING_STATES = 4
ALL_MUST_AGREE_UP_TO = 5

Result = Literal["carried", "failed", "no_quorum"]


@dataclass(frozen=True)
class VotingRule:
    method: str = "qualified"
    quorum_percent: int = 50  # of the parties, for a simple majority
    contest_days: int = 5  # working days in which a party may contest a vote that was recorded for it
    silence_allowed: bool = False  # whether a written procedure may run under “silence is consent”

    def __str__(self) -> str:
        if self.method == "unanimity":
            return "Every party must vote for it."
        if self.method == "simple":
            return f"More parties must vote for it than against, and {self.quorum_percent}% of them must take part."
        return (
            "Among NEMOs, and again among TSOs, it needs 55% of the States and 65% of their population, or else fewer "
            "than four States withholding support. Half of the States must take part. "
            "With five or fewer, all must agree."
        )


@dataclass(frozen=True)
class Seat:
    """A party's part of one State's vote."""

    party: int
    party_name: str
    college: str
    state: str
    population: int
    share: str  # an exact fraction, such as "1/3"


@dataclass(frozen=True)
class Count:
    """One body of voters: a college, or all the parties."""

    name: str
    support: str
    result: Result


@dataclass(frozen=True)
class Tally:
    result: Result
    counts: tuple[Count, ...]
    voted: int
    parties: int

    def cut_short(self) -> "Tally":
        """Of a motion that was blocked while more parties could still have come: no quorum was missed."""
        counts = tuple(each if each.result == "carried" else replace(each, result="failed") for each in self.counts)
        return replace(self, result="failed", counts=counts)


def tally(rule: VotingRule, seats: Sequence[Seat], votes: Mapping[int, str]) -> Tally:
    choices = [votes.get(party) for party in {seat.party for seat in seats}]
    if rule.method == "qualified":
        counts = tuple(_qualified_majority(college, votes) for college in _colleges(tuple(seats)))
    else:
        counts = (_by_head(rule, choices),)
    results = {count.result for count in counts}
    result = _result(quorate="no_quorum" not in results, attained=results == {"carried"})
    return Tally(result, counts, voted=len(choices) - choices.count(None), parties=len(choices))


def _carrying(rule: VotingRule, seats: Sequence[Seat]) -> Callable[[Mapping[int, str]], bool]:
    """Whether some votes would carry a motion. It builds no text, so it is cheap to call many times."""
    if rule.method != "qualified" or not seats:
        return lambda votes: tally(rule, seats, votes).result == "carried"
    colleges = _colleges(tuple(seats))
    return lambda votes: all(college.result(votes) == "carried" for college in colleges)


def enough_to_carry(rule: VotingRule, seats: Sequence[Seat], votes: Mapping[int, str]) -> list[str]:
    """Parties whose support would carry the motion, with none redundant. Those yet to vote are asked first."""
    names = {seat.party: seat.party_name for seat in seats if votes.get(seat.party) != FOR}
    colleges = _colleges(tuple(seats))
    size = {party: sum(each.weights.get(party, (0, 0))[1] for each in colleges) for party in names}
    needed, carries = set(names), _carrying(rule, seats)
    for party in sorted(names, key=lambda party: (party not in votes, size[party], names[party])):
        if carries({**votes, **dict.fromkeys(needed - {party}, FOR)}):
            needed.remove(party)
    return sorted(names[party] for party in needed)


def is_settled(rule: VotingRule, seats: Sequence[Seat], votes: Mapping[int, str]) -> bool:
    """Whether it passes or fails alike, however the missing parties vote or stay away."""
    return not could_change(rule, seats, votes, {seat.party for seat in seats} - set(votes))


def could_change(rule: VotingRule, seats: Sequence[Seat], votes: Mapping[int, str], in_doubt: Collection[int]) -> bool:
    """Whether the parties `in_doubt` could together change the result, each by any vote or by none.

    A vote in favour never harms a motion, and a motion fails only for lack of a quorum or of a majority. So it is
    enough to try three cases: none of them votes, all vote for, and all vote against.
    """
    firm = {party: choice for party, choice in votes.items() if party not in in_doubt}
    endings = [firm, firm | dict.fromkeys(in_doubt, FOR), firm | dict.fromkeys(in_doubt, AGAINST)]
    return len(set(map(_carrying(rule, seats), endings))) > 1


def quorum_in_words(rule: VotingRule, seats: Sequence[Seat], attending: Collection[int]) -> str:
    """What these parties could decide, if no other voted."""
    count = tally(rule, seats, dict.fromkeys(attending, FOR))
    parts = [f"{count.voted} of {counted(count.parties, 'party', 'parties')} take part"]
    for college in _colleges(tuple(seats)) if rule.method == "qualified" else ():
        states, _ = college.in_favour(dict.fromkeys(attending, FOR))
        there, of = (_figure(Fraction(each, college.unit)) for each in (states, college.states))
        parts.append(f"the {college.name} hold {there} of {of} {'State' if of == '1' else 'States'}")
    finding = {
        "carried": "There is a quorum",
        "failed": "There is a quorum, but too few to carry a motion",
        "no_quorum": "There is no quorum",
    }
    return f"{finding[count.result]}: {'; '.join(parts)}."


class Share(NamedTuple):
    college: str
    of: str
    percent: int  # rounded down, so that it never seems to meet a threshold that it misses
    needed: int


def shares_in_favour(rule: VotingRule, seats: Sequence[Seat], votes: Mapping[int, str]) -> list[Share]:
    """The shares of States and of population in favour, for a qualified majority."""
    found = []
    for college in _colleges(tuple(seats)) if rule.method == "qualified" else ():
        states, people = college.in_favour(votes)
        found += [
            Share(college.name, of, 100 * part // whole, 100 if college.all_must_agree else needed)
            for of, part, whole, needed in (
                ("States", states, college.states, OF_STATES),
                ("population", people, college.population, OF_POPULATION),
            )
        ]
    return found


def electorate_faults(seats: Sequence[Seat]) -> list[str]:
    faults = []
    for college, name in COLLEGES.items():
        totals: dict[str, Fraction] = {}
        for seat in seats:
            if seat.college == college:
                totals[seat.state] = totals.get(seat.state, Fraction(0)) + Fraction(seat.share)
        if not totals:
            faults.append(f"No {name} have a vote.")
        faults += [
            f"The {name}' shares of {state} add up to {total}, not 1." for state, total in totals.items() if total != 1
        ]
    return faults


@dataclass(frozen=True)
class _College:
    """Weights are scaled by `unit` to integers, which are as exact as fractions, and quicker."""

    name: str
    unit: int
    weights: dict[int, tuple[int, int]]  # each party's States and population
    states: int
    population: int

    @property
    def all_must_agree(self) -> bool:
        return self.states <= ALL_MUST_AGREE_UP_TO * self.unit

    def in_favour(self, votes: Mapping[int, str]) -> tuple[int, int]:
        return _summed(weight for party, weight in self.weights.items() if votes.get(party) == FOR)

    def result(self, votes: Mapping[int, str]) -> Result:
        present = sum(states for party, (states, _) in self.weights.items() if party in votes)
        in_favour, people = self.in_favour(votes)
        withholding = self.states - in_favour  # abstaining and not voting both withhold support
        if self.all_must_agree:
            attained = not withholding
        else:
            double_majority = (
                100 * in_favour >= OF_STATES * self.states and 100 * people >= OF_POPULATION * self.population
            )
            attained = double_majority or withholding < BLOCKING_STATES * self.unit
        return _result(quorate=2 * present >= self.states, attained=attained)


def _summed(weights: Iterable[tuple[int, int]]) -> tuple[int, int]:
    states, people = zip((0, 0), *weights, strict=True)
    return sum(states), sum(people)


@lru_cache(maxsize=32)
def _colleges(seats: tuple[Seat, ...]) -> list[_College]:
    shares = [Fraction(seat.share) for seat in seats]
    unit, found = math.lcm(*(share.denominator for share in shares)), []
    for college, name in COLLEGES.items():
        weights: dict[int, tuple[int, int]] = {}
        for seat, share in zip(seats, shares, strict=True):
            if seat.college == college:
                part = int(share * unit)
                weights[seat.party] = _summed([weights.get(seat.party, (0, 0)), (part, part * seat.population)])
        if weights:
            found.append(_College(name, unit, weights, *_summed(weights.values())))
    return found


def _qualified_majority(college: _College, votes: Mapping[int, str]) -> Count:
    in_favour, people = college.in_favour(votes)
    states, percent = Fraction(college.states, college.unit), 1000 * people // college.population / 10
    of_states = f"{_figure(states)} {'State' if states == 1 else 'States'}"
    support = f"{_figure(Fraction(in_favour, college.unit))} of {of_states} in favour"
    return Count(college.name, f"{support}, with {percent:g}% of the population", college.result(votes))


def _by_head(rule: VotingRule, choices: Sequence[str | None]) -> Count:
    in_favour, against, abstaining = (choices.count(choice) for choice in (FOR, AGAINST, ABSTAIN))
    if rule.method == "unanimity":
        result = _result(quorate=True, attained=in_favour == len(choices))
    else:
        quorate = 100 * (in_favour + against + abstaining) >= rule.quorum_percent * len(choices)
        result = _result(quorate=quorate, attained=in_favour > against)
    return Count(
        "All parties", f"{in_favour} for, {against} against and {abstaining} abstaining, of {len(choices)}", result
    )


def _result(*, quorate: bool, attained: bool) -> Result:
    return "no_quorum" if not quorate else "carried" if attained else "failed"


def _figure(value: Fraction) -> str:
    """Exact, because a rounded figure could seem to meet a threshold that it misses."""
    if 1000 % value.denominator == 0:
        return f"{float(value):g}"
    whole, part = divmod(value, 1)
    return f"{whole} {part}" if whole else str(part)
