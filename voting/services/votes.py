"""Casting votes, in person and by proxy, and keeping the parties' shares of the States' votes."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from accounts.models import Party, User
from core import notices
from core.errors import ForbiddenError, RefusedError
from core.service import service
from core.wording import in_words
from voting import events
from voting.models import MOTIONS, PROXIES, Ballot, Motion, Vote
from voting.rules.casting import Cast, why_not_taken
from voting.services.ballots import not_void

NO_NEW_CHOICE = "No vote was recorded, because you made no new choice."


def elector(actor: User, ballot: Ballot) -> None:
    if not actor.is_voter or actor.party_id not in ballot.parties:
        raise ForbiddenError("Only a voting member of a party in this ballot's electorate can do this.")


def _taking_votes(actor: User, ballot: Ballot) -> None:
    if ballot.state != Ballot.State.OPEN:
        raise RefusedError(f"The ballot is {ballot.get_state_display().lower()}, and takes no more votes.")
    if not ballot.takes_votes:
        raise RefusedError(f"The ballot closed at the end of {in_words(ballot.closes_on)}, Brussels time.")


def represented(actor: User, ballot: Ballot) -> list[int]:
    """The actor's own party, then those whose proxy it holds."""
    if not (actor.is_voter and actor.party_id and actor.party_id in ballot.parties):
        return []
    return [actor.party_id, *(proxy.giver_id for proxy in PROXIES.of(ballot) if proxy.holder_id == actor.party_id)]


def proxy_name(actor: User, ballot: Ballot, party: int) -> str:
    """What a vote of the actor's for that party is marked with."""
    return "" if party == actor.party_id else ballot.parties[actor.party_id or 0]


@dataclass
class Receipt:
    """What became of each vote that was sent."""

    recorded: list[str] = field(default_factory=list)
    not_taken: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        if not self.not_taken:
            return f"Your votes are recorded: {'; '.join(self.recorded)}."
        refused = f"Not taken: {'; '.join(self.not_taken)}."
        return f"{refused} Recorded: {'; '.join(self.recorded)}." if self.recorded else refused


@service(elector, _taking_votes, not_void)
def cast_votes(
    actor: User,
    ballot: Ballot,
    *,
    choices: Mapping[Party, Mapping[str, str]],
    left_as_shown: Collection[tuple[int, str]] = (),
) -> Receipt:
    """For each party, a choice by motion's reference. One that cannot be taken does not hold up the others."""
    if not any(choices.values()):
        raise RefusedError(NO_NEW_CHOICE)
    motions = {motion.reference: motion for motion in MOTIONS.of(ballot)}
    held, receipt = represented(actor, ballot), Receipt()
    for party, of_party in choices.items():
        if not (of_party.keys() <= motions.keys() and set(of_party.values()) <= dict(Vote.CHOICES).keys()):
            raise RefusedError("A vote is for, against or abstain, on one of this ballot's motions.")
        for reference, choice in of_party.items():
            vote, motion = Cast(choice, proxy_name(actor, ballot, party.pk)), motions[reference]
            standing = motion.standing().get(party.pk)
            words = f"“{choice.capitalize()}” on {reference}" + (f", as proxy for {party}" if vote.proxy else "")
            if party.pk not in held:
                receipt.not_taken.append(f"{words}, because you do not hold its proxy now")
            elif not motion.takes_votes:
                receipt.not_taken.append(f"{words}, because the voting on that motion has ended")
            elif why := why_not_taken(vote, standing, left_as_shown=(party.pk, reference) in left_as_shown):
                receipt.not_taken.append(f"{words}, because {why}")
            else:
                receipt.recorded.append(words)
                if vote != standing:
                    _store(actor, motion, party, vote)
    if not receipt.recorded:
        raise (RefusedError if any(party.pk in held for party in choices) else ForbiddenError)(str(receipt))
    return receipt


def append_votes(actor: User, motion: Motion, votes: Mapping[int, Cast], grounds: str = "") -> None:
    earlier = Counter(motion.votes.filter(party__in=votes).values_list("party", flat=True))
    Vote.objects.bulk_create(
        Vote(
            motion=motion,
            party_id=party,
            sequence=earlier[party] + 1,
            cast_by=actor,
            choice=vote.choice,
            proxy=vote.proxy,
            contest_by=vote.contest_by,
            grounds=grounds,
        )
        for party, vote in votes.items()
    )


def _store(actor: User, motion: Motion, party: Party, vote: Cast) -> None:
    append_votes(actor, motion, {party.pk: vote})
    name = motion.ballot.parties[party.pk]
    kind = events.VOTED_BY_PROXY if vote.proxy else events.VOTED
    kind.record(actor, motion.ballot, choice=vote.choice, reference=motion.reference, party=name)


@service(elector, _taking_votes)
def give_proxy(actor: User, ballot: Ballot, *, holder: Party) -> None:
    """For this ballot only. It cannot be passed on, and replaces one given before."""
    assert actor.party
    if holder == actor.party or holder.pk not in ballot.parties:
        raise RefusedError("Choose another party of this ballot's electorate.", field="holder")
    if ballot.proxies.filter(giver=actor.party, holder=holder).exists():
        return
    _end_proxy(actor, ballot)
    ballot.proxies.create(giver=actor.party, holder=holder)
    events.PROXY_GIVEN.record(actor, ballot, holder=holder.name)
    text = f"{actor.party} gave you its proxy for the ballot on {ballot}."
    notices.notify(notices.voters_of([holder]), text, ballot.get_absolute_url())


def _gave_a_proxy(actor: User, ballot: Ballot) -> None:
    if all(proxy.giver_id != actor.party_id for proxy in PROXIES.of(ballot)):
        raise RefusedError("Your party has given no proxy.")


@service(elector, _taking_votes, _gave_a_proxy)
def revoke_proxy(actor: User, ballot: Ballot) -> None:
    """Votes that the holder has cast stand until the party changes them."""
    _end_proxy(actor, ballot)


def _end_proxy(actor: User, ballot: Ballot) -> None:
    if proxy := ballot.proxies.filter(giver=actor.party).first():
        proxy.delete()
        events.PROXY_REVOKED.record(actor, ballot)
        text = f"{actor.party} revoked its proxy for the ballot on {ballot}."
        notices.notify(notices.voters_of([proxy.holder_id]), text, ballot.get_absolute_url())
