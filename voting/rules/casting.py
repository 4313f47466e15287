"""Which votes are taken. A party's own vote always outranks a proxy's or a recorded one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from voting.rules.tally import FOR

NO_VOTE = "none"  # an entry which says that the party gave no vote
DID_NOT_VOTE = "Did not vote"


@dataclass(frozen=True)
class Cast:
    choice: str
    proxy: str = ""  # the party that gives it, if not its own
    contest_by: date | None = None  # of one that the secretariat recorded
    by_silence: bool = False

    def __str__(self) -> str:
        if self.choice == NO_VOTE:
            return DID_NOT_VOTE
        how = f" (by proxy, {self.proxy})" if self.proxy else " (by silence)" * self.by_silence
        return self.choice.capitalize() + how

    @property
    def recorded(self) -> bool:
        return self.contest_by is not None

    @property
    def rank(self) -> tuple[bool, bool]:
        """A party comes before its proxy, and what either casts before the secretariat's record of what it said."""
        return not self.proxy, not self.recorded


def why_not_taken(vote: Cast, standing: Cast | None, *, left_as_shown: bool = False) -> str:
    """Empty if it is. A choice that was only `left_as_shown` on an old page does not undo a colleague's later one."""
    if standing is None or standing == vote or (vote.recorded and standing.recorded):
        return ""
    if vote.rank < standing.rank:
        who = "its proxy" if standing.proxy else "the party"
        return f"{who} has voted itself, and {'a recorded vote' if vote.recorded else 'a proxy'} cannot change that"
    if left_as_shown and vote.proxy == standing.proxy and not standing.recorded:
        return f"it was changed to “{standing}” after your page was loaded, and that stands"
    return ""


def with_silence(standing: Mapping[int, Cast], parties: Iterable[int]) -> dict[int, Cast]:
    """Count each silent party in favour. For “silence is consent”, once the whole period has passed."""
    return dict.fromkeys(parties, Cast(FOR, by_silence=True)) | dict(standing)


def choices_of(standing: Mapping[int, Cast]) -> dict[int, str]:
    """The votes that are counted, by party."""
    return {party: vote.choice for party, vote in standing.items() if vote.choice != NO_VOTE}
