"""Who may vote, and under which rule."""

from core.memo import remembered
from core.policies import Policy
from voting.models import VoteShare
from voting.rules.tally import Seat, VotingRule

VOTING_RULE = Policy("voting", "Voting rule", lambda algorithm: VotingRule())


@remembered
def present_seats(algorithm: str) -> list[Seat]:
    return [
        Seat(each.party.pk, each.party.name, each.party.kind, each.state.name, each.state.population, each.share)
        for each in VoteShare.objects.filter(algorithm=algorithm).select_related("party", "state")
    ]
