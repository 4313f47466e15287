"""JAO's tables, as those that a user could have written. Hubs that are bidding zones take their EIC codes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from coupling import limits
from coupling.errors import InputError
from coupling.files import documents
from coupling.files.archives import Source
from coupling.files.jao.layouts import BORDER, BORDERS, DOMAIN, NAMES
from coupling.files.market_tables import layouts
from coupling.files.tabular import delimited, sheets
from coupling.files.tabular.blocks import Block
from coupling.files.tabular.coded import Coded
from coupling.files.tabular.conventions import Conventions
from coupling.files.tabular.headers import Header, in_text, require_whole
from coupling.files.tabular.kinds import Cell, plain
from coupling.files.tabular.reading import read_below
from coupling.files.tabular.tables import Reading, Row, Table
from coupling.files.text import encoding_of
from coupling.files.unknown_files import unknown
from coupling.files.zone_codes import code_of
from coupling.wording import counted

PUBLISHER = "JAO"
IN_JSON = re.compile(r'\s*[{\[].*"(dateTimeUtc|totalRowsWithFilter|rejected)"\s*:', re.IGNORECASE | re.DOTALL)
IN_CSV = re.compile(r"[^\n{]*(presolved|nonredundant)[^\n]*ptdf_", re.IGNORECASE)
OF_ALLOCATIONS = re.compile(r"(?<![a-z])lta(?![a-z])|long.?term.?alloc", re.IGNORECASE)
REGIONS = {"Core": {"at", "be", "de", "fr", "nl", "pl"}, "Nordic": {"dk1", "fi", "no1", "no2", "se3"}}


def read_json(text: str, name: str, conventions: Conventions) -> Reading:
    """An answer of the web service, or just its list of rows."""
    answer = documents.parse_json_text(text)
    records = answer.get("data") if isinstance(answer, dict) else answer
    if not records:
        raise InputError("is an answer from JAO that holds no data")
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError("expected a list of rows, each an object", field="data")
    keys: list[Any] = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > sheets.MOST_COLUMNS:
        raise InputError(sheets.TOO_WIDE)
    layout = next((each for each in (DOMAIN, BORDERS) if each.found_in(keys)), None)
    if layout is None:
        raise unknown("another of JAO's tables than a flow-based domain (Final Computation) or long-term allocations")
    keys = [key for key in keys if layout.found_in([key], sure=True)]

    def blocks() -> Iterator[Block]:
        cells = Coded.sharing(_cell(record.get(key)) for record in records for key in keys)
        yield Block.of_even_rows(cells, len(keys), 1)

    header = require_whole(Header(sheets.Sheet(blocks), 0, keys, layout))
    reading = read_below([header], name, replace(conventions, decimal_mark="point"), [])
    total = answer.get("totalRowsWithFilter") if isinstance(answer, dict) else None
    if isinstance(total, int) and total > len(records):
        reading.notes.append(
            f"{name}: holds only {len(records):,} of JAO's {counted(total, 'row')}. The rest must be sent too."
        )
    return reading


def read_large_csv(source: Source, conventions: Conventions) -> Reading | None:
    """A day's unfiltered domain passes the limit of a file, but few of its rows are kept. None if it is within it."""
    if len(beginning := source.read()) <= limits.FILE_BYTES:
        return None
    encoding = encoding_of(beginning[: beginning.rfind(b"\n")], conventions.code_page)
    del beginning
    header = in_text(delimited.streamed_sheets(source.opened, encoding), [DOMAIN])
    return in_our_layouts(read_below([header], source.name, conventions, []))


def _cell(value: Any) -> Cell:
    if isinstance(value, float) or (type(value) is int and abs(value) < 2**63):
        return float(value)
    return "" if value is None else str(value).strip()


def in_our_layouts(reading: Reading) -> Reading:
    """Tables of other layouts stay as they are."""
    tables, notes = list[Table](), list(reading.notes)
    for table in reading.tables:
        if table.layout is DOMAIN:
            tables.append(_constraints(table, notes))
        elif table.layout is BORDERS:
            tables += _allocations(table)
        else:
            tables.append(table)
    return replace(reading, tables=tables, notes=notes)


def _constraints(table: Table, notes: list[str]) -> Table:
    factors = {
        layouts.PTDF_PREFIX.sub("", heading): values
        for heading, values in table.values.items()
        if layouts.PTDF_PREFIX.match(heading) and any(value is not None for value in values)
    }
    region = next((name for name, hubs in REGIONS.items() if hubs.intersection(map(plain, factors))), None)
    for hub in [hub for hub in factors if region == "Core" and plain(hub) == "ch"]:
        del factors[hub]
        notes.append(f"{table.file}: left out the factors of {hub}, which is not coupled.")
    values = {name: table.values[name] for name in ("day", "period", "ram", "auction") if name in table.values}
    values["region"] = table.values.get("region") or [region] * len(table)
    values["element"] = [_element(row) for row in table]
    for hub, column in factors.items():
        if values.setdefault(f"ptdf_{code_of(hub)}", column) is not column:
            raise InputError(f"the hub {hub} has two columns", file=table.file)
    return replace(table, layout=layouts.FLOW_BASED, values=values, publisher=PUBLISHER)


def _element(row: Row) -> str | None:
    own, cnec, cne, outage, direction = (row[name] for name in NAMES)
    described = " / ".join(filter(None, [cne, outage]))[:180] + (f" ({direction:.12})" if cne and direction else "")
    return (own or cnec or described)[:200].strip() or None


def _allocations(table: Table) -> Iterator[Table]:
    if not OF_ALLOCATIONS.search(f"{table.file.rpartition('/')[2]} {table.sheet}"):
        cause = "has a column for each border, as several of JAO's tables do, of which long-term allocations are read"
        raise InputError(f"{cause}. If it holds those, put LTA in its name", file=table.file)
    for heading, column in table.values.items():
        if not (border := BORDER.fullmatch(heading)):
            continue
        given = [at for at, value in enumerate(column) if value is not None]
        if (negative := next((at for at in given if column[at] < 0), None)) is not None:
            raise Row(table, negative).error(f"expected a number of at least 0, found {column[negative]:g}", heading)
        values: dict[str, Sequence[Any]] = {name: table.values[name] for name in ("day", "period")}
        values |= {"from": [code_of(border[1])] * len(table), "to": [code_of(border[2])] * len(table), "lta": column}
        if given:
            yield replace(table, layout=layouts.ALLOCATIONS, values=values, publisher=PUBLISHER).take(given)
