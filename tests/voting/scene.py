"""A window of six requests, before 47 parties: one of each outcome, on small days."""

from datetime import date
from fractions import Fraction

from accounts.models import MemberState, Party, User
from tests.assessment.impact.test_verdicts import simulate
from tests.sessions import store
from tests.world import BLOCKS, cast, in_days, session_bytes
from voting.models import VoteShare
from voting.services import ballots, votes


def line(start, end, megawatts):
    return {"op": "add_line", "from": start, "to": end, "forward": megawatts, "backward": megawatts}


# Each with the seconds that it adds to a base of 100, in order of priority.
REQUESTS = {
    "A cable from the north to the south": (22, line("NORD", "SUD", 1500)),
    "Twelve times as many price steps in every curve": (70, BLOCKS | {"product": "curves", "factor": 12}),
    "Losses on the cable to Sardinia": (8, {"op": "change_line", "from": "CSUD", "to": "SARD", "loss": 0.025}),
    "Twice the block orders in the north": (31, BLOCKS | {"zones": ["NORD"]}),
    "A cable between Sicily and Sardinia": (12, line("SICI", "SARD", 500)),
    "An end to exclusive blocks": (4, {"op": "withdraw_product", "product": "exclusive_blocks"}),
}
MANY_LINES = [line(start, end, 100) for start in ("NORD", "CNOR", "CSUD") for end in ("SUD", "CALA", "SICI", "SARD")]


def electorate(world):
    """With the world's own three, 17 NEMOs and 30 TSOs."""
    for number in range(1, 30):
        state = MemberState.objects.create(name=f"State {number}", population=900 * number, consumption=number)
        names = {"tso": f"Transmission Operator {number:02}", "nemo": f"Power Exchange {number % 15 + 1:02}"}
        for kind, name in names.items():
            party, new = Party.objects.get_or_create(name=name, kind=kind)
            VoteShare.objects.create(algorithm="day_ahead", party=party, state=state, share=str(Fraction(1)))
            if new:
                world.voters.append(User.objects.create(username=f"voter-{kind}-{number}", role="voter", party=party))


def assessed(world, days=7, requests=REQUESTS):
    """On days that count as real, so that their effects are findings."""
    store(world.secretariat, *(session_bytes(date(2026, 3, 1 + day)) for day in range(days)), name="day_ahead")
    seconds = {
        world.checked(
            title=title,
            description=f"{title}, as traders have asked for some years. It needs no change to the results file.",
            affected_areas="The Italian zones",
            operations=[operation],
        ): added
        for title, (added, operation) in requests.items()
    }
    assessment = world.assessed(next(iter(seconds)).window, seconds)
    simulate()
    return assessment


def ballot(world, assessment):
    """On the assessment's own proposals and reasons."""
    motions = [
        ballots.Moved(each.request.reference, each.proposal, each.proposal_reason, date(2028, 7, 1))
        for each in assessment.assessed.all()
    ]
    return ballots.open_window_ballot(world.secretariat, assessment.window, motions=motions, closes_on=in_days(10))


def decide(world, ballot):
    """All are carried, with some against, some abstaining, one absent and one proxy."""
    first, second, *others, _ = world.voters
    references = [motion.reference for motion in ballot.motions.all()]
    votes.give_proxy(first, ballot, holder=second.party)
    for party in (first.party, second.party):
        cast(second, ballot, dict.fromkeys(references, "for"), party=party)
    for at, voter in enumerate(others):
        doubts = {references[at % len(references)]: "against" if at % 2 else "abstain"} if at % 5 == 1 else {}
        cast(voter, ballot, dict.fromkeys(references, "for") | doubts)
    return ballots.close_ballot(world.secretariat, ballot)
