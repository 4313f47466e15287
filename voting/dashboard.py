"""A ballot as a voter needs it: each motion with its evidence, its tally and the voter's own controls."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from django.db.models import prefetch_related_objects

from accounts.models import User
from assessment.impact import summary
from assessment.impact.results import Result, Results, results_of
from core.wording import counted, listed
from rfc import timeline
from voting import readiness, snapshot
from voting.forms import VoteForm
from voting.models import MOTIONS, UNDER_WAY, Ballot, Matter, Motion, Proposal
from voting.services import recording, votes

IN_A_WORD = {Proposal.AMENDED: "amend", Proposal.CRITERIA: "update the criteria"}


def ballot_cards(ballots: Collection[Ballot], user: User) -> list[dict[str, Any]]:
    readiness.load_ballots(ballots)
    summary.load([ballot.assessment for ballot in ballots if ballot.assessment])
    prefetch_related_objects(MOTIONS.load(ballots), "revision")
    return [ballot_card(ballot, user) for ballot in ballots]


def ballot_card(ballot: Ballot, user: User) -> dict[str, Any]:
    assessment, under_way = ballot.assessment, ballot.state in UNDER_WAY
    results = results_of(assessment, as_finished=not under_way) if assessment else Results({})
    window = assessment.window if assessment and under_way else None
    motions = {motion.reference: _motion(motion, results) for motion in MOTIONS.of(ballot)}
    may_vote = votes.cast_votes.allows(user, ballot)
    if may_vote:
        form = VoteForm(actor=user, subject=ballot, prefix=str(ballot.pk))
        form.show_standing_votes()
        for name, control in form.controls.items():
            motions[control.reference]["fields"].append((control, form[name], form[f"{name}-shown"]))
    entries = recording.own_entries(user, ballot)
    return {
        "ballot": ballot,
        "asked": _asked(ballot, user) if may_vote else _standing(ballot),
        "matter": ballot.get_matter_display() * (ballot.matter in (Matter.DEVELOPMENT, Matter.RESEARCH)),
        "main": "confirm-votes" if entries else main_action(ballot),
        "under_way": under_way,
        "results": results,
        "void": readiness.why_void(ballot),
        "newcomers": [rfc.reference for rfc in readiness.newcomers(window, ballot)] if window else [],
        "motions": list(motions.values()),
        "may_vote": may_vote,
        "provisional_until": readiness.provisional_until(ballot),
        "reopened": [motion.reference for motion in readiness.reopened(ballot)],
        "entries": recording.in_short(entries),
        "contest_by": min((vote.contest_by for vote in entries.values() if vote.contest_by), default=None),
    }


def main_action(ballot: Ballot) -> str:
    """The secretariat's next step, whether or not it can be taken yet."""
    if ballot.state not in UNDER_WAY:
        return "publish"
    return "record-votes" if readiness.why_not_closable(ballot) else "close"


def _proposals(motions: list[Motion]) -> str:
    """Such as “6 proposals: 4 accept, 1 postpone and 1 amend”."""
    kinds = Counter(Proposal(motion.proposal) for motion in motions)
    words = {kind: IN_A_WORD.get(kind, kind.label.lower()) for kind in Proposal if kind in kinds}
    if len(words) == 1:
        return f"{counted(len(motions), 'proposal')} to {listed(words.values())}"
    return f"{len(motions)} proposals: {listed(f'{kinds[kind]} {word}' for kind, word in words.items())}"


def _asked(ballot: Ballot, user: User) -> str:
    motions = [motion for motion in MOTIONS.of(ballot) if motion.takes_votes]
    missing = sum(user.party_id not in motion.standing() for motion in motions)
    if not missing:
        return f"Your party has voted on {_proposals(motions)}."
    so_far = f" Your party's vote is missing on {missing}." * (missing < len(motions))
    return f"You are asked to vote on {_proposals(motions)}.{so_far}"


def _standing(ballot: Ballot) -> str:
    motions = MOTIONS.of(ballot)
    if ballot.state in (Ballot.State.OPEN, Ballot.State.CANCELLED):
        return f"{_proposals(motions)}."
    carried = sum(motion.result == Motion.Result.CARRIED for motion in motions)
    end = ", provisionally." if readiness.provisional_until(ballot) else "."
    if len(motions) == 1:
        return motions[0].get_result_display() + end
    return f"{carried} of {len(motions)} proposals {'is' if carried == 1 else 'are'} carried{end}"


def _motion(motion: Motion, results: Results) -> dict[str, Any]:
    assessed = motion.assessed
    result = results.by_rank.get(assessed.rank) if assessed else None
    return {
        "motion": motion,
        "vote": snapshot.of_vote(motion),
        "result": result,
        "breaches": _breaches(result) if result else [],
        "departs": assessed and assessed.proposal != motion.proposal,
        "decide_by": timeline.decide_by(motion.request) if motion.request else None,
        "warnings": readiness.motion_warnings(motion),
        "fields": [],
    }


def _breaches(result: Result) -> list[str]:
    """Each criterion that is not met. The mean time can be within the limit while too many days are over it."""
    return [
        f"{each.name}: {each.found} ({result.figures.where}), where the threshold is {each.allowed}."
        for each in result.figures.scenario.criteria
        if each.met is False
    ]
