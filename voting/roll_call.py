"""Who voted how on a ballot, for its page and for the minutes. Unlike a report, it names who recorded a vote."""

from collections import defaultdict

from accounts import clock
from core.names import name_at
from core.wording import counted, in_words, listed
from voting import snapshot
from voting.models import MOTIONS, Ballot, Vote
from voting.report import Block, votes


def blocks(ballot: Ballot) -> list[Block]:
    motions = MOTIONS.of(ballot)
    tallies = {motion.reference if motion.request else "Vote": snapshot.of_vote(motion) for motion in motions}
    notes = [*_recorders_and_contests(ballot)]
    notes += [
        ["Reopened", f"{motion.reference}, on {in_words(motion.reopened_on)}, as a contest changed its result."]
        for motion in motions
        if motion.reopened_on
    ]
    return [*votes.matrices(tallies), *[Block(facts=notes)] * bool(notes)]


def _recorders_and_contests(ballot: Ballot) -> list[list[str]]:
    marked = Vote.objects.filter(motion__ballot=ballot).exclude(contest_by=None, grounds="")
    references = {motion.pk: motion.reference for motion in MOTIONS.of(ballot)}
    recorded: dict[tuple[str, str, str], int] = defaultdict(int)
    contests: dict[tuple[str, str], list[str]] = defaultdict(list)
    for vote in marked.select_related("cast_by"):
        day = in_words(clock.day_of(vote.created_at))
        if vote.contest_by:
            recorded[name_at(vote.cast_by, vote.created_at), day, in_words(vote.contest_by)] += 1
        else:
            who = f"{ballot.parties[vote.party_id]}, on {day}"
            contests[who, vote.grounds].append(f"“{vote}” on {references[vote.motion_id]}")
    return [
        *(
            ["Recorded by", f"{name}, on {day}: {counted(count, 'entry', 'entries')}, open to contest until {last}."]
            for (name, day, last), count in recorded.items()
        ),
        *(["Contested by", f"{who}. Its vote was {listed(said)}: {why}"] for (who, why), said in contests.items()),
    ]
