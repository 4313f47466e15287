"""Votes that the secretariat records in a meeting, and the parties' right to confirm or contest them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from accounts import clock
from accounts.models import User
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import counted, in_words, listed
from voting import events, readiness
from voting.models import MOTIONS, UNDER_WAY, Ballot, Motion, Vote
from voting.rules import contesting
from voting.rules.casting import NO_VOTE, Cast, why_not_taken
from voting.services import counting
from voting.services.ballots import not_void
from voting.services.votes import append_votes, elector
from voting.signals import vote_contested


@dataclass(frozen=True)
class RollCall:
    """What is to be recorded on one motion."""

    named: Mapping[int, str]  # by party
    others: str = ""  # for every other party that attends and has no entry
    replace_earlier: bool = False  # `others` then replaces what was recorded before, too


def _in_the_room(actor: User, ballot: Ballot) -> None:
    if not readiness.is_in_the_room(ballot):
        raise RefusedError("Votes are recorded from the day of the ballot's meeting until its voting is ended.")
    if not readiness.attending(ballot):
        raise RefusedError("Take the meeting's attendance first: none of this ballot's parties is marked as attending.")


@service(secretariat, _in_the_room, not_void)
def record_votes(actor: User, ballot: Ballot, *, calls: Mapping[str, RollCall]) -> str:
    """`calls` are keyed by motion's reference. An entry that cannot be taken does not hold up the others."""
    motions = {motion.reference: motion for motion in MOTIONS.of(ballot)}
    for reference, call in calls.items():
        given = {*call.named.values(), call.others or NO_VOTE}
        if reference not in motions or call.named.keys() - ballot.parties or given - dict(Vote.ENTRIES).keys():
            raise RefusedError("An entry is for, against, abstain or no vote, by a party on one of these motions.")
    contest_by = contesting.last_day(clock.today(), ballot.rule.contest_days)
    proxies, not_taken = readiness.attending(ballot), []
    told: dict[int, list[str]] = defaultdict(list)
    for reference, call in calls.items():
        motion, entries = motions[reference], {}
        standing = motion.standing()
        for party, choice in _choices(call, standing, proxies).items():
            vote, before = Cast(choice, proxies.get(party, ""), contest_by), standing.get(party)
            is_struck_out = before and choice == NO_VOTE
            why = why_not_taken(vote, before) if party in proxies or is_struck_out else "it is marked as absent"
            if why:
                not_taken.append(f"“{vote}” for {ballot.parties[party]} on {reference}, because {why}")
            elif not (before and replace(before, contest_by=contest_by) == vote):
                entries[party] = vote
                told[party].append(f"“{vote}” on “{motion}”")
        _store(actor, motion, entries)
    refused = f"Not taken: {'; '.join(not_taken)}. " * bool(not_taken)
    if not told:
        raise RefusedError(f"{refused}Nothing new was recorded.")
    for party, words in told.items():
        text = (
            f"The secretariat ({actor}) recorded for {ballot.parties[party]} in the meeting: {'; '.join(words)}. "
            f"A voting member may confirm this, or contest it until the end of {in_words(contest_by)}."
        )
        notices.notify(notices.staff_of([party]), text, ballot.get_absolute_url())
    total = counted(sum(map(len, told.values())), "vote")
    return f"{refused}Recorded {total} of {counted(len(told), 'party', 'parties')}. Each party is told."


def _choices(call: RollCall, standing: Mapping[int, Cast], attending: Mapping[int, str]) -> dict[int, str]:
    free = [
        party for party in attending if party not in standing or (call.replace_earlier and standing[party].recorded)
    ]
    return dict.fromkeys(free if call.others else (), call.others) | dict(call.named)


def _store(actor: User, motion: Motion, entries: Mapping[int, Cast]) -> None:
    alike: dict[str, list[str]] = defaultdict(list)
    for party, vote in entries.items():
        alike[str(vote)].append(motion.ballot.parties[party])
    if alike:
        append_votes(actor, motion, entries)
        said = " ".join(f"{vote}: {listed(names)}." for vote, names in alike.items())
        events.RECORDED.record(actor, motion.ballot, reference=motion.reference, entries=said)


def own_entries(actor: User, ballot: Ballot) -> dict[Motion, Cast]:
    """What was recorded for the actor's party, and can still be contested."""
    if ballot.state == Ballot.State.CANCELLED or not actor.party_id:
        return {}
    votes = {motion: motion.standing() for motion in MOTIONS.of(ballot)}
    return {
        motion: standing[actor.party_id]
        for motion, standing in votes.items()
        if actor.party_id in contesting.open_entries(standing, clock.today())
    }


def in_short(entries: Mapping[Motion, Cast]) -> str:
    alike: dict[str, list[str]] = defaultdict(list)
    for motion, vote in entries.items():
        alike[str(vote)].append(motion.reference if motion.request else f"“{motion.ballot}”")
    return "; ".join(f"“{vote}” on {listed(names)}" for vote, names in alike.items())


def _has_entries(actor: User, ballot: Ballot) -> None:
    if not own_entries(actor, ballot):
        raise RefusedError("No vote that was recorded for your party on this ballot can be contested now.")


def _undecided(actor: User, ballot: Ballot) -> None:
    if ballot.state not in UNDER_WAY:
        raise RefusedError("The results are final, so there is nothing to confirm.")


@service(elector, _has_entries, _undecided)
def confirm_votes(actor: User, ballot: Ballot, *, shown: str) -> None:
    """The recorded votes become the party's own, so the results need not wait for a contest from that party."""
    assert actor.party_id
    entries = own_entries(actor, ballot)
    if shown != in_short(entries):
        raise RefusedError("The entries have changed since you read them. Go back, and read them again.")
    for motion, vote in entries.items():
        append_votes(actor, motion, {actor.party_id: Cast(vote.choice)})
        events.CONFIRMED.record(actor, ballot, reference=motion.reference, entry=str(vote))


@service(elector, _has_entries)
def contest_votes(actor: User, ballot: Ballot, *, choices: Mapping[str, str], grounds: str) -> str:
    """`choices` gives the party's true vote, by motion's reference. See `voting.rules.contesting`."""
    assert actor.party_id
    require_text(grounds, "grounds", "Say what went wrong. It goes into the minutes.")
    entries = {motion.reference: (motion, vote) for motion, vote in own_entries(actor, ballot).items()}
    if choices.keys() - entries or set(choices.values()) - dict(Vote.ENTRIES).keys():
        raise RefusedError(f"Only the entries on {listed(entries)} can be contested now.")
    wrong = [(*entries[name], Cast(choice)) for name, choice in choices.items() if choice != entries[name][1].choice]
    if not wrong:
        message = "Say what your party's vote was, on a motion where the entry is wrong."
        raise RefusedError(message, field=next(iter(entries)))
    reopening = []
    for motion, entry, vote in wrong:
        before = motion.standing()
        append_votes(actor, motion, {actor.party_id: vote}, grounds)
        said = {"entry": str(entry), "vote": str(vote), "grounds": grounds}
        events.CONTESTED.record(actor, ballot, reference=motion.reference, **said)
        vote_contested.send(Motion, actor=actor, motion=motion)
        if not motion.takes_votes and contesting.reopens(ballot.rule, ballot.seats, before, motion.standing()):
            reopening.append(motion)
    for motion in reopening:
        counting.reopen(actor, ballot, motion)
    names = listed(motion.reference for motion, *_ in wrong)
    text = f"{actor.party} contests the vote recorded for it on {names}, in the ballot on {ballot}: {grounds}"
    notices.notify(notices.SECRETARIAT, text, ballot.get_absolute_url())
    if not reopening:
        return f"Your party's own vote replaces the entry on {names}. No motion is reopened."
    again = listed(motion.reference for motion in reopening)
    return (
        f"Your party's own vote replaces the entry on {names}. That reopens {again} until {in_words(ballot.closes_on)}."
    )
