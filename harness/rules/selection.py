"""From verdicts to a proposed decision for each request (Art. 17(5), (6) and 19(4) to (6))."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

Members = frozenset[int]  # requests, by their rank


@dataclass(frozen=True)
class ToAssess:
    sets: list[Members]


@dataclass(frozen=True)
class Proposal:
    outcome: Literal["accepted", "postponed", "amended", "escalate"]
    reason: str


@dataclass(frozen=True)
class Selection:
    proposals: dict[int, Proposal]
    corrective_measure_needed: bool = False
    escalate: bool = False


# The reasons name no other request, because that one may later leave the public register.
ALL_PASS = Proposal("accepted", "The window's requests pass when they are assessed together (Art. 19(4)).")
FITS = Proposal(
    "accepted",
    "It passes alone, and together with the requests kept ahead of it in priority (Art. 19(6)).",
)
CANNOT_WAIT = Proposal(
    "accepted", "It is a legal requirement, and the next window would miss its binding date (Art. 19(2))."
)
NEEDS_MEASURE = Proposal(
    "accepted",
    f"{CANNOT_WAIT.reason} It breaches the thresholds, so a corrective measure under Art. 12 is called for.",
)
NO_ROOM = Proposal(
    "postponed",
    "It passes alone, but fails together with the requests kept ahead of it in priority (Art. 19(5)(ii) and (6)).",
)
FAILS_ALONE = Proposal("amended", "It breaches the thresholds even when assessed alone (Art. 19(5)(i)).")
STILL_FAILS = Proposal(
    "escalate",
    "No request of the window can be approved, though this one was amended or postponed before (Art. 19(6)).",
)

_AS_ONCE_STORED = {
    "The combined assessment of the window's requests is positive (Art. 19(4)).": ALL_PASS,
    "The combined assessment is negative, but this request is positive alone, and the requests kept in order "
    "of priority stay within the thresholds with it (Art. 19(6)).": FITS,
    "It is positive alone, but breaches the thresholds together with the requests kept ahead of it in priority "
    "(Art. 19(5)(ii) and (6)).": NO_ROOM,
}


def reworded(reason: str) -> str:
    """A stored reason in today's words. Earlier releases wrote “positive” for “passes”."""
    return _AS_ONCE_STORED[reason].reason if reason in _AS_ONCE_STORED else reason


def select(
    ranks: Sequence[int],
    cannot_wait: Collection[int],
    passes: Mapping[Members, bool],
    sent_back_before: Collection[int] = (),
) -> ToAssess | Selection:
    """The sets that must be assessed next or, once `passes` holds enough, the proposals."""
    everyone = frozenset(ranks)
    if everyone not in passes:
        return ToAssess([everyone])
    if passes[everyone]:
        return Selection(dict.fromkeys(ranks, ALL_PASS))
    if unassessed := [frozenset({rank}) for rank in ranks if frozenset({rank}) not in passes]:
        return ToAssess(unassessed)

    kept, proposals = frozenset(cannot_wait), {}
    if kept and kept not in passes:
        return ToAssess([kept])
    for rank in (rank for rank in ranks if rank not in cannot_wait):
        if not passes[frozenset({rank})]:
            proposals[rank] = FAILS_ALONE
        elif (with_it := kept | {rank}) not in passes:
            return ToAssess([with_it])
        elif passes[with_it]:
            kept, proposals[rank] = with_it, FITS
        else:
            proposals[rank] = NO_ROOM
    measure_needed = bool(kept) and not passes[kept]
    proposals |= dict.fromkeys(cannot_wait, NEEDS_MEASURE if measure_needed else CANNOT_WAIT)
    if not kept:  # Art. 19(6) escalates once the ways of Art. 19(5) have not sufficed
        proposals |= dict.fromkeys(sent_back_before, STILL_FAILS)
    return Selection(proposals, corrective_measure_needed=measure_needed, escalate=not kept)


def may_accept(members: Members, cannot_wait: Collection[int], passes: Mapping[Members, bool]) -> bool | None:
    """Whether exactly this set may go live. None if it has never been assessed together."""
    if members <= frozenset(cannot_wait):
        return True
    return passes.get(members)
