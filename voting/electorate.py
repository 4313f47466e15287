"""Who may vote, and under which rule."""

from core.memo import remembered
from core.policies import Policy
from voting.models import VoteShare
from voting.rules.tally import Seat, VotingRule

VOTING_RULE = Policy("voting", "Voting rule", lambda algorithm: VotingRule())


@remembered
def present_seats(algorithm: str) -> list[Seat]:
    read = ("party", "party__name", "party__kind", "state__name", "state__population", "share")
    return [Seat(*each) for each in VoteShare.objects.filter(algorithm=algorithm).values_list(*read)]
