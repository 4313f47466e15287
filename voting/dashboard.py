"""A ballot as a voter needs it: each motion with its evidence, its tally and the voter's own controls."""

from collections.abc import Collection
from typing import Any

from django.db.models import prefetch_related_objects

from accounts.models import User
from assessment.impact.models import COMBINED_TRIAL, TRIALS, Trial
from rfc import timeline
from voting import readiness, snapshot
from voting.forms import VoteForm
from voting.models import MOTIONS, UNDER_WAY, Ballot, Motion
from voting.services import recording, votes


def ballot_cards(ballots: Collection[Ballot], user: User) -> list[dict[str, Any]]:
    readiness.load_ballots(ballots)
    for related in (TRIALS, COMBINED_TRIAL):
        related.load(ballot.assessment_id for ballot in ballots)
    prefetch_related_objects(MOTIONS.load(ballots), "revision")
    return [ballot_card(ballot, user) for ballot in ballots]


def ballot_card(ballot: Ballot, user: User) -> dict[str, Any]:
    assessment, under_way = ballot.assessment, ballot.state in UNDER_WAY
    # After a positive verdict a request is assessed individually only on demand, which may be long after its ballot.
    tried_alone = assessment and (under_way or assessment.combined.verdict == "negative")
    trials = {trial.members: trial for trial in TRIALS.of(assessment)} if assessment and tried_alone else {}
    window = assessment.window if assessment and under_way else None
    motions = {motion.reference: _motion(motion, trials) for motion in MOTIONS.of(ballot)}
    may_vote = votes.cast_votes.allows(user, ballot)
    if may_vote:
        form = VoteForm(actor=user, subject=ballot, prefix=str(ballot.pk))
        form.show_standing_votes()
        for name, control in form.controls.items():
            motions[control.reference]["fields"].append((control, form[name], form[f"{name}-shown"]))
    return {
        "ballot": ballot,
        "under_way": under_way,
        "void": readiness.why_void(ballot),
        "newcomers": [rfc.reference for rfc in readiness.newcomers(window, ballot)] if window else [],
        "motions": list(motions.values()),
        "may_vote": may_vote,
        "provisional_until": readiness.provisional_until(ballot),
        "reopened": [motion.reference for motion in MOTIONS.of(ballot) if motion.reopened_on and motion.takes_votes],
        "entries": recording.own_entries(user, ballot),
    }


def _motion(motion: Motion, trials: dict[frozenset[int], Trial]) -> dict[str, Any]:
    return {
        "motion": motion,
        "vote": snapshot.of_vote(motion),
        "alone": trials.get(frozenset({motion.assessed.rank})) if motion.assessed else None,
        "decide_by": timeline.decide_by(motion.request) if motion.request else None,
        "warnings": readiness.motion_warnings(motion),
        "fields": [],
    }
