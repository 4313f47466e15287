"""Contesting a vote that the secretariat recorded. Art. 19(9) leaves this to contracts.

A party that contests says what its vote was, and that replaces the entry. So a result is provisional while the entries
that are still open could, all together, change it; and the contest that does change it reopens the motion.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TypeAlias

from voting.rules.casting import Cast, choices_of
from voting.rules.tally import Seat, VotingRule, could_change, tally

Standing: TypeAlias = Mapping[int, Cast]


def last_day(told_on: date, working_days: int) -> date:
    """We count Belgium's working days, as deadlines run on Brussels time."""
    import holidays  # slow to import, and few requests need it

    return holidays.country_holidays("BE").get_nth_working_day(told_on, working_days)


def open_entries(standing: Standing, day: date) -> dict[int, date]:
    """The parties that may still contest, each with its last day."""
    return {party: vote.contest_by for party, vote in standing.items() if vote.contest_by and day <= vote.contest_by}


def provisional_until(rule: VotingRule, seats: Sequence[Seat], standing: Standing, day: date) -> date | None:
    """The last day on which contests could change the result, if nobody confirms meanwhile. None once it is final."""
    choices, entries = choices_of(standing), open_entries(standing, day)
    for last in sorted(set(entries.values()), reverse=True):
        if could_change(rule, seats, choices, open_entries(standing, last)):
            return last
    return None


def reopens(rule: VotingRule, seats: Sequence[Seat], before: Standing, after: Standing) -> bool:
    """Falling short of the quorum and of the majority are the same result: the motion is not carried."""
    return len({tally(rule, seats, choices_of(votes)).result == "carried" for votes in (before, after)}) > 1
