"""Counting votes. Art. 19(9) leaves the rule to contracts; the default is the qualified majority of CACM Art. 9(2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

FOR, AGAINST, ABSTAIN = "for", "against", "abstain"
COLLEGES = {"nemo": "NEMOs", "tso": "TSOs"}
METHODS = {
    "qualified": "Qualified majority, among NEMOs and among TSOs",
    "simple": "Simple majority of the parties, with a quorum",
    "unanimity": "Unanimity",
}

OF_STATES, OF_POPULATION = Fraction(55, 100), Fraction(65, 100)
BLOCKING_STATES = 4
ALL_MUST_AGREE_UP_TO = 5

Result = Literal["carried", "failed", "no_quorum"]


@dataclass(frozen=True)
class VotingRule:
    method: str = "qualified"
    quorum_percent: int = 50  # of the parties, for a simple majority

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


def tally(rule: VotingRule, seats: Sequence[Seat], votes: Mapping[int, str]) -> Tally:
    choices = [votes.get(party) for party in {seat.party for seat in seats}]
    if rule.method == "qualified":
        colleges = {name: [seat for seat in seats if seat.college == college] for college, name in COLLEGES.items()}
        counts = tuple(_qualified_majority(name, own, votes) for name, own in colleges.items() if own)
    else:
        counts = (_by_head(rule, choices),)
    results = {count.result for count in counts}
    result = _result(quorate="no_quorum" not in results, attained=results == {"carried"})
    return Tally(result, counts, voted=len(choices) - choices.count(None), parties=len(choices))


def enough_to_carry(rule: VotingRule, seats: Sequence[Seat], votes: Mapping[int, str]) -> list[str]:
    """Parties whose support would carry the motion, none of them spare. Those yet to vote are asked first."""
    names = {seat.party: seat.party_name for seat in seats if votes.get(seat.party) != FOR}
    size = {
        party: sum(Fraction(seat.share) * seat.population for seat in seats if seat.party == party) for party in names
    }
    needed = set(names)
    for party in sorted(names, key=lambda party: (party not in votes, size[party], names[party])):
        if tally(rule, seats, {**votes, **dict.fromkeys(needed - {party}, FOR)}).result == "carried":
            needed.remove(party)
    return sorted(names[party] for party in needed)


def is_settled(rule: VotingRule, seats: Sequence[Seat], votes: Mapping[int, str]) -> bool:
    """Whether it passes or fails alike, however the missing parties vote or stay away."""
    missing = {seat.party for seat in seats} - set(votes)
    endings = [votes, {**votes, **dict.fromkeys(missing, FOR)}, {**votes, **dict.fromkeys(missing, AGAINST)}]
    return len({tally(rule, seats, ending).result == "carried" for ending in endings}) == 1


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


def _qualified_majority(name: str, seats: Sequence[Seat], votes: Mapping[int, str]) -> Count:
    def weigh(chosen: Sequence[Seat]) -> tuple[Fraction, Fraction]:
        shares = [(Fraction(seat.share), seat.population) for seat in chosen]
        return Fraction(sum(share for share, _ in shares)), Fraction(sum(share * people for share, people in shares))

    states, population = weigh(seats)
    present, _ = weigh([seat for seat in seats if seat.party in votes])
    in_favour, people = weigh([seat for seat in seats if votes.get(seat.party) == FOR])
    withholding = states - in_favour  # abstaining and not voting both withhold support
    if states <= ALL_MUST_AGREE_UP_TO:
        attained = not withholding
    else:
        double_majority = in_favour >= OF_STATES * states and people >= OF_POPULATION * population
        attained = double_majority or withholding < BLOCKING_STATES
    percent = math.floor(1000 * people / population) / 10
    of_states = f"{_figure(states)} {'State' if states == 1 else 'States'}"
    support = f"{_figure(in_favour)} of {of_states} in favour, with {percent:g}% of the population"
    return Count(name, support, _result(quorate=present >= states / 2, attained=attained))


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
