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
    void = readiness.why_void(ballot)
    parties = votes.represented(user, ballot) if ballot.takes_votes and not void else []
    trials = {trial.members: trial for trial in ballot.assessment.trials.all()} if ballot.assessment else {}
    motions = [_motion(motion, trials) for motion in ballot.motions.select_related("request__originator", "entry")]

    forms = []
    for party in parties:
        form = VoteForm(actor=user, subject=ballot, auto_id=f"ballot{ballot.pk}-party{party.pk}-%s")
        form.start_from_votes_of(party)
        forms.append({"id": f"vote-{ballot.pk}-{party.pk}", "party": party, "own": party == user.party})
        for row in motions:
            field = form[row["motion"].request.reference]
            field.field.widget.attrs["form"] = forms[-1]["id"]
            row["fields"].append({"party": party, "own": party == user.party, "field": field})
    return {"ballot": ballot, "void": void, "motions": motions, "forms": forms}


def _motion(motion: Motion, trials: dict[frozenset[int], Trial]) -> dict[str, Any]:
    return {
        "motion": motion,
        "vote": snapshot.of_vote(motion),
        "alone": trials.get(frozenset({motion.entry.rank})) if motion.entry else None,
        "decide_by": timeline.decide_by(motion.request),
        "warnings": readiness.motion_warnings(motion),
        "fields": [],
    }
