"""A made-up decision body of the real size: 27 States, 17 NEMOs and 30 TSOs."""

from accounts.models import Algorithm, MemberState, Party, User
from voting.models import VoteShare

STATES, NEMOS, TSOS = 27, 17, 30


def enlarge(world):
    """The world's three parties keep their State. Gives each new party's voting member, by the party's name."""
    states = [
        MemberState.objects.create(name=f"State {number}", population=2000 // number, consumption=100)
        for number in range(2, STATES + 1)
    ]
    voters = {}
    for kind, count in (("nemo", NEMOS - 2), ("tso", TSOS - 1)):
        names = [f"Example {kind.upper()} {number:02}" for number in range(1, count + 1)]
        parties = [Party.objects.create(name=name, kind=kind) for name in names]
        seats = [(parties[at % count], states[at % len(states)]) for at in range(max(count, len(states)))]
        for party, state in seats:
            share = f"1/{sum(each == state for _, each in seats)}"
            for algorithm in Algorithm.values:
                VoteShare.objects.create(algorithm=algorithm, party=party, state=state, share=share)
        for party in parties:
            name = f"{kind}-voter-{party.pk}"
            voters[party.name] = User.objects.create(username=name, role="voter", party=party)
    return voters
