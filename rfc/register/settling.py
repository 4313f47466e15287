"""Where the procedure stands for an entry: what its row leaves out, and whether its cells agree with each other."""

from dataclasses import dataclass, field
from datetime import date, datetime

import msgspec

from accounts import clock
from accounts.models import Algorithm, timeframe_of
from core.wording import in_words
from rfc.choices import DECISIONS, UNDECIDED, Purpose, State, Type
from rfc.models import Window
from rfc.register.entries import Entry, window_name
from rfc.register.vocabulary import CLOSED, POSTPONED
from rfc.register.windows import Windows, span_of
from rfc.rules.content import Path, path_of

ACCEPTED = (State.ACCEPTED, State.IMPLEMENTED, State.IN_RESEARCH)
DEVELOPING = (State.NEEDS_DEVELOPMENT, State.IN_DEVELOPMENT)
UNDER_WAY = (*UNDECIDED, State.ACCEPTED)


@dataclass
class Settled:
    entry: Entry
    window: Window | None = None
    faults: list[tuple[str, str]] = field(default_factory=list)  # each after its field
    queries: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # those that many rows may share

    @property
    def path(self) -> Path:
        return path_of(msgspec.structs.asdict(self.entry))


def settle(written: Entry, windows: Windows) -> Settled:
    settled = Settled(msgspec.structs.replace(written))
    _state(settled)
    _decision(settled)
    _dates(settled)
    _kind(settled)
    _window(settled, windows)
    _deadlines(settled)
    return settled


def _state(settled: Settled) -> None:
    entry = settled.entry
    if entry.state == CLOSED:
        by_decision = entry.decision if entry.decision in (State.ACCEPTED, State.REJECTED) else ""
        entry.state = State.IMPLEMENTED.value if entry.implemented_on else by_decision
        if not entry.state:
            settled.faults.append(("state", "is closed, but the row shows no go-live, acceptance or rejection"))
    elif entry.state == POSTPONED:
        entry.state = State.SUBMITTED.value
        if entry.decision == POSTPONED or entry.decided_on:
            entry.decision = POSTPONED
        elif not (entry.postponed_by_originator or entry.postponed_by_decision):
            entry.postponed_by_originator = True
            settled.queries.append("is postponed with no decision, so it ranks as postponed by its originator.")
    elif entry.state == State.VOTING:
        entry.state = State.SUBMITTED.value
        settled.notes.append("A ballot cannot be carried over, so these wait for one here")
    if entry.state == State.ACCEPTED and entry.implemented_on:
        entry.state = State.IMPLEMENTED.value
        settled.notes.append("These are accepted and have the day on which they went live, so they are live")
    if entry.state == State.ACCEPTED and entry.type == Type.RESEARCH:
        entry.state = State.IN_RESEARCH.value


def _decision(settled: Settled) -> None:
    entry = settled.entry
    implied = "accepted" if entry.state in ACCEPTED else "rejected" if entry.state == State.REJECTED else ""
    entry.decision = entry.decision or implied or ("amended" if entry.state == State.AMENDMENT_REQUESTED else "")
    entry.postponed_by_decision |= entry.decision == POSTPONED and entry.state in UNDECIDED
    if entry.state and entry.decision != implied and (implied or entry.decision == "rejected"):
        cause = f"is “{DECISIONS[entry.decision]}”, but the request's state is “{State(entry.state).label}”"
        settled.faults.append(("decision", cause))
    elif entry.decision == "accepted" and entry.state == State.SUBMITTED and not entry.development_ready_by:
        settled.queries.append("was accepted, but its state is undecided, so it will be decided again.")
    if entry.state == State.ACCEPTED and not entry.decided_on:
        settled.faults.append(("decided_on", "an accepted request needs the day of its decision, for its deadline"))
    if entry.state == State.REJECTED and entry.legal_basis:
        settled.faults.append(("legal_basis", "a legal requirement cannot have been rejected (Art. 19(2))"))
    if not entry.decision and (entry.decided_on or entry.reasons):
        entry.decided_on, entry.reasons = None, ""
        settled.notes.append("These have no decision, so its day and its reasons are left out")


def _dates(settled: Settled) -> None:
    entry, today = settled.entry, clock.today()
    if entry.state == State.IMPLEMENTED and not entry.implemented_on:
        if entry.go_live and entry.go_live <= today:
            entry.implemented_on = entry.go_live
            settled.notes.append("These are live, and are taken to have gone live on their planned day")
        else:
            settled.faults.append(("implemented_on", "a live request needs the day on which it went live"))
    elif entry.implemented_on and entry.state not in ("", State.IMPLEMENTED):
        settled.faults.append(("implemented_on", f"is given, but the request is “{State(entry.state).label}”"))
    entry.complete_at = None if entry.state == State.INCOMPLETE else entry.complete_at or entry.issued_at
    issued_on = _day(entry.issued_at)
    for name in ("issued_at", "complete_at", "decided_on", "implemented_on"):
        day = _day(getattr(entry, name))
        if day and day > today and (name == "issued_at" or day != issued_on):
            settled.faults.append((name, f"{in_words(day)} is still to come"))
        elif day and issued_on and day < issued_on <= today:
            settled.faults.append((name, f"{in_words(day)} is before the request was issued, on {in_words(issued_on)}"))
    if entry.implemented_on and entry.decided_on and entry.implemented_on < entry.decided_on:
        settled.queries.append("went live before it was decided.")


def _day(moment: date | None) -> date | None:
    return moment.date() if isinstance(moment, datetime) else moment


def _kind(settled: Settled) -> None:
    entry = settled.entry
    if not entry.algorithm:
        entry.algorithm = Algorithm.DAY_AHEAD.value
        settled.notes.append("No column says which algorithm these are for, so they are taken to be day-ahead")
    if entry.markets and entry.algorithm not in map(timeframe_of, entry.markets):
        settled.faults.append(("markets", "must include one of the timeframe in which the request is decided"))
    for wrong, cause in (
        (entry.state == State.INCOMPLETE and settled.path != Path.STANDARD, "only type III may be incomplete"),
        (entry.state in DEVELOPING and not settled.path.has_window, "only a request with a window can be developed"),
        (entry.state == State.IN_RESEARCH and settled.path != Path.RESEARCH, "only type IV is admitted to research"),
    ):
        settled.faults += [("state", cause)] * (wrong and bool(entry.type))
    if entry.state in UNDER_WAY and Purpose.CORRECTIVE_MEASURE in entry.purposes:
        settled.notes.append("These corrective measures need their evidence and their notice here (Art. 12)")


def _window(settled: Settled, windows: Windows) -> None:
    """Art. 16(2) and (6)."""
    entry, written = settled.entry, settled.entry.window
    try:
        named = windows.named(entry.algorithm, written)
    except ValueError as error:
        settled.faults.append(("window", str(error)))
        return
    entry.go_live = entry.go_live or entry.implemented_on
    if not entry.go_live and (span := named.span if named else span_of(written)):
        entry.go_live = span.ends_on if span.starts_on < clock.today() else span.starts_on
        settled.notes.append("These have no go-live date, so they take their window's first day, or its last if begun")
    if not entry.go_live and entry.state in UNDER_WAY:
        settled.faults.append(("go_live", "a request that is under way needs its go-live date, or its window"))
    day = entry.go_live if settled.path == Path.STANDARD else _day(entry.issued_at)
    regular = windows.around(entry.algorithm, day) if day else None
    settled.window = (named or regular) if settled.path.has_window else None
    entry.window = window_name(settled.window)
    if not (written and settled.window and entry.type):
        return
    if not named and entry.state in UNDER_WAY:
        settled.queries.append(
            f"goes to {entry.window}, since the calendar has no window '{written}'. "
            "If that is wrong, first change the number of windows, or add an ad-hoc window of that name."
        )
    elif not named:
        settled.notes.append("These keep their window's own name, and are listed under the calendar's window")
    elif entry.state in UNDECIDED and entry.go_live and not named.starts_on <= entry.go_live <= named.ends_on:
        if settled.path == Path.STANDARD:
            settled.faults.append(("window", f"does not hold the go-live date, {in_words(entry.go_live)}"))
    elif entry.state in UNDECIDED and named != regular and not named.ad_hoc and settled.path == Path.FAST_TRACK:
        settled.queries.append(f"is type II, and is decided in {named.name}, not in the window of its issue.")


def _deadlines(settled: Settled) -> None:
    entry, window = settled.entry, settled.window
    if entry.state not in UNDECIDED:
        return
    if entry.go_live and entry.go_live < clock.today():
        settled.queries.append(f"is undecided, though its go-live date, {in_words(entry.go_live)}, has passed.")
    standard = settled.path == Path.STANDARD and not entry.development_ready_by
    if standard and window and entry.complete_at and entry.complete_at.date() > window.complete_by:
        settled.queries.append(
            f"stays in {window.name}, though it was not complete by {in_words(window.complete_by)} (Art. 16(5))."
        )
