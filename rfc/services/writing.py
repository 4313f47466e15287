"""Drafting, submitting and amending a request (Art. 15 and 16)."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.crypto import get_random_string

from accounts import clock
from accounts.models import Market, User, timeframe_of
from core import notices
from core.errors import RefusedError
from core.service import party_staff, require_text, service
from core.wording import in_words, listed
from coupling.errors import InputError
from harness.kinds import AUCTIONS, STREAMS
from rfc import display, events, tables, timeline
from rfc.choices import MOVABLE, Purpose, State
from rfc.models import Attachment, Request, as_content
from rfc.rules.content import Item, Path, missing_even_early, missing_for_roadmap
from rfc.rules.revisions import merge
from rfc.services import common
from rfc.services.common import in_state, not_consulted_on, not_escalated, originator
from rfc.zones import known_zones, nameable_zones

ATTACHMENT_BYTES = 20 * 2**20
ATTACHMENTS = 30


class EditClashError(RefusedError):
    """Someone else changed the same fields since this edit began."""

    def __init__(self, fields: Sequence[str]) -> None:
        names = listed(display.label(name).lower() for name in fields)
        super().__init__(f"While you were editing, someone else changed the {names}. Nothing has been saved yet.")
        self.fields = fields


class IncompleteError(RefusedError):
    def __init__(self, lead: str, items: Sequence[Item]) -> None:
        super().__init__(f"{lead} {listed(item.words[0].lower() + item.words[1:] for item in items)}.")
        self.items = items


@service(party_staff)
def create_draft(actor: User, *, content: Mapping[str, Any]) -> Request:
    assert actor.party
    rfc = Request(originator=actor.party)
    set_content(rfc, content)
    common.add_revision(actor, rfc)
    events.DRAFT_SAVED.record(actor, rfc)
    return rfc


@service(originator, in_state(State.DRAFT))
def save_draft(actor: User, rfc: Request, *, content: Mapping[str, Any], version: int) -> None:
    if _merge_edit(rfc, content, version):
        common.add_revision(actor, rfc)
        events.DRAFT_SAVED.record(actor, rfc)


@service(originator, in_state(State.DRAFT))
def submit(actor: User, rfc: Request, *, early: bool = False) -> None:
    """`early` lets a type III request in before it is complete, Art. 16(8)."""
    issue(actor, rfc, clock.now(), early=early)
    common.tell(actor, rfc, f"was submitted by {rfc.originator}.", also=notices.SECRETARIAT)


def issue(actor: User, rfc: Request, received_at: datetime, *, early: bool) -> None:
    """Submit a draft, inside a service. The request's deadlines and rank are counted from `received_at`."""
    missing, received_on = rfc.missing, clock.day_of(received_at)
    if missing and not early:
        raise IncompleteError("To be complete, the request still needs", missing)
    if missing and rfc.path != Path.STANDARD:
        raise IncompleteError("Only a type III request can be submitted incomplete. This one still needs", missing)
    if missing:
        _require_early_content(rfc)
    assert rfc.go_live
    common.require_future(rfc.go_live, "go_live")
    require_fit(rfc)
    window = common.window_for(rfc, received_on)
    common.require_in_time(rfc, window, received_on)

    common.move_to(rfc, window)
    rfc.issued_at = received_at
    common.require_timely(rfc, rfc.go_live, received_on)
    rfc.state, rfc.complete_at = (State.INCOMPLETE, None) if missing else (State.SUBMITTED, rfc.issued_at)
    common.add_revision(actor, rfc)
    (events.SUBMITTED_EARLY if missing else events.SUBMITTED).record(actor, rfc, type=rfc.type, go_live=rfc.go_live)


@service(originator, in_state(*MOVABLE), not_escalated, not_consulted_on)
def amend(actor: User, rfc: Request, *, content: Mapping[str, Any], version: int, note: str) -> None:
    require_text(note, "note", "Say in a few words what you changed, and why.")
    before = Request.objects.get(pk=rfc.pk)
    if not _merge_edit(rfc, content, version):
        raise RefusedError("Nothing was changed.")
    legal = ("legal_basis", "binding_date") if before.legal_basis and before.binding_date else ()
    for name in ("type", "algorithm", *legal):
        if getattr(rfc, name) != getattr(before, name):
            words = display.label(name).lower()
            raise RefusedError(
                f"The {words} of a submitted request cannot be amended. Ask the secretariat.", field=name
            )
    if rfc.state == State.INCOMPLETE:
        _require_early_content(rfc)
    elif rfc.missing:
        raise IncompleteError("An amendment must leave the request complete. It needs", rfc.missing)
    if (rfc.operations, rfc.markets) != (before.operations, before.markets):
        require_fit(rfc)
    if rfc.go_live != before.go_live or rfc.path != before.path:
        _follow_new_date(rfc, before)
    elif timeline.binding_from(rfc) != timeline.binding_from(before):
        assert rfc.go_live
        common.require_timely(rfc, rfc.go_live, clock.today())
    if Purpose.PERFORMANCE not in rfc.purposes:
        rfc.common_to = ""  # Art. 15(6)
    _record_amendment(actor, rfc, note)


@service(originator, in_state(State.DRAFT, *MOVABLE), not_escalated, not_consulted_on)
def attach(actor: User, rfc: Request, *, file: UploadedFile, is_instruction: bool = False) -> None:
    """Once the request is submitted, this is an amendment."""
    name, size = file.name or "attachment", file.size or 0
    if size > ATTACHMENT_BYTES:
        raise RefusedError(f"{name} is larger than the limit of {ATTACHMENT_BYTES // 2**20} MB.", field="file")
    if rfc.attachments.filter(removed=False).count() >= ATTACHMENTS:
        raise RefusedError(f"A request can have {ATTACHMENTS} attachments at most.", field="file")
    attachment = rfc.attachments.create(name=name, size=size, is_instruction=is_instruction)
    if rfc.state == State.DRAFT:
        events.DRAFT_FILE.record(actor, rfc, verb="Attached", name=name)
    else:
        _record_amendment(actor, rfc, f"Attached the file {name}.")
    # Stored last, so that a refusal leaves no file behind. The user's name for it never reaches the disk.
    attachment.file.save(get_random_string(32), file)


@service(originator, in_state(State.DRAFT))
def discard(actor: User, rfc: Request) -> None:
    rfc.discarded = True
    rfc.save()
    events.DRAFT_DISCARDED.record(actor, rfc)


def _has_attachments(actor: User, rfc: Request) -> None:
    if not rfc.attachments.filter(removed=False).exists():
        raise RefusedError("The request has no attachments.")


@service(common.originator_or_secretariat, _has_attachments)
def remove_attachment(actor: User, rfc: Request, *, attachment: Attachment, reason: str = "") -> None:
    """In any state, as the file may be confidential. Its name stays on record, and its content is deleted."""
    if not rfc.attachments.filter(pk=attachment.pk, removed=False).update(removed=True, file=""):
        raise RefusedError("This file has just been removed.", field="attachment")
    if rfc.state == State.DRAFT:
        events.DRAFT_FILE.record(actor, rfc, verb="Removed", name=attachment.name)
    else:
        require_text(reason, "reason", "Give a reason. It goes into the request's history.")
        if rfc.state in MOVABLE:  # a ballot and a decision keep the revision that they are on
            rfc.checked = False
            common.add_revision(actor, rfc, reason)
        events.TAKEN_DOWN.record(actor, rfc, name=attachment.name, reason=reason)
        readers = notices.SECRETARIAT | notices.VOTERS if rfc.state == State.VOTING else notices.SECRETARIAT
        common.tell(actor, rfc, f"had a file taken down: {reason}", also=readers)
    transaction.on_commit(lambda: attachment.file.delete(save=False), robust=True)


def _record_amendment(actor: User, rfc: Request, note: str) -> None:
    rfc.checked = False
    if rfc.state == State.AMENDMENT_REQUESTED and not rfc.missing:
        rfc.state = common.waiting_state(rfc)
    revision = common.add_revision(actor, rfc, note)
    events.AMENDED.record(actor, rfc, number=revision.number, note=note, go_live=rfc.go_live)
    _complete_if_whole(actor, rfc)
    common.tell(actor, rfc, f"was amended, as revision {revision.number}.", also=notices.SECRETARIAT)


def set_content(rfc: Request, content: Mapping[str, Any]) -> None:
    before = rfc.operations
    for name in Request.CONTENT:
        if name in content:
            setattr(rfc, name, content[name])
    try:
        rfc.operations = tables.own_operations(rfc.operations, rfc.originator, before)
    except InputError as error:
        raise RefusedError(str(error), field="operations") from None
    if not isinstance(rfc.markets, list) or any(market not in Market.values for market in rfc.markets):
        raise RefusedError(f"Expected a list of any of {listed(Market.values)}.", field="markets")
    rfc.clean_fields()


def _merge_edit(rfc: Request, content: Mapping[str, Any], version: int) -> bool:
    """Merge an edit that began at `version` with what others have saved since. Says whether anything changed."""
    base = rfc.revisions.filter(version=version).first()
    if base is None:
        raise RefusedError(f"The request has no version {version}. It is at version {rfc.version}.", field="version")
    before = rfc.content
    merged, clashes = merge(Request().content | base.content, as_content(dict(content)), before)
    if clashes:
        raise EditClashError(clashes)
    set_content(rfc, merged)
    return rfc.content != before


def _require_early_content(rfc: Request) -> None:
    if rfc.roadmap:
        if items := missing_for_roadmap(rfc.content):
            raise IncompleteError("Under Art. 10(3), a roadmap entry needs", items)
    elif rfc.missing and (items := missing_even_early(rfc.content)):
        raise IncompleteError("Even an early, incomplete request needs", items)


def require_markets(rfc: Request) -> None:
    timeframes = {timeframe_of(market) for market in rfc.touched}
    if rfc.algorithm not in timeframes:
        own = rfc.get_algorithm_display().lower()
        raise RefusedError(
            f"A request that is decided in the {own} windows must touch that timeframe.", field="markets"
        )
    acting = [each for market in rfc.touched for each in rfc.change_in(market).operations]
    for operation in rfc.change.operations:
        if operation not in acting:
            needed = next(kind.words.market for kind in (AUCTIONS, STREAMS) if kind.acting([operation]))
            raise RefusedError(
                f"“{operation}” acts only on {needed}, which the request does not touch.", field="markets"
            )


def require_fit(rfc: Request) -> None:
    require_markets(rfc)
    for timeframe in filter(known_zones, sorted({timeframe_of(market) for market in rfc.touched})):
        markets = [market for market in rfc.touched if timeframe_of(market) == timeframe]
        try:
            for market in markets:
                rfc.change_in(market).check_zones(nameable_zones(timeframe, but=rfc))
        except InputError as error:
            raise RefusedError(f"The change does not fit the market: {error.cause}.", field="operations") from None


def _follow_new_date(rfc: Request, before: Request) -> None:
    assert rfc.go_live and before.go_live
    later = rfc.go_live > before.go_live
    complete_on = rfc.complete_on if later else clock.today()
    common.require_future(rfc.go_live, "go_live")
    common.require_no_needless_delay(before, rfc.go_live)
    common.require_timely(rfc, rfc.go_live, complete_on)
    window = common.window_for(rfc)
    if window == rfc.window or (rfc.path == before.path == Path.FAST_TRACK and _keeps_its_window(rfc)):
        return
    common.require_in_time(rfc, window, complete_on)
    if later and rfc.path == Path.STANDARD:
        common.mark_postponed(rfc, before.go_live)
    common.move_to(rfc, window)


def _keeps_its_window(rfc: Request) -> bool:
    """A type II request stays in the regular window that it is in, unless its new date takes it back before that."""
    assert rfc.go_live and rfc.window
    comes_back = rfc.go_live < rfc.window.starts_on or rfc.go_live <= (rfc.postponed_from or date.min)
    return not (rfc.window.ad_hoc or comes_back)


def _move_late_entry(actor: User, rfc: Request) -> None:
    """Art. 10(5): it goes to the next window that it can reach."""
    go_live = timeline.earliest_go_live(rfc.algorithm, rfc.path)
    common.postpone_to(rfc, go_live)
    common.add_revision(actor, rfc, "Completed after its window's deadline.")
    events.COMPLETED_LATE.record(actor, rfc, go_live=go_live)
    common.tell(None, rfc, f"was completed late. It moves to {in_words(go_live)}, without roadmap priority.")


def _complete_if_whole(actor: User, rfc: Request) -> None:
    if rfc.state == State.INCOMPLETE and not rfc.missing:
        if rfc.roadmap and rfc.missed_completion:
            _move_late_entry(actor, rfc)
        common.require_in_time(rfc, rfc.window, clock.today())
        rfc.state, rfc.complete_at = State.SUBMITTED, clock.now()
        rfc.save()
        events.COMPLETED.record(actor, rfc)
