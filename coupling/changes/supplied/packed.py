"""A supplied table as it is kept: checked once, and packed by day, so that a run unpacks only the day that it needs.

It is a zip archive of a summary and, for each day, a session file that holds nothing but the table's rows.
"""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

import msgspec
from cachetools import LRUCache, cached
from msgspec import Struct

from coupling import limits
from coupling.changes.base import BaseOperation, Fault
from coupling.changes.fields import TableKind, table_fields
from coupling.changes.supplied import table_store
from coupling.errors import InputError
from coupling.files import documents, zips

CACHED_BYTES = 160 * limits.MEGABYTE  # well within what a preview may use. A larger table is cached alone
SUMMARY = "summary.json"
EVERY_DAY = "every-day.json"
KIND_NAMES: dict[str, str] = {
    "flow_based": "flow-based constraints",
    "capacities": "capacities",
    "orders": "orders",
    "halves": "orders by half of a split zone",
}


class Summary(Struct, frozen=True, kw_only=True):
    kind: TableKind
    rows: int
    days: tuple[date, ...]
    zones: tuple[str, ...]
    regions: dict[str, tuple[str, ...]] = {}  # the zones of each
    borders: tuple[tuple[str, str], ...] = ()  # that have a line
    stated: dict[str, tuple[str, ...]] = {}  # the lines for which the table fills in `line`, `loss` or `tariff`


class Packer:
    """The same content always gives the same bytes."""

    def __init__(self) -> None:
        self._content = io.BytesIO()
        self._archive = zipfile.ZipFile(self._content, "w")

    def add(self, name: str, content: bytes) -> None:
        documents.require_size(len(content), limits.FILE_BYTES)
        self._archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
        if self._content.tell() > limits.TABLE_BYTES - limits.MEGABYTE:
            raise InputError(f"the table is larger than the limit of {limits.TABLE_BYTES >> 20} MB, even when packed")

    def finish(self, summary: Summary, seal: bytes = b"") -> bytes:
        """A secret `seal` keeps anyone from testing a guess at the table against its hash."""
        self.add(SUMMARY, msgspec.json.encode(summary))
        self._archive.comment = seal
        self.close()
        return self._content.getvalue()

    def close(self) -> None:
        self._archive.close()


def file_of(day: date | None) -> str:
    return f"{day}.json" if day else EVERY_DAY


@dataclass(frozen=True)
class PackedTable:
    summary: Summary
    archive: zipfile.ZipFile
    size: int

    def read(self, day: date | None) -> bytes:
        return _member(self.archive, file_of(day))

    def days_among(self, days: Iterable[date | None]) -> list[date | None]:
        return [day for day in days if file_of(day) in self.archive.NameToInfo]


@cached(LRUCache(CACHED_BYTES, getsizeof=lambda table: min(table.size, CACHED_BYTES)))
def opened(digest: str) -> PackedTable:
    return unpacked(table_store.content(digest))


def unpacked(content: bytes) -> PackedTable:
    try:
        archive = zips.open_zip(io.BytesIO(content))
    except zipfile.BadZipFile:
        raise InputError("a supplied table is not in its packed form") from None
    summary = documents.convert(documents.parse_json(_member(archive, SUMMARY)), Summary)
    return PackedTable(summary, archive, len(content))


def faults_of(operation: BaseOperation, field: str, summary: Summary) -> Iterator[Fault]:
    """Why the table in that field does not fit the operation."""
    kind = table_fields(type(operation))[field]
    if summary.kind == kind:
        yield from operation.table_faults(summary)
    else:
        yield Fault(field, f"the table holds {KIND_NAMES[summary.kind]}, not {KIND_NAMES[kind]}")


def checked_summary(operation: BaseOperation, field: str) -> Summary:
    summary = opened(operation.tables()[field]).summary
    for fault in faults_of(operation, field, summary):
        raise InputError(fault.in_file, field=fault.field or "")
    return summary


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """A run's archive can bring a table from anywhere."""
    try:
        return zips.read_member(archive, archive.getinfo(name))
    except (KeyError, zipfile.BadZipFile, zlib.error, EOFError):
        raise InputError(f"a supplied table has no readable {name}") from None
