"""What an imported request still needs: its operations, and its publication."""

from collections.abc import Iterable, Sequence
from typing import Any

from accounts.models import User
from core import notices
from core.errors import RefusedError
from core.service import secretariat, service
from core.wording import counted
from rfc import events
from rfc.choices import MOVABLE, State
from rfc.models import Request
from rfc.services import common, writing
from rfc.services.common import in_state, originator_or_secretariat


def _made_outside(actor: User, rfc: Request) -> None:
    if not rfc.imported_on:
        raise RefusedError("Only an imported request has its operations entered afterwards. Others are amended.")
    if rfc.operations_pending:
        return
    if not actor.is_secretariat:
        raise RefusedError("Its operations have been entered. Amend the request, or ask the secretariat.")
    if rfc.motions.exists() or rfc.applies_from:
        raise RefusedError("It has been put to a vote with these operations, so they can no longer be corrected.")


@service(
    originator_or_secretariat, _made_outside, in_state(*MOVABLE, State.ACCEPTED, State.IMPLEMENTED, State.IN_RESEARCH)
)
def enter_operations(
    actor: User, rfc: Request, *, operations: Any, version: int, markets: Sequence[str] | None = None
) -> None:
    """The operations only restate what was asked for, so the request keeps its check, its rank and its decision."""
    if version != rfc.version:
        raise RefusedError("Someone else has changed the request meanwhile. Look at it, and then save again.")
    path, before = rfc.path, (rfc.operations, rfc.markets, rfc.operations_pending)
    writing.set_content(rfc, {"operations": operations, "markets": rfc.markets if markets is None else markets})
    rfc.operations_pending = False
    if (rfc.operations, rfc.markets, rfc.operations_pending) == before:
        raise RefusedError("Nothing was changed.")
    writing.require_fit(rfc)
    if rfc.path != path and rfc.state in MOVABLE:  # a bug fix that changes the market is assessed, Art. 14(5)
        common.move_to(rfc, common.window_for(rfc, rfc.issued_on))
    revision = common.keep_revision(actor, rfc, "Its operations were entered after the import.")
    (events.OPERATIONS_ENTERED if rfc.operations else events.NO_OPERATIONS).record(actor, rfc, number=revision.number)
    if not actor.is_secretariat:
        notices.notify(notices.SECRETARIAT, f"{rfc} had its operations entered.", rfc.get_absolute_url())


def _some_lack_operations(actor: User) -> None:
    if not Request.objects.lacking_operations().exists():
        raise RefusedError("No imported request is waiting for its operations.")


@service(secretariat, _some_lack_operations)
def declare_no_operations(actor: User, *, requests: Iterable[Request]) -> str:
    lacking = list(Request.objects.lacking_operations().filter(pk__in=[rfc.pk for rfc in requests]))
    for rfc in lacking:
        rfc.operations_pending = False
        rfc.save(update_fields=["operations_pending"])
        events.NO_OPERATIONS.record(actor, rfc)
    return counted(len(lacking), "request")


def _some_are_held_back(actor: User) -> None:
    if not Request.objects.to_publish().exists():
        raise RefusedError("No imported request is waiting to be published. Those of type I never are.")


@service(secretariat, _some_are_held_back)
def publish(actor: User, *, requests: Iterable[Request]) -> str:
    return counted(release(actor, [rfc.pk for rfc in requests]), "request")


def release(actor: User, requests: Iterable[int]) -> int:
    """Put these imported requests on the public register. For a service that publishes them, or a report on them."""
    held_back = list(Request.objects.to_publish().filter(pk__in=requests).in_brief())
    Request.objects.filter(pk__in=[rfc.pk for rfc in held_back]).update(held_back=False)
    for rfc in held_back:
        events.IMPORT_PUBLISHED.record(actor, rfc)
    return len(held_back)
