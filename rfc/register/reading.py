"""From a register's rows to entries, as they are written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from accounts.models import Algorithm, Market
from core.imports import preview
from core.imports.cells import Record, Workbook
from core.wording import listed
from coupling.files.tabular.body import TOTALS
from coupling.files.tabular.kinds import plain
from rfc.choices import State
from rfc.register.columns import COLUMNS
from rfc.register.entries import Entry
from rfc.register.headers import Table, Tables
from rfc.register.mapping import Said, key_of
from rfc.register.vocabulary import NOTHING, Parties, vocabularies

MOST_WORDS = 100  # of one column, to be mapped. A column with more is not what it was taken for


@dataclass(frozen=True)
class Row:
    record: Record
    entry: Entry
    given: set[str]  # the entry's fields that its sheet has

    def fault(self, name: str, cause: str) -> None:
        self.record.fault(COLUMNS[name].name, cause)

    def is_faulty(self, *names: str) -> bool:
        return any(self.record.is_faulty(COLUMNS[name].name) for name in names or COLUMNS)


class Reader:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook, self.vocabularies = workbook, vocabularies()
        self.queries: dict[str, None] = {}
        self._said = Said.of(workbook.held, "words")
        self._matches: dict[str, dict[str, preview.Match]] = {name: {} for name in self.vocabularies}
        self._tables = Tables(workbook)

    def rows(self) -> Iterator[Row]:
        with self.workbook.faults.noting():
            for table in self._tables.find():
                yield from filter(None, (self._row(record, table) for record in self.workbook.records(table.header)))

    @property
    def mappings(self) -> list[preview.Mapping]:
        """Call this after the rows have been read."""
        of_words = (
            preview.Mapping(
                "words",
                f"Words under “{COLUMNS[name].name}”",
                self.vocabularies[name].choices,
                list(matches.values()),
                "Choose",
                prefix=f"{COLUMNS[name].name}:",
            )
            for name, matches in self._matches.items()
        )
        return [each for each in (*self._tables.mappings, *of_words) if each.matches]

    def _row(self, record: Record, table: Table) -> Row | None:
        cells = {name: record[column.name] for name, column in COLUMNS.items() if record.has(column.name)}
        row = Row(record, Entry(), set(cells))
        values = {name: value for name, value in cells.items() if value is not None}
        filled = [name for name in cells if name in values or row.is_faulty(name)]
        is_total = any(str(value).casefold().rstrip(":") in TOTALS for value in values.values())
        if len(filled) <= 1 + is_total and not row.is_faulty():
            self.workbook.notes.append(f"left out {record.place}, which is no request")
            return None
        if self._meaning("state", values.get("state", "")) == State.DRAFT:
            self.workbook.notes.append(f"left out {record.place}, since a draft is its party's own")
            self._understand(row, "state", values["state"])
            return None
        for name in values.keys() & self.vocabularies.keys():
            values[name] = self._understand(row, name, values[name])
        for name in (name for name, column in COLUMNS.items() if column.required and name not in values):
            row.fault(name, "is empty")
        if "algorithm" in cells and "algorithm" not in values and not table.algorithm:
            row.fault("algorithm", "is empty")
        for name, value in self._arranged(row, values, table).items():
            setattr(row.entry, name, value)
        return row

    def _arranged(self, row: Row, values: dict[str, Any], table: Table) -> dict[str, Any]:
        """Move what a cell says to the field where it belongs, such as a second originator to `joined_by`."""
        values = {"algorithm": table.algorithm} | {name: value for name, value in values.items() if value is not None}
        values["originator"], *others = values.get("originator") or [0]
        values["joined_by"] = sorted({*others, *values.get("joined_by", ())} - {values["originator"]})
        if values["algorithm"] == Market.CONTINUOUS:
            values = {"markets": [values["algorithm"]]} | values | {"algorithm": Algorithm.INTRADAY.value}
        if isinstance(values.get("go_live"), str):
            values.setdefault("window", values.pop("go_live"))
        row.given.update(name for name, value in values.items() if value)
        return values

    def _understand(self, row: Row, name: str, text: str) -> Any:
        """None if one of its words is not known."""
        vocabulary, found = self.vocabularies[name], {}
        for word in self._words_in(name, text):
            found[word] = value = self._meaning(name, word)
            if plain(word) not in vocabulary.by_label and len(self._matches[name]) < MOST_WORDS:
                chosen = "" if value is None else vocabulary.labels.get(value, NOTHING)
                self._matches[name].setdefault(key_of(word), preview.Match(word, row.record.place, chosen))
                if chosen and isinstance(vocabulary, Parties) and not self._said_of(name, word):
                    self.queries[f"'{word}' is taken to be the party {chosen}."] = None
        if unknown := [f"'{word:.60}'" for word, value in found.items() if value is None]:
            is_party = isinstance(vocabulary, Parties)
            cure = "Add the party, or say which it is" if is_party else "Say what it stands for"
            row.fault(name, f"{listed(unknown)} is {'no stored NEMO or TSO' if is_party else 'not known'}. {cure}")
            return None
        if not vocabulary.several:
            return next(iter(found.values()))
        in_order = found.values() if isinstance(vocabulary, Parties) else vocabulary.labels
        return [value for value in dict.fromkeys(in_order) if value and value in found.values()]

    def _words_in(self, name: str, text: str) -> list[str]:
        """A name may itself hold a comma or an “and”, so those divide it only if every part is then known."""
        vocabulary, whole = self.vocabularies[name], " ".join(text.split())
        if not vocabulary.several or plain(whole) in vocabulary.by_label:
            return [whole]
        words = []
        for part in _split(r"[;\n]", text):
            pieces = _split(r"[,/&+]| and ", part) if self._meaning(name, part) is None else []
            words += pieces if pieces and all(self._meaning(name, each) is not None for each in pieces) else [part]
        return words or [whole]

    def _meaning(self, name: str, word: str) -> Any:
        vocabulary = self.vocabularies[name]
        if (value := vocabulary.by_label.get(plain(word))) is not None:
            return value
        return vocabulary.chosen(said) if (said := self._said_of(name, word)) else vocabulary.guess(word)

    def _said_of(self, name: str, word: str) -> str | None:
        return self._said.get(f"{COLUMNS[name].name}:{word}")


def _split(pattern: str, text: str) -> list[str]:
    return [" ".join(part.split()) for part in re.split(pattern, text) if part.strip()]
