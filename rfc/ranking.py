"""A window's requests in their order of priority."""

from accounts import clock
from rfc.choices import Type
from rfc.models import TO_ASSESS, Request, Window
from rfc.rules import priority


def ranked(window: Window) -> list[priority.Rank[Request]]:
    return priority.rank([_claim(rfc) for rfc in TO_ASSESS.of(window.pk)])


def rank_of(rfc: Request) -> priority.Rank[Request] | None:
    return next((rank for rank in ranked(rfc.window) if rank.key == rfc), None) if rfc.window else None


def _claim(rfc: Request) -> priority.Claim[Request]:
    return priority.Claim(
        key=rfc,
        complete_at=rfc.complete_at or clock.now(),
        urgent=rfc.type == Type.FAST_TRACK,
        legal=bool(rfc.legal_basis),
        on_roadmap=rfc.on_roadmap,
        natures=rfc.natures,
        postponed_by_originator=rfc.postponed_by_originator,
        postponed_by_decision=rfc.postponed_by_decision,
        preliminary_positive=rfc.preliminary_positive,
        moved_to=rfc.moved_to,
        moved_because=rfc.moved_because,
    )
