"""Ending a ballot's voting, and taking it up again on a motion that a contest has put in doubt."""

from accounts import clock
from accounts.models import User
from core import notices
from core.wording import in_words
from voting import events, readiness
from voting.models import MOTIONS, Ballot, Motion
from voting.rules import contesting


def count(actor: User, ballot: Ballot) -> None:
    """Gives a result to each motion that has none."""
    cut_short = ballot.takes_votes and not readiness.attending(ballot)
    for motion in MOTIONS.of(ballot):
        if not motion.result:
            motion.result = motion.tally().result
            if cut_short and motion.result == "no_quorum":
                motion.result = Motion.Result.FAILED  # it was blocked before the absent parties' time to vote ran out
            motion.save()
    ballot.state, ballot.closed_at = Ballot.State.COUNTED, min(clock.now(), clock.end_of(ballot.closes_on))
    ballot.save()
    events.COUNTED.record(actor, ballot)


def reopen(actor: User, ballot: Ballot, motion: Motion) -> None:
    """Reopen a motion in writing, for as many days as a party has to contest. Votes stand until they are changed."""
    if ballot.state == Ballot.State.OPEN and not ballot.takes_votes:
        count(actor, ballot)  # the other motions' time has run out
    motion.result, motion.reopened_on = "", clock.today()
    motion.save()
    ballot.state, ballot.closed_at = Ballot.State.OPEN, None
    ballot.closes_on = contesting.last_day(clock.today(), ballot.rule.contest_days)
    ballot.save()
    events.REOPENED.record(actor, ballot, reference=motion.reference, closes_on=ballot.closes_on)
    text = (
        f"A contested vote changes the result of “{motion}”, so that motion is open again until the end of "
        f"{in_words(ballot.closes_on)}. Your party's vote stands unless you change it."
    )
    notices.notify(notices.voters_of(ballot.parties) | notices.SECRETARIAT, text, ballot.get_absolute_url())
