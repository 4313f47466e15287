"""What the sheets find out, one after the other: how things would stand, and what is to be stored."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from accounts import clock
from accounts.dated import ALWAYS, value_on
from accounts.models import Figures, Invitation, MemberState, Party, User
from core.imports.cells import Record
from core.imports.preview import Count, Difference, Listing, Preview
from core.wording import in_words, listed
from coupling.files.tabular.kinds import plain
from voting.parties.workbook import europe

Value = TypeVar("Value")

NAMED_AT_MOST = 8


def party_key(name: str) -> str:
    return plain(name) or name


def state_key(name: str) -> str:
    return party_key(known.name if (known := europe.known(name)) else name)


class Names:
    """Finds a name however it is spelt: in another case, or without its accents and punctuation."""

    def __init__(self, noun: str, sheet: str, key: Callable[[str], str], names: Iterable[str]) -> None:
        self.noun, self.sheet, self.key = noun, sheet, key
        self._exact: set[str] = set()
        self._by_key: dict[str, str] = {}
        for name in names:
            self.add(name, name)

    def add(self, spelling: str, name: str) -> None:
        self._exact.discard(spelling)
        self._exact.add(name)
        self._by_key[self.key(spelling)] = name

    def get(self, spelling: str) -> str | None:
        return spelling if spelling in self._exact else self._by_key.get(self.key(spelling))

    def nearest(self, spelling: str, cutoff: float = 0.75) -> str | None:
        close = get_close_matches(self.key(spelling), self._by_key, 1, cutoff)
        return self._by_key[close[0]] if close else None

    def in_cell(self, record: Record, column: str) -> str | None:
        """None, and a fault, for one that is empty or unknown."""
        if (spelling := record[column]) is None:
            record.fault(column, "is empty")
        elif name := self.get(spelling):
            return name
        else:
            near = None if record.faults.full else self.nearest(spelling)
            advice = f"Is '{near}' meant?" if near else f"Add it to the sheet '{self.sheet}'"
            record.fault(column, f"unknown {self.noun} '{spelling}'. {advice}")
        return None


class Held(NamedTuple):
    """A `Holding` given by names, since its State and its party may not be stored yet."""

    algorithm: str
    college: str
    state: str
    party: str


@dataclass
class Plan:
    actor: User | None
    today: date = field(default_factory=clock.today)
    preview: Preview = field(default_factory=Preview)

    states_to_save: dict[str, dict[date, Figures]] = field(default_factory=dict)
    parties_to_save: list[Party] = field(default_factory=list)
    shares_to_save: dict[Held, dict[date, Fraction]] = field(default_factory=dict)
    to_invite: list[dict[str, str]] = field(default_factory=list)
    to_withdraw: list[Invitation] = field(default_factory=list)
    accounts_to_save: list[tuple[User, dict[str, Any]]] = field(default_factory=list)
    leavers: list[User] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.states = {state.name: state for state in MemberState.objects.prefetch_related("revisions")}
        self.parties = {party.name: party for party in Party.objects.all()}  # as they would be, by their new names
        self.state_names = Names("State", "States", state_key, self.states)
        self.party_names = Names("party", "Parties", party_key, self.parties)
        self.voting: set[str] = set()  # the parties that would hold a share

    def count(self, noun: str) -> Count:
        self.preview.counts.append(count := Count(noun))
        return count

    def listing(self, title: str, *headings: str) -> list[list[str]]:
        self.preview.listings.append(listing := Listing(title, list(headings), []))
        return listing.rows

    def compare(self, count: Count, row: str, before: Mapping[str, str], after: Mapping[str, str]) -> bool:
        """Add a stored row's differences to the preview, and return whether it has any."""
        found = [Difference(row, name, before[name], text) for name, text in after.items() if text != before[name]]
        self.preview.differences += found
        count.changed += bool(found)
        count.already_there += not found
        return bool(found)

    def note_unlisted(self, what: str, names: Iterable[str]) -> None:
        if missing := sorted(names):
            self.preview.notes.append(f"These {what} are not in the file, and stay as they are: {some(missing)}.")

    def in_words(self, values: Mapping[date, Value], before: Value, word: Callable[[Value], str]) -> str:
        """A dated value, from today on."""
        said = [last := word(value_on(self.today, values, before))]
        for day in sorted(day for day in values if day > self.today):
            if (text := word(values[day])) != last:
                said.append(f"{(last := text)} from {in_words(day)}")
        return ", then ".join(said)


def start_of(record: Record) -> date:
    return record["From"] or ALWAYS


def first_of(seen: dict[Any, Record], key: object, record: Record, column: str, what: str) -> bool:
    """A row that repeats an earlier one's key is faulty."""
    if (first := seen.setdefault(key, record)) is not record:
        record.fault(column, f"{what} is also in {first.place}")
    return first is record


def some(names: Iterable[str]) -> str:
    every = list(names)
    rest = len(every) - NAMED_AT_MOST
    return listed([*every[:NAMED_AT_MOST], f"{rest} more"] if rest > 1 else every)


def day_or_empty(day: date | None) -> str:
    return in_words(day) if day else ""
