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
    still_needed: str


@dataclass(frozen=True)
class Tally:
    result: Result
    counts: tuple[Count, ...]
    voted: int
    parties: int

    @property
    def sentence(self) -> str:
        if self.result == "carried":
            return "The votes cast are enough to carry it."
        return " ".join(count.still_needed for count in self.counts if count.still_needed)


def tally(rule: VotingRule, seats: Sequence[Seat], votes: Mapping[int, str]) -> Tally:
    parties = {seat.party for seat in seats}
    choices = [votes.get(party) for party in parties]
    if rule.method == "qualified":
        colleges = {name: [seat for seat in seats if seat.college == college] for college, name in COLLEGES.items()}
        counts = tuple(_qualified_majority(name, own, votes) for name, own in colleges.items() if own)
    elif rule.method == "simple":
        counts = (_simple_majority(choices, rule.quorum_percent),)
    else:
        counts = (_unanimity(choices),)
    results = {count.result for count in counts}
    result: Result = "no_quorum" if "no_quorum" in results else "carried" if results == {"carried"} else "failed"
    return Tally(result, counts, voted=len(choices) - choices.count(None), parties=len(parties))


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
    percent = math.floor(1000 * people / population) / 10
    support = f"{_figure(in_favour)} of {_figure(states)} States, with {percent:g}% of the population"

    if states <= ALL_MUST_AGREE_UP_TO:
        attained, lacking = not withholding, f"the support of {_more_states(withholding)}, because all must agree"
    else:
        short_states, short_people = OF_STATES * states - in_favour, OF_POPULATION - people / population
        attained = withholding < BLOCKING_STATES or (short_states <= 0 and short_people <= 0)
        shortfalls = [_more_states(short_states)] * (short_states > 0)
        shortfalls += [f"{math.ceil(1000 * short_people) / 10:g}% more of the population"] * (short_people > 0)
        lacking = (
            f"the support of {' and '.join(shortfalls)}, "
            f"or else for the States that withhold it to fall from {_figure(withholding)} to below {BLOCKING_STATES}"
        )

    needs = [] if attained else [lacking]
    if present < states / 2:
        needs.insert(0, f"{_more_states(states / 2 - present)} to take part")
    result: Result = "no_quorum" if present < states / 2 else "carried" if attained else "failed"
    return Count(name, support, result, f"Among {name} it needs {', and '.join(needs)}." if needs else "")


def _simple_majority(choices: Sequence[str | None], quorum_percent: int) -> Count:
    absent_allowed = len(choices) - math.ceil(Fraction(quorum_percent, 100) * len(choices))
    short_of_quorum = choices.count(None) - absent_allowed
    short_of_majority = choices.count(AGAINST) + 1 - choices.count(FOR)
    needs = [f"{short_of_quorum} more of the parties to take part"] * (short_of_quorum > 0)
    needs += [f"{short_of_majority} more in favour"] * (short_of_majority > 0)
    result: Result = "no_quorum" if short_of_quorum > 0 else "failed" if needs else "carried"
    return Count("All parties", _by_head(choices), result, f"It needs {', and '.join(needs)}." if needs else "")


def _unanimity(choices: Sequence[str | None]) -> Count:
    short = len(choices) - choices.count(FOR)
    needed = f"It needs {short} more in favour, because all must agree." if short else ""
    return Count("All parties", _by_head(choices), "failed" if short else "carried", needed)


def _by_head(choices: Sequence[str | None]) -> str:
    in_favour, against, abstaining = (choices.count(choice) for choice in (FOR, AGAINST, ABSTAIN))
    return f"{in_favour} for, {against} against and {abstaining} abstaining, of {len(choices)}"


def _more_states(count: Fraction) -> str:
    return f"{_figure(count)} more {'State' if count == 1 else 'States'}"


def _figure(value: Fraction) -> str:
    """Exact, because a rounded figure could seem to meet a threshold that it misses."""
    if 1000 % value.denominator == 0:
        return f"{float(value):g}"
    whole, part = divmod(value, 1)
    return f"{whole} {part}" if whole else str(part)
