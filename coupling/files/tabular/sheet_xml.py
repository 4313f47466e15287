"""What calamine cannot tell of a sheet: how much memory it will take, and which formulas have no result."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from xlsxwriter.utility import xl_cell_to_rowcol

from coupling.files.tabular.sheets import UNCALCULATED

PIECE_BYTES = 2**22


def _element(name: str) -> str:
    return rf"\s*+<(?:\w+:)?{name}\b[^<>]*?(?:/>|>(?P<{name}>[^<]*+)</[\w:]+>)"


CELL = re.compile(rb"<(?:\w+:)?c\b")
ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^<>]*?\sr=["'](\d+))?""")
# Patterns for every cell begin with a letter, which is searched for faster than the tags' many brackets.
FILLED_CELL = re.compile(
    rb"""c(?<=[<:]c)(?:[^<>]*?\sr=["']([A-Za-z]+)(\d+))?+[^<>]*+(?<!/)>\s*+<(?:[vf]|is|\w+:(?:[vf]|is))\b"""
)
FORMULA, NOT_PLAIN = re.compile(rb"f(?<=[<:]f)[\s/>]"), re.compile(rb"""t=["'][be]["']""")
SPECIAL_CELL = re.compile(
    rf"""<(?P<space>(?:\w+:)?)c\b(?=[^<>]*?\st=["'][be]["']|[^<>]*+>\s*<(?:\w+:)?f\b)(?P<attributes>[^<>]*+)(?<!/)>
    (?P<formula>{_element("f")})?+(?:{_element("v")})?+\s*</(?P=space)c>""".encode(),
    re.VERBOSE,
)
KIND = re.compile(rb"""\st=["'](\w+)["']""")
SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*+>\s*+<[\w:]+>\s*+(\d+)""")


@dataclass
class Extent:
    """From A1 to the last row and column that hold anything."""

    rows: int = 0
    columns: int = 0
    widest_row: int = 0
    filled: int = 0
    shared_bytes: int = 0  # calamine copies a shared text for each cell that has it


def extent_of(xml: bytes, shared_lengths: Sequence[int]) -> Extent:
    extent, last_row = Extent(), 0
    for piece in _pieces(xml):
        if not (cells := FILLED_CELL.findall(piece)):
            continue
        extent.filled += len(cells)
        rows = dict(cells)  # a row of each column
        widths = [
            (xl_cell_to_rowcol(f"{name[:4].upper().decode()}1")[1] + 1, int(row)) for name, row in rows.items() if name
        ]
        last_row = max(last_row, *(int(row or 0) for row in {row for _, row in cells}))
        if b"" in rows:  # cells and rows may leave out their places, and then follow one another
            for number, row in zip(*[iter(ROW.split(piece)[1:])] * 2, strict=True):
                last_row = int(number or last_row + 1)
                widths.append((len(CELL.findall(row)), last_row))
        extent.rows = max(extent.rows, last_row)
        extent.columns, extent.widest_row = max([(extent.columns, extent.widest_row), *widths])
        uses = Counter(SHARED_TEXT.findall(piece))
        extent.shared_bytes += sum(shared_lengths[int(text)] * times for text, times in uses.items())
    return extent


def _pieces(xml: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(xml):
        end = row.start() if (row := ROW.search(xml, start + PIECE_BYTES)) else len(xml)
        yield xml[start:end]
        start = end


def has_formulas(xml: bytes) -> bool:
    return bool(FORMULA.search(xml))


def in_plain_cells(xml: bytes, stale: bool) -> bytes:
    """With a text for each formula that lacks its result, each error and each truth value.

    calamine would give the first two as empty cells, and Python takes True for 1. If the workbook is `stale`, a result
    of 0 is no result.
    """

    def plain(cell: re.Match[bytes]) -> bytes:
        kind, value = b"".join(KIND.findall(cell["attributes"])), (cell["v"] or b"").strip()
        is_zero = kind in (b"", b"n", b"b") and not value.strip(b"-0.")
        if cell["formula"] and ((not value or is_zero) if stale else (not value and kind != b"str")):
            value = UNCALCULATED.encode()
        elif kind == b"b" and value:
            value = b"False" if value in (b"0", b"false") else b"True"
        elif kind != b"e":
            return cell[0]
        space, attributes = cell["space"], KIND.sub(b"", cell["attributes"])
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (space, attributes, space, value, space, space)

    return SPECIAL_CELL.sub(plain, xml) if has_formulas(xml) or NOT_PLAIN.search(xml) else xml
