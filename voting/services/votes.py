"""Casting votes, in person and by proxy, and keeping the parties' shares of the States' votes."""

from collections.abc import Mapping
from fractions import Fraction

from accounts import notices
from accounts.errors import ForbiddenError, RefusedError
from accounts.models import Algorithm, MemberState, Party, User
from accounts.service import secretariat, service
from accounts.wording import in_words
from voting import events
from voting.models import PROXIES, Ballot, Vote
from voting.services.ballots import sound


def _elector(actor: User, ballot: Ballot) -> None:
    if not actor.is_voter or actor.party_id not in ballot.parties:
        raise ForbiddenError("Only a voting member of a party in this ballot's electorate can do this.")


def _taking_votes(actor: User, ballot: Ballot) -> None:
    if ballot.state != Ballot.State.OPEN:
        raise RefusedError(f"The ballot is {ballot.get_state_display().lower()}, and takes no more votes.")
    if not ballot.takes_votes:
        raise RefusedError(f"The ballot closed at the end of {in_words(ballot.closes_on)}, Brussels time.")


def represented(actor: User, ballot: Ballot) -> list[Party]:
    """The actor's own party, then those whose proxy it holds."""
    if not (actor.is_voter and actor.party and actor.party.pk in ballot.parties):
        return []
    return [actor.party, *(proxy.giver for proxy in PROXIES.of(ballot) if proxy.holder_id == actor.party_id)]


@service(_elector, _taking_votes, sound)
def cast_votes(actor: User, ballot: Ballot, *, choices: Mapping[Party, Mapping[str, str]]) -> None:
    """For each party, a choice by motion's reference. A party's latest vote counts, and a repeat adds nothing."""
    if not any(choices.values()):
        raise RefusedError("Choose for, against or abstain on at least one motion.")
    for party, of_party in choices.items():
        _cast(actor, ballot, party, of_party)


def _cast(actor: User, ballot: Ballot, party: Party, choices: Mapping[str, str]) -> None:
    if party not in represented(actor, ballot):
        raise ForbiddenError(f"You hold no proxy from {party}.")
    motions = {motion.reference: motion for motion in ballot.motions.select_related("request")}
    if not (choices.keys() <= motions.keys() and set(choices.values()) <= dict(Vote.CHOICES).keys()):
        raise RefusedError("A vote is for, against or abstain, on one of this ballot's motions.")
    proxy = "" if party == actor.party else actor.body
    for reference, choice in choices.items():
        standing = motions[reference].standing_votes().get(party.pk)
        if standing and standing.choice == choice and (proxy or not standing.proxy):
            continue
        if standing and proxy and not standing.proxy:
            raise RefusedError(f"{party} has voted on {reference} itself. A proxy cannot change that.")
        Vote.objects.create(
            motion=motions[reference],
            party=party,
            sequence=standing.sequence + 1 if standing else 1,
            choice=choice,
            cast_by=actor,
            proxy=proxy,
        )
        events.VOTED.record(actor, ballot, choice=choice, reference=reference, party=party.name)


@service(_elector, _taking_votes)
def give_proxy(actor: User, ballot: Ballot, *, holder: Party) -> None:
    """For this ballot only. It cannot be passed on."""
    if holder == actor.party or holder.pk not in ballot.parties:
        raise RefusedError("Choose another party of this ballot's electorate.", field="holder")
    ballot.proxies.update_or_create(giver=actor.party, defaults={"holder": holder})
    events.PROXY_GIVEN.record(actor, ballot, holder=holder.name)
    text = f"{actor.party} gave you its proxy for the ballot on {ballot}."
    notices.notify(notices.voters_of([holder]), text, ballot.get_absolute_url())


def _gave_a_proxy(actor: User, ballot: Ballot) -> None:
    if all(proxy.giver_id != actor.party_id for proxy in PROXIES.of(ballot)):
        raise RefusedError("Your party has given no proxy.")


@service(_elector, _taking_votes, _gave_a_proxy)
def revoke_proxy(actor: User, ballot: Ballot) -> None:
    """Votes that the holder has cast stand until the party changes them."""
    ballot.proxies.filter(giver=actor.party).delete()
    events.PROXY_REVOKED.record(actor, ballot)


def _a_voting_party(actor: User, party: Party) -> None:
    if party.kind == Party.Kind.REGULATOR:
        raise RefusedError("Regulators do not vote.")
    if not MemberState.objects.exists():
        raise RefusedError("Add the States first.")


@service(secretariat, _a_voting_party)
def set_shares(actor: User, party: Party, *, shares: Mapping[str, Mapping[MemberState, Fraction]]) -> None:
    """By algorithm and State. Ballots that are already open keep the electorate that they began with."""
    for algorithm, by_state in shares.items():
        party.vote_shares.filter(algorithm=algorithm).delete()
        held = {state: share for state, share in by_state.items() if share}
        for state, share in held.items():
            party.vote_shares.create(algorithm=algorithm, state=state, share=str(share))
        recorded = {state.name: str(share) for state, share in held.items()}
        events.SHARES_SET.record(actor, party, algorithm=Algorithm(algorithm).label.lower(), shares=recorded)
