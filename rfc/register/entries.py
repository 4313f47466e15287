"""One request as a register has it."""

from datetime import date, datetime
from typing import Any

import msgspec

from accounts import clock
from core.web.downloads import without_controls
from coupling.session import MARKET_TIME
from rfc.choices import Development, State
from rfc.models import Request, Window
from rfc.rules.calendar import DAY


class Entry(msgspec.Struct, omit_defaults=True):
    """Times are Brussels', to the minute. Parties are given by their ids."""

    reference: str = ""
    title: str = ""
    originator: int = 0
    joined_by: list[int] = []
    algorithm: str = ""
    markets: list[str] = []
    type: str = ""
    state: str = ""
    issued_at: datetime | None = None
    complete_at: datetime | None = None
    checked: bool = False
    window: str = ""
    go_live: date | None = None
    decision: str = ""
    decided_on: date | None = None
    reasons: str = ""
    implemented_on: date | None = None
    purposes: list[str] = []
    natures: list[str] = []
    legal_basis: str = ""
    binding_date: date | None = None
    on_roadmap: bool = False
    preliminary_positive: bool = False
    postponed_by_originator: bool = False
    postponed_by_decision: bool = False
    days_consulted: int = 0
    development_ready_by: date | None = None
    description: str = ""
    technical_requirement: str = ""
    affected_areas: str = ""
    anticipated_usage: str = ""
    performance_impact: str = ""
    other_effects: str = ""
    risk_assessment: str = ""
    cost_category: str = ""
    options_considered: str = ""
    regulator_instructed: bool = False
    operations: list[dict[str, Any]] | None = None  # None while nobody has said what they are

    def differs_in(self, other: "Entry") -> set[str]:
        return {name for name in self.__struct_fields__ if _bare(getattr(self, name)) != _bare(getattr(other, name))}

    def with_those_of(self, other: "Entry", names: set[str]) -> "Entry":
        return msgspec.structs.replace(self, **{name: getattr(other, name) for name in names})


DECISION = ("decision", "decided_on", "reasons")
_OTHERWISE = ("reference", "originator", "joined_by", "issued_at", "complete_at", "window", "operations", *DECISION)
_AS_IN_A_REQUEST = [name for name in Entry.__struct_fields__ if name not in _OTHERWISE]
_DEVELOPMENT = {State.NEEDS_DEVELOPMENT.value: Development.NEEDED, State.IN_DEVELOPMENT.value: Development.STARTED}


def _bare(value: object) -> object:
    """A spreadsheet may change the spaces and line ends of a text."""
    return without_controls(value).split() if isinstance(value, str) else value


def local(moment: datetime | None) -> datetime | None:
    return moment and moment.astimezone(MARKET_TIME).replace(tzinfo=None, second=0, microsecond=0, fold=0)


def window_name(window: Window | None) -> str:
    """The calendar knows a regular window's dates. An ad-hoc one carries its own."""
    if window is None or not window.ad_hoc:
        return window.name if window else ""
    deadlines = f"complete by {window.complete_by}, decided by {window.decide_by}"
    return f"{window.name} ({window.starts_on} to {window.ends_on}, {deadlines})"


def entry_of(rfc: Request, decision: dict[str, Any]) -> Entry:
    return Entry(
        **{name: getattr(rfc, name) for name in _AS_IN_A_REQUEST},
        **decision,
        reference=rfc.former_reference or rfc.reference,
        originator=rfc.originator_id,
        joined_by=sorted(party.pk for party in rfc.joined_by.all()),
        issued_at=local(rfc.issued_at),
        complete_at=local(rfc.complete_at),
        window=window_name(rfc.window),
        operations=None if rfc.operations_pending else rfc.operations,
    )


def fill(rfc: Request, entry: Entry, window: Window | None) -> Request:
    """Copy the entry into the request, except for the parties that joined it. Nothing is saved."""
    for name in _AS_IN_A_REQUEST:
        setattr(rfc, name, getattr(entry, name))
    rfc.former_reference, rfc.originator_id, rfc.window = entry.reference, entry.originator, window
    rfc.issued_at, rfc.complete_at = (
        each and each.replace(tzinfo=MARKET_TIME) for each in (entry.issued_at, entry.complete_at)
    )
    rfc.operations, rfc.operations_pending = entry.operations or [], entry.operations is None
    rfc.imported_on = clock.today()
    rfc.accepted_on = entry.decided_on if entry.state in (State.ACCEPTED, State.IMPLEMENTED) else None
    developed = Development.DONE if entry.development_ready_by else Development.NONE
    rfc.development = _DEVELOPMENT.get(entry.state, developed)
    rfc.postponed_from = window.starts_on - DAY if window and entry.postponed_by_originator else None
    return rfc
