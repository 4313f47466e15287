"""An imported request that is not live yet blocks the runs that would include it, until its operations are known."""

from collections.abc import Collection, Iterable

from accounts.models import timeframe_of
from core.errors import RefusedError
from core.memo import remembered
from core.wording import listed
from harness.rules.baseline import GoLive
from rfc.choices import State
from rfc.models import Request


@remembered
def _lacking() -> list[Request]:
    return list(Request.objects.lacking_operations().in_brief().order_by("pk"))


def in_market(market: str) -> list[Request]:
    """The requests that block this market. A request that names no market blocks every market of its timeframe."""
    return [
        rfc for rfc in _lacking() if (market in rfc.markets if rfc.markets else timeframe_of(market) == rfc.algorithm)
    ]


def in_baseline(market: str, go_live: GoLive, but: Collection[int] = ()) -> list[Request]:
    """The accepted requests that block this baseline.

    A corrective measure never does: it enters a baseline only after its notice, and the notice needs its operations.
    """
    return [
        rfc
        for rfc in in_market(market)
        if rfc.state == State.ACCEPTED and rfc.pk not in but and not rfc.is_corrective
        if rfc.go_live and go_live.follows(rfc.go_live, rfc.window.starts_on if rfc.window else None)
    ]


def of_assessment(requests: Collection[Request], go_live: GoLive) -> list[Request]:
    own, markets = [rfc.pk for rfc in requests], sorted({market for rfc in requests for market in rfc.touched})
    before = (rfc for market in markets for rfc in in_baseline(market, go_live, own))
    return [*(rfc for rfc in requests if rfc.operations_pending), *before]


def reason(requests: Iterable[Request]) -> str:
    names = list(dict.fromkeys(f"{rfc.reference} ({rfc.former_reference})" for rfc in requests))
    noun, whose = ("requests", "their") if names[1:] else ("request", "its")
    return f"The imported {noun} {listed(names)} must first have {whose} operations entered, or declared to be none."


def require_none(requests: Collection[Request]) -> None:
    if requests:
        raise RefusedError(reason(requests))
