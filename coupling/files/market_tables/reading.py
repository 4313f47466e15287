"""The tables in a file, in our own layouts, whoever wrote it."""

import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress

from coupling.errors import InputError
from coupling.files import documents, unknown_files
from coupling.files.archives import Source, Walk
from coupling.files.entsoe.reading import read_document
from coupling.files.faults import Faults
from coupling.files.jao import layouts as jao_layouts
from coupling.files.jao import reading as jao
from coupling.files.market_tables import layouts
from coupling.files.tabular.conventions import Conventions
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.reading import read_tables
from coupling.files.tabular.tables import Reading, Table
from coupling.files.text import decode
from coupling.files.zone_names import refuse_garbled

NOT_DATA = re.compile(r"(\.(pdf|docx?|md|html?|png|jpe?g)|(^|/)(readme|licen[cs]e|leeme)[^/]*)$", re.IGNORECASE)
HEAD_BYTES = 8_000
XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|[A-Za-z][\w:.-]*(\s+xmlns|\s*>\s*<))")
WEB_PAGE = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+)?html", re.IGNORECASE)
ZONE_COLUMNS = ("zone", "from", "to")


def each_table(
    sources: Sequence[Source], conventions: Conventions, known_zones: Sequence[str], notes: list[str]
) -> Iterator[Table]:
    """A file at a time. Their cells are checked, but a day need not be whole, and EIC codes are not yet names."""
    with Faults() as faults:
        for source in Walk(sources):
            reading = Reading()
            with faults.noting(), documents.naming(source.name):
                if not source.chosen and NOT_DATA.search(source.name):
                    notes.append(f"{source.name}: left out, since it is not data.")
                    continue
                reading = read_in_pieces(source, conventions) or tables_in(
                    documents.unpack(source.read()), source.name, layouts.ALL, conventions, known_zones
                )
            notes += reading.notes
            yield from reading.tables


def read_in_pieces(source: Source, conventions: Conventions, day_ahead: bool = True) -> Reading | None:
    """XML, and a large domain of JAO's, neither of which is held in memory whole. None for any other file."""
    with source.opened() as file:
        head = file.read(HEAD_BYTES)
    if jao.IN_CSV.match(outline(head)):
        return jao.read_large_csv(source, conventions)
    if head.startswith(documents.GZIP_MARK):
        with suppress(zlib.error):
            head = zlib.decompressobj(31).decompress(head, HEAD_BYTES)
    if WEB_PAGE.match(outline(head)):
        raise unknown_files.unknown("a web page, such as a server sends in place of a download")
    if not XML.match(outline(head)):
        return None
    with source.opened() as file:
        return read_document(file, source.name, conventions.code_page, day_ahead)


def outline(content: bytes) -> str:
    """The ASCII characters at a file's beginning, which are the same in every encoding."""
    return content[:HEAD_BYTES].replace(b"\0", b"").decode("ascii", "ignore")


def tables_in(
    content: bytes, name: str, offered: Sequence[Layout], conventions: Conventions, known_zones: Sequence[str]
) -> Reading:
    """Of a workbook, a CSV file, or JAO's JSON."""
    unknown_files.refuse_by_mark(content)
    if jao.IN_JSON.match(outline(content)):
        return jao.in_our_layouts(jao.read_json(decode(content, conventions.code_page).text, name, conventions))
    if re.match(r'\s*\[?\s*\{\s*"', outline(content)):
        raise InputError("is JSON, but no table of JAO's. A table is read from CSV or xlsx")
    with unknown_files.telling():
        reading = read_tables(content, name, [*offered, jao_layouts.DOMAIN, jao_layouts.BORDERS], conventions)
    for table in reading.tables:
        zones = (zone for column in ZONE_COLUMNS for zone in table.column(column).values if zone)
        refuse_garbled(zones, known_zones, reading.guess)
    return jao.in_our_layouts(reading)
