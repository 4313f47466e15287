"""The lines of an `events/1` file, a block at a time, however it is packed and encoded."""

import gzip
import io
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from coupling import limits
from coupling.errors import InputError
from coupling.files import documents
from coupling.files.text import encoding_of, undecodable

BLOCK = 1 << 16  # characters: few enough for their events to stay in the processor's cache
BLANK_LINES = 10_000  # in a row
DAMAGED = (gzip.BadGzipFile, EOFError, zlib.error)


class Lines(NamedTuple):
    """Some lines of a file, with their numbers. Blank lines are left out."""

    numbers: Sequence[int]
    texts: list[str]


def on_line(number: int, error: InputError) -> InputError:
    return InputError(error.cause, field=f"line {number}, {error.field}" if error.field else f"line {number}")


def measured(file: io.BufferedReader) -> Iterator[bytes]:
    """One quick pass over the unpacked bytes, which refuses a file past the limits before any event is read."""
    size = breaks = objects = 0
    with suppress(*DAMAGED):  # `blocks` will say so
        source = _unpacked(file)
        while chunk := source.read(limits.MEGABYTE):
            size, breaks, objects = size + len(chunk), breaks + chunk.count(b"\n"), objects + chunk.count(b"{")
            documents.require_size(size, limits.STREAM_BYTES)
            if min(breaks, objects) > limits.STREAM_EVENTS + 1:  # a line may be blank, and an event hold others
                raise InputError(f"more than the limit of {limits.STREAM_EVENTS:,} events")
            yield chunk
    file.seek(0)


def blocks(file: io.BufferedReader, code_page: str) -> Iterator[Lines]:
    """A fault is raised only after the lines before it, which may have one of their own."""
    done = last = 0
    for block in _texts(file, code_page):
        raw = block.removesuffix("\n").split("\n")
        texts = list(map(str.rstrip, [each.lstrip("\ufeff") for each in raw] if "\ufeff" in block else raw))
        numbers, done = range(done + 1, done + len(raw) + 1), done + len(raw)
        if all(texts) and len(block) <= limits.MARKET_LINE_CHARACTERS:
            last = done
            yield Lines(numbers, texts)
            continue
        kept, fault = dict[int, str](), ""
        for number, whole, text in zip(numbers, io.StringIO(block), texts, strict=True):
            if len(whole) > limits.MARKET_LINE_CHARACTERS:
                fault = f"longer than the limit of {limits.MARKET_LINE_CHARACTERS // limits.MEGABYTE} MB"
            elif text:
                kept[last := number] = text
            elif number - last > BLANK_LINES:
                fault = f"more than {BLANK_LINES:,} blank lines in a row"
            if fault:
                break
        if kept:
            yield Lines(list(kept), list(kept.values()))
        if fault:
            raise on_line(number, InputError(fault))


def _texts(file: io.BufferedReader, code_page: str) -> Iterator[str]:
    """The file's text, in pieces of whole lines. The file stays open, to be read again."""
    if file.peek(4).startswith(documents.ZIP_MARK):
        raise InputError("this is a zip archive or a spreadsheet; expected JSON lines, plain or packed with gzip")
    size = 0
    try:
        buffered = io.BufferedReader(_unpacked(file), limits.MEGABYTE)
        text = io.TextIOWrapper(buffered, encoding_of(buffered.peek(), code_page))  # its beginning shows the encoding
        try:
            while block := text.read(BLOCK) + text.readline(limits.MARKET_LINE_CHARACTERS + 1):
                documents.require_size(size := size + len(block), limits.STREAM_BYTES)
                yield block
        finally:
            with suppress(ValueError):  # a fault in an earlier line has closed it already
                text.detach().detach()
    except DAMAGED:
        raise InputError("the gzip file is damaged or cut short") from None
    except UnicodeError:
        raise undecodable(text.encoding) from None


def _unpacked(file: io.BufferedReader) -> Any:
    return gzip.GzipFile(fileobj=file) if file.peek(2).startswith(documents.GZIP_MARK) else file
