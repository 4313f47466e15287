"""From a CSV file to blocks of rows. pyarrow splits the cells."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import IO, Any

import numpy as np

from coupling import limits
from coupling.errors import InputError
from coupling.files.documents import require_size
from coupling.files.tabular import sheets
from coupling.files.tabular.blocks import Block
from coupling.files.tabular.coded import Coded
from coupling.files.tabular.sheets import PastLimitError, Sheet
from coupling.files.text import undecodable

LONGEST_ROW, LONGEST_CELL = 1_000_000, 2**17  # characters
FIRST_PIECE, LARGEST_PIECE = 2**13, 2**23
SEPARATORS = ",;\t|"
QUOTED = r'"(?:[^"]++|"")*+"'
MISQUOTED = "a quotation mark is out of place, or a cell is far too long"

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


def text_sheets(text: str) -> list[Sheet]:
    """The text as each separator would split it. The header shows which is meant."""
    if not text or text.isspace():
        raise InputError("the file is empty")
    if "\0" in text:
        raise InputError(sheets.NOT_A_TABLE)
    sheets.check_length(text)
    content = text.encode()  # a quarter of the memory that StringIO would take
    return streamed_sheets(partial(io.BytesIO, content), "utf-8")


def streamed_sheets(opened: Opener, encoding: str) -> list[Sheet]:
    """As `text_sheets`, for a file that is read a piece at a time."""
    return [Sheet(partial(_blocks, opened, encoding, separator), separator=separator) for separator in SEPARATORS]


def _blocks(opened: Opener, encoding: str, separator: str) -> Iterator[Block]:
    with opened() as file:
        try:
            for line, piece in _pieces(io.TextIOWrapper(file, encoding=encoding), separator):
                yield from _with_cells_in_limit(_block(piece, separator, line))
        except UnicodeError:
            raise undecodable(encoding) from None


def _row(separator: str) -> str:
    cell = rf'(?: *+{QUOTED}|(?! *")[^{separator}\n]*+)'
    return rf"{cell}(?:[{separator}]{cell})*+\n"


def _pieces(file: IO[str], separator: str) -> Iterator[tuple[int, str]]:
    """Whole rows, and the line of the first. pyarrow would let a stray quotation mark swallow the rows below it."""
    rows, rest, line, size = re.compile(rf'(?:[^"]*\n|{_row(separator)})*+'), "", 1, 0
    for wanted in sheets.growing(FIRST_PIECE, LARGEST_PIECE):
        fresh = file.read(wanted) + file.readline(LONGEST_ROW)
        if not (text := rest + fresh):
            return
        text, short = text if text.endswith("\n") else f"{text}\n", 0
        while end := text.rfind("\n", short, short + LONGEST_ROW) + 1:
            short = end
        whole = match.end() if (match := rows.match(text, 0, short)) else 0
        sheets.check_rows((after := line + text.count("\n", 0, whole)) - 1)
        yield line, text[:whole]
        require_size(size := size + len(fresh), limits.SESSION_BYTES)
        line, rest = after, text[whole:]
        if whole == short < len(text):
            raise PastLimitError(f"is longer than the limit of {LONGEST_ROW:,} characters", field=f"row {line}")
        if rest and (not fresh or len(rest) > LONGEST_ROW):
            raise InputError(MISQUOTED, field=f"row {line}")


def _block(text: str, separator: str, first_line: int) -> Block:
    """pyarrow reads rows of one width. So the usual width is read first, and then each other one."""
    if ' "' in text:  # for pyarrow, a quotation mark counts only as a cell's first character
        text = re.sub(rf"(?<![^{separator}\n]) *({QUOTED})", r"\1", text)
    line_count, others = text.count("\n"), defaultdict[int, dict[int, str]](dict)

    def set_aside(row: Any) -> str:
        others[row.actual_columns][row.number - 2] = row.text
        return "skip"

    usual = _columns(text, separator, _usual_width(text, separator, line_count), set_aside)
    aside = [number for rows in others.values() for number in rows]
    count = len(usual[0]) + len(aside)
    parts = [(np.delete(np.arange(count), aside), usual)]
    for width, rows in others.items():
        if width > sheets.MOST_COLUMNS:  # only its width is needed, to refuse it
            columns = [Coded.repeated(sheets.TOO_WIDE, len(rows))] * (sheets.MOST_COLUMNS + 1)
        else:
            columns = _columns("\n".join([*rows.values(), ""]), separator, width)
        parts.append((np.array(list(rows)), columns))

    values, codes = list[str](), []
    for numbers, columns in parts:
        codes.append(grid := np.empty((len(numbers), len(columns)), np.int32))
        for at, column in enumerate(columns):
            grid[:, at] = column.codes + len(values)
            values += [cell.strip(sheets.PADDING) for cell in column.values]
    lines = np.arange(count)
    if count < line_count:  # some cells have several lines
        lines = np.cumsum([0, *(row.count("\n") for row in re.findall(_row(separator), text))])
    return Block.of(
        values,
        np.concatenate([grid.ravel() for grid in codes]),
        np.concatenate([np.full(len(grid), grid.shape[1]) for grid in codes]),
        first_line + lines[np.concatenate([numbers for numbers, _ in parts])],
    )


def _usual_width(text: str, separator: str, line_count: int) -> int:
    """A guess, which costs only time if it is wrong. Empty lines take that width too, so it is bounded."""
    sample = re.sub(QUOTED, "", text[text.rfind("\n", 0, len(text) // 2) + 1 :][:FIRST_PIECE]).split("\n")
    width = max(line.count(separator) for line in sample[:2]) + 1
    return min(width, sheets.MOST_COLUMNS, len(text) // max(line_count, 1) + 1)


def _columns(text: str, separator: str, width: int, other_width: Callable[[Any], str] | None = None) -> list[Coded]:
    import pyarrow as pa  # slow to load, and most commands never need it
    from pyarrow import csv

    # An empty row goes first, since pyarrow treats the start of a file specially. The text is copied into pyarrow's own
    # memory, which its threads can safely free.
    content, names = pa.BufferOutputStream(pa.system_memory_pool()), list(map(str, range(width)))
    content.write(f"\n{text}".encode())
    size = content.tell()
    table = csv.read_csv(
        content.getvalue(),
        csv.ReadOptions(use_threads=False, block_size=size + 1, column_names=names),
        csv.ParseOptions(
            delimiter=separator, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=other_width
        ),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))),
        memory_pool=pa.system_memory_pool(),
    )
    columns = (chunk for column in table.columns for [chunk] in [column.chunks])
    return [Coded(each.dictionary.to_pylist(), np.from_dlpack(each.indices)[1:]) for each in columns]


def _with_cells_in_limit(block: Block) -> Iterator[Block]:
    """The rows above one that is past a limit still count."""
    wide, long = block.widths > sheets.MOST_COLUMNS, np.zeros(len(block), np.bool_)
    if max(map(len, map(str, block.values))) > LONGEST_CELL:
        long[:] = [any(len(str(cell)) > LONGEST_CELL for cell in row) for _, row in block.rows()]
    for at in np.flatnonzero(wide | long)[:1]:
        yield block.take(slice(at))
        place = f"row {block.lines[at]}"
        raise PastLimitError(sheets.TOO_WIDE, field=place) if wide[at] else InputError(MISQUOTED, field=place)
    yield block
