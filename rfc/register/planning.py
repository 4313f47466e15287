"""What importing a register would do to the requests that are stored."""

from collections import defaultdict
from datetime import date, datetime, time
from typing import NamedTuple

from django.db.models import Q

from accounts.models import Party
from core.errors import RefusedError
from core.imports.cells import Workbook
from core.imports.preview import Count, Difference, Listing, Preview
from core.memo import remembering
from core.wording import counted, in_words, listed
from coupling.errors import InputError
from coupling.files.tabular.kinds import plain
from rfc import tables, timeline
from rfc.choices import Type
from rfc.models import HELD_UP, Request, Window
from rfc.register import export
from rfc.register.columns import COLUMNS
from rfc.register.entries import Entry, fill
from rfc.register.reading import Reader, Row
from rfc.register.settling import UNDER_WAY, Settled, settle
from rfc.register.stored import Stored, stored_requests
from rfc.register.windows import Windows
from rfc.services.writing import require_markets

# Editing these fields in Changegate does not stop a later import from correcting the rest of the request.
PREPARING = {"operations", "markets", "checked", "joined_by"}
# A row's cells are checked against each other only if these could be read. Otherwise one fault would cause others.
ESSENTIAL = ("state", "type", "algorithm", "decision", "decided_on", "go_live", "window", "implemented_on")
MOST_NAMED = 12
FIRST = ("reference", "title", "state")
REST = ("type", "algorithm", "originator", "issued_at", "window", "go_live", "decided_on", "implemented_on")


class Change(NamedTuple):
    rfc: Request
    entry: Entry  # what the request becomes
    window: Window | None
    written: Entry
    settled: Entry
    edited: list[str]  # the columns that differ, for a request that is stored already


@remembering()
def examine(workbook: Workbook) -> tuple[Preview, list[Change]]:
    return Planner(workbook).plan()


class Planner:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook, self.reader, self.windows = workbook, Reader(workbook), Windows()
        self.preview, self.count = Preview(), Count("requests")
        self.changes: list[Change] = []
        self.notes: dict[str, list[str]] = defaultdict(list)  # each with the references that it is about
        stored = stored_requests()
        self.known = {name.casefold(): each for each in stored for name in (each.rfc.reference, each.entry.reference)}
        self.alike = {_likeness(each.entry): each.entry.reference for each in stored}
        taken_up = HELD_UP | Q(motions__isnull=False) | ~Q(roadmap="") | Q(applies_from__isnull=False)
        self.taken_up = set(Request.objects.filter(taken_up, imported_on__isnull=False).values_list("pk", flat=True))

    def plan(self) -> tuple[Preview, list[Change]]:
        places: dict[object, str] = {}
        for row in self.reader.rows():
            stored = self.known.get(key := row.entry.reference.casefold())
            first = places.setdefault(stored.rfc.pk if stored else key, row.record.place)
            if first != row.record.place:  # an empty one has its fault already
                row.fault("reference", f"'{row.entry.reference}' is also the reference of {first}")
            if stored:
                self._compare(row, stored)
            else:
                self._add(row)
        if not (places or self.workbook.faults):
            self.workbook.faults.add(InputError("has a header, but no request below it"))
        preview = self.preview
        preview.counts, preview.mappings = [self.count], self.reader.mappings
        if not self.workbook.faults:
            preview.queries[:0] = self.reader.queries
            preview.notes = [f"{note}: {_named(names)}." for note, names in self.notes.items()]
            preview.listings = self._listings()
        return preview, self.changes

    def _add(self, row: Row) -> None:
        self.count.new += 1
        if settled := self._settled(row, row.entry):
            self._report(settled)
            self.changes.append(Change(Request(), settled.entry, settled.window, row.entry, settled.entry, []))
            if twin := self.alike.get(_likeness(settled.entry)):
                self.preview.queries.append(
                    f"{row.entry.reference} is new, though {twin} has the same title, originator and day of issue."
                )

    def _compare(self, row: Row, stored: Stored) -> None:
        """A row corrects a stored request only if it differs from both the last import and the request as it is now."""
        rfc, present, last_written, last_settled = stored
        given = row.given - {"reference", *["operations"] * (row.entry.operations is None)}
        if row.is_faulty() or any(each and not given & row.entry.differs_in(each) for each in (present, last_written)):
            self.count.already_there += 1
            return
        if not (last_written and last_settled):
            self._leave(row, "These were made in Changegate, so their rows, which differ, are left out")
            return
        written = last_written.with_those_of(row.entry, given)
        if not (settled := self._settled(row, written, rfc)):
            return
        edited = settled.entry.differs_in(last_settled) & settled.entry.differs_in(present)
        if not edited:
            self.count.already_there += 1
        elif rfc.pk in self.taken_up or present.differs_in(last_settled) - PREPARING:
            self._leave(row, "These have moved on in Changegate, so their rows, which differ, are left out")
        else:
            self.count.changed += 1
            self._report(settled)
            entry, names = present.with_those_of(settled.entry, edited), [name for name in COLUMNS if name in edited]
            headings = [COLUMNS[name].name for name in names]
            self.changes.append(Change(rfc, entry, settled.window, written, settled.entry, headings))
            self.preview.differences += [
                Difference(present.reference, heading, self._shown(present, name), self._shown(entry, name))
                for name, heading in zip(names, headings, strict=True)
            ]
            if not rfc.held_back and entry.type != Type.NON_NOTIFIABLE:
                self.preview.queries.append(f"{present.reference} is published, so its differences are public at once.")

    def _leave(self, row: Row, why: str) -> None:
        self.count.already_there += 1
        self.notes[why].append(row.entry.reference)

    def _settled(self, row: Row, written: Entry, rfc: Request | None = None) -> Settled | None:
        """None if the row has a fault."""
        settled = settle(written, self.windows)
        unread = [name for name in ESSENTIAL if row.is_faulty(name)]
        for name, cause in settled.faults:
            if not unread or cause.endswith("to come"):
                row.fault(name, cause)
        if (entry := settled.entry).operations and entry.originator:
            try:
                party = Party(pk=entry.originator)
                entry.operations = tables.own_operations(entry.operations, party, rfc.operations if rfc else ())
                require_markets(fill(Request(), entry, None))
            except (InputError, RefusedError) as error:
                row.fault("operations", str(error).rstrip("."))
        return None if row.is_faulty() else settled

    def _report(self, settled: Settled) -> None:
        reference = settled.entry.reference
        self.preview.queries += [f"{reference} {query}" for query in settled.queries]
        for note in settled.notes:
            self.notes[note].append(reference)

    def _listings(self) -> list[Listing]:
        first, rest = ([COLUMNS[name].name for name in names] for names in (FIRST, REST))
        under_way = Listing("Requests that carry on here", [*first, "Next deadline", *rest], [])
        ended = Listing("Requests that have ended", [*first, *rest], [])
        for change in self.changes:
            first, rest = ([self._shown(change.entry, name) for name in names] for names in (FIRST, REST))
            if change.entry.state in UNDER_WAY:
                under_way.rows.append([*first, _next_deadline(fill(Request(), change.entry, change.window)), *rest])
            else:
                ended.rows.append([*first, *rest])
        return [each for each in (under_way, ended) if each.rows]

    def _shown(self, entry: Entry, name: str) -> str:
        value = export.cell(entry, name, self.reader.vocabularies)
        if isinstance(value, datetime) and value.time() != time():
            return f"{in_words(value)}, {value:%H:%M}"
        return in_words(value) if isinstance(value, date) else str(value or "")


def _likeness(entry: Entry) -> tuple[object, ...]:
    return plain(entry.title), entry.originator, entry.issued_at and entry.issued_at.date()


def _next_deadline(rfc: Request) -> str:
    due = [each for each in timeline.deadlines(rfc) if each.met is False]
    if not due:
        return ""
    first = min(due, key=lambda each: each.day)
    return f"{first.what} {in_words(first.day)}{', overdue' * first.overdue}"


def _named(references: list[str]) -> str:
    more = len(references) - MOST_NAMED
    return listed([*references[:MOST_NAMED], counted(more, "other")] if more > 1 else references)
