"""A ballot as a voter needs it: each motion with its evidence, its tally and the voter's own controls."""

from typing import Any

from accounts.models import User
from assessment.models import Trial
from rfc import timeline
from voting import readiness, snapshot
from voting.forms import VoteForm
from voting.models import Ballot, Motion
from voting.services import votes


def ballot_card(ballot: Ballot, user: User) -> dict[str, Any]:
    trials = {trial.members: trial for trial in ballot.assessment.trials.all()} if ballot.assessment else {}
    motions = {
        motion.reference: _motion(motion, trials)
        for motion in ballot.motions.select_related("request__originator", "entry")
    }
    may_vote = votes.cast_votes.allows(user, ballot)
    if may_vote:
        form = VoteForm(actor=user, subject=ballot, prefix=str(ballot.pk))
        form.initial = form.standing
        for name, (party, reference) in form.seats.items():
            control = {"party": party, "own": party == user.party, "field": form[name], "shown": form[f"{name}-shown"]}
            motions[reference]["fields"].append(control)
    return {
        "ballot": ballot,
        "void": readiness.why_void(ballot),
        "motions": list(motions.values()),
        "may_vote": may_vote,
    }


def _motion(motion: Motion, trials: dict[frozenset[int], Trial]) -> dict[str, Any]:
    return {
        "motion": motion,
        "vote": snapshot.of_vote(motion),
        "alone": trials.get(frozenset({motion.entry.rank})) if motion.entry else None,
        "decide_by": timeline.decide_by(motion.request) if motion.request else None,
        "warnings": readiness.motion_warnings(motion),
        "fields": [],
    }
