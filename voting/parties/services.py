"""Setting vote shares. Ballots that are open or closed keep the electorate that they began with."""

from collections.abc import Mapping
from datetime import date
from fractions import Fraction

from accounts import clock
from accounts.dated import ALWAYS, revised, value_on
from accounts.models import Algorithm, MemberState, Party, User
from accounts.services.directory import require_not_past
from core.errors import RefusedError
from core.service import secretariat, secretariat_or_server, service
from voting import events
from voting.electorate import NO_SHARE, Holding, all_states, dated_shares, has_a_past
from voting.models import VoteShare

Shares = Mapping[str, Mapping[MemberState, Fraction]]  # by algorithm and State


def _a_voting_party(actor: User, party: Party) -> None:
    if not party.colleges:
        raise RefusedError("Regulators do not vote.")
    if not all_states():
        raise RefusedError("Add the States first.")


@service(secretariat, _a_voting_party)
def set_shares(
    actor: User, party: Party, *, shares: Shares, as_tso: Shares | None = None, starts_on: date | None = None
) -> None:
    """Of a body that is both, `shares` are those as a NEMO. Changes that are set for a later day stay."""
    today, stored, states = clock.today(), dated_shares(), all_states()
    day, keep_past, changed = require_not_past(starts_on), has_a_past(), {}
    for college, by_algorithm in zip(party.colleges, (shares, as_tso or {}), strict=False):
        for algorithm, held in by_algorithm.items():
            for state in states:
                before = stored.get(holding := Holding(algorithm, college, state, party), {})
                given = before | {day: held.get(state, NO_SHARE)}
                if (after := revised(before, given, today, NO_SHARE, keep_past=keep_past)) != before:
                    changed[holding] = after
    store_shares(actor, changed=changed)


@service(secretariat_or_server)
def store_shares(actor: User | None, *, changed: Mapping[Holding, Mapping[date, Fraction]]) -> None:
    """Each holding's shares by start date, as `accounts.dated.revised` gives them."""
    keys = {(algorithm, college, state.pk, party.pk) for algorithm, college, state, party in changed}
    rows = VoteShare.objects.values_list("pk", "algorithm", "college", "state", "party")
    VoteShare.objects.filter(pk__in=[row[0] for row in rows if row[1:] in keys]).delete()
    VoteShare.objects.bulk_create(
        VoteShare(**holding._asdict(), starts_on=None if start == ALWAYS else start, share=str(share))
        for holding, shares in changed.items()
        for start, share in shares.items()
    )
    today = clock.today()
    recorded: dict[tuple[Party, str], dict[str, dict[str, str]]] = {}
    for (algorithm, college, state, party), shares in changed.items():
        coming = {today: value_on(today, shares, NO_SHARE)} | {day: each for day, each in shares.items() if day > today}
        in_words = {day.isoformat(): str(share) for day, share in coming.items()}
        recorded.setdefault((party, algorithm), {})[f"{state}, as {college.upper()}"] = in_words
    for (party, algorithm), held in recorded.items():
        events.SHARES_SET.record(actor, party, algorithm=Algorithm(algorithm).label.lower(), shares=held)
