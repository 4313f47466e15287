"""Who may vote, and under which rule."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from accounts import clock
from accounts.dated import ALWAYS, value_on
from accounts.models import MemberState, Party, Role, User
from core.memo import remembered
from core.policies import Policy
from voting.models import Ballot, VoteShare
from voting.rules.tally import Seat, VotingRule

VOTING_RULE = Policy("voting", "Voting rule", lambda algorithm: VotingRule())
NO_SHARE = Fraction(0)


class Holding(NamedTuple):
    """Whose share it is, and of what."""

    algorithm: str
    college: str
    state: MemberState
    party: Party


@remembered
def all_states() -> list[MemberState]:
    return list(MemberState.objects.prefetch_related("revisions"))


@remembered
def all_parties() -> list[Party]:
    return list(Party.objects.all())


@remembered
def dated_shares() -> dict[Holding, dict[date, Fraction]]:
    rows = list(VoteShare.objects.values_list("algorithm", "college", "state", "party", "starts_on", "share"))
    states, parties = {each.pk: each for each in all_states()}, {each.pk: each for each in all_parties()}
    found: dict[Holding, dict[date, Fraction]] = defaultdict(dict)
    for algorithm, college, state, party, starts_on, share in rows:
        found[Holding(algorithm, college, states[state], parties[party])][starts_on or ALWAYS] = Fraction(share)
    return dict(found)


def has_a_past() -> bool:
    """Whether any ballot exists. Until one does, a corrected share replaces the old one for earlier days too."""
    return Ballot.objects.exists()


def seats_on(day: date, algorithm: str) -> list[Seat]:
    """A body that is both NEMO and TSO has seats in both colleges, and its one vote counts in each."""
    return [
        Seat(party.pk, party.name, college, state.name, state.figures_on(day).population, str(share))
        for (of, college, state, party), shares in dated_shares().items()
        if of == algorithm and party.takes_part_on(day) and (share := value_on(day, shares, NO_SHARE))
    ]


@remembered
def present_seats(algorithm: str) -> list[Seat]:
    return seats_on(clock.today(), algorithm)


@remembered
def parties_with_a_voter() -> set[int]:
    return set(User.objects.filter(role=Role.VOTER, is_active=True).values_list("party", flat=True))
