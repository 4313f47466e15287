"""The requests that are stored, as a register's entries."""

from typing import Any, NamedTuple

import msgspec

from accounts import clock
from rfc.choices import State
from rfc.models import RegisterRow, Request
from rfc.register.entries import DECISION, Entry, entry_of


class Stored(NamedTuple):
    rfc: Request
    entry: Entry  # as it stands now
    written: Entry | None  # its row as it was last imported, if it was
    settled: Entry | None  # what that import made of the row


def stored_requests() -> list[Stored]:
    """In the order in which they were stored, which is also their rank among equals. No draft is among them."""
    requests = Request.objects.exclude(state=State.DRAFT).select_related("window").prefetch_related("joined_by")
    rows, decisions = RegisterRow.objects.in_bulk(), _own_decisions()
    found = []
    for rfc in requests.order_by("pk"):
        row = rows.get(rfc.pk)
        written, settled = (
            (msgspec.convert(each, Entry) for each in (row.written, row.settled)) if row else (None, None)
        )
        earlier = {name: getattr(settled, name) for name in DECISION} if settled else {}
        found.append(Stored(rfc, entry_of(rfc, decisions.get(rfc.pk, earlier)), written, settled))
    return found


def _own_decisions() -> dict[int, dict[str, Any]]:
    """For each request that was decided in Changegate, its latest decision that has not been set aside."""
    fields = (f"decisions__{name}" for name in ("outcome", "created_at", "reasons", "challenge__set_aside"))
    decided = Request.objects.filter(decisions__isnull=False).order_by("decisions__pk").values_list("pk", *fields)
    return {
        pk: {"decision": outcome, "decided_on": clock.day_of(at), "reasons": reasons}
        for pk, outcome, at, reasons, set_aside in decided
        if not set_aside
    }
