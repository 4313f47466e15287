"""The roadmap as it stands today, laid out by window. It is for those who are signed in."""

from dataclasses import dataclass
from datetime import date

from accounts import clock
from rfc import timeline
from rfc.rules.calendar import Span, months_after
from roadmap.models import Edition, Entry, in_order
from roadmap.reading import move_words
from roadmap.rules import dates, plan
from roadmap.rules.plan import Move


@dataclass(frozen=True)
class Row:
    number: int
    entry: Entry
    window: Span
    was: date  # in the last edition, if it has moved since, or else when it was entered
    was_window: Span
    move: Move
    move_words: str


@dataclass(frozen=True)
class Need:
    entry: Entry
    row: Row | None  # None once it is no longer planned


@dataclass(frozen=True)
class Cell:
    here: bool
    left: bool  # the window that it moved from
    crossed: bool
    needs: list[int]  # the numbers of the rows that it waits for, and that go live in this window


class Outlook:
    def __init__(self, algorithm: str) -> None:
        calendar, today = timeline.calendar_of(algorithm), clock.today()
        self.edition = Edition.agreed(algorithm=algorithm).first()
        self.entries = in_order(Entry.objects.planned(algorithm))
        lines = self.edition.still_to_come() if self.edition else {}
        self.rows: dict[Entry, Row] = {}
        for number, entry in enumerate(self.entries, 1):
            line = lines.get(entry.request_id)
            was = line.go_live if line and line.go_live and line.go_live != entry.go_live else entry.entered_for
            move = plan.move_of(was, entry.go_live)
            move = Move.NEW if move == Move.SAME and self.edition and not line else move
            words = move_words(move, was, dates.windows_apart(calendar, was, entry.go_live))
            self.rows[entry] = Row(
                number, entry, calendar.window_of(entry.go_live), was, calendar.window_of(was), move, words
            )
        # Beyond the 24 months, only windows that have something to show.
        spans = {*dates.windows_between(calendar, today, months_after(today, dates.LEAST_MONTHS))}
        spans |= {span for row in self.rows.values() for span in (row.window, row.was_window)}
        self.windows = sorted(spans, key=lambda span: span.starts_on)

    def table(self) -> list[tuple[Row, list[Need], list[Cell]]]:
        table = []
        for row in self.rows.values():
            needs = [Need(each, self.rows.get(each)) for each in row.entry.needs.all()]
            table.append((row, needs, [_cell(row, needs, span) for span in self.windows]))
        return table


def _cell(row: Row, needs: list[Need], span: Span) -> Cell:
    first, last = sorted([row.window.starts_on, row.was_window.starts_on])
    return Cell(
        here=span == row.window,
        left=span == row.was_window != row.window,
        crossed=first < span.starts_on < last,
        needs=[need.row.number for need in needs if need.row and need.row.window == span],
    )
