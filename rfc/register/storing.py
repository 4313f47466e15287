"""Storing what a register's preview showed. No notices are sent."""

from collections.abc import Sequence

import msgspec

from accounts.models import User
from core.wording import listed
from rfc import events
from rfc.choices import Type
from rfc.models import RegisterRow, Request
from rfc.register.entries import fill
from rfc.register.planning import Change
from rfc.services import common
from rfc.signals import became_non_notifiable


def store(actor: User | None, changes: Sequence[Change]) -> None:
    for change in changes:
        _store(actor, change)


def _store(actor: User | None, change: Change) -> None:
    rfc, is_new, type_before = change.rfc, change.rfc.pk is None, change.rfc.type
    if change.window and not change.window.pk:
        change.window.save()
    common.move_to(rfc, change.window)
    fill(rfc, change.entry, change.window)
    rfc.held_back |= is_new or type_before == Type.NON_NOTIFIABLE
    rfc.save()
    rfc.joined_by.set(change.entry.joined_by)
    written, settled = msgspec.to_builtins(change.written), msgspec.to_builtins(change.settled)
    RegisterRow(request=rfc, written=written, settled=settled).save(force_insert=is_new)
    if is_new:
        common.keep_revision(actor, rfc)
        events.IMPORTED.record(actor, rfc, former_reference=rfc.former_reference, state=rfc.get_state_display())
        return
    columns = listed(f"“{name}”" for name in change.edited)
    revision = common.keep_revision(actor, rfc, f"Corrected from the register: {columns}.")
    events.IMPORT_CORRECTED.record(actor, rfc, columns=columns, number=revision.number)
    if rfc.type == Type.NON_NOTIFIABLE != type_before:
        became_non_notifiable.send(Request, actor=actor, rfc=rfc)
