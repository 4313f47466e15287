"""Read and write `events/1` files, a line at a time."""

import gzip
import hashlib
import io
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

import msgspec

from coupling import limits
from coupling.continuous.checking import Checker
from coupling.continuous.events import Event, Stream
from coupling.continuous.market_file import market_from_data, market_to_data, plain_values
from coupling.errors import InputError
from coupling.files import documents
from coupling.files.text import encoding_of, undecodable

SUFFIXES = (".jsonl", ".jsonl.gz")
BLANK_LINES = 10_000  # in a row

_decode, _encode = msgspec.json.Decoder(Event).decode, msgspec.json.Encoder().encode


def read_stream(path: str | Path) -> Stream:
    with documents.opened(path) as file:
        return stream_in(file)


def parse_stream(content: bytes, name: str, max_events: int = limits.STREAM_EVENTS) -> Stream:
    with documents.naming(name):
        return stream_in(io.BytesIO(content), max_events=max_events)


def encode_stream(stream: Stream) -> bytes:
    """In one canonical form, so that equal streams have equal bytes."""
    content = io.BytesIO()
    content.writelines(stream_lines(stream))
    return content.getvalue()


def stream_lines(stream: Stream) -> Iterator[bytes]:
    return (_encode(each) + b"\n" for each in chain([market_to_data(stream.market)], stream.events))


def check_stream(stream: Stream) -> None:
    """For one that was built in code. The error names the line that the event would have in a file."""
    parse_stream(encode_stream(stream), "")


def stream_hash(stream: Stream) -> str:
    return hashlib.sha256(encode_stream(stream)).hexdigest()


def stream_in(source: Any, code_page: str = "", max_events: int = limits.STREAM_EVENTS) -> Stream:
    """All of an open binary file, which is never in memory at once."""
    file = io.BufferedReader(source)
    if file.seekable():
        _check_size(file)
    checker, events = None, list[Event]()
    for number, line in _lines(file, code_page):
        try:
            if checker is None:
                checker = Checker(market_from_data(_object(line)))
                continue
            if len(events) == max_events:
                raise InputError(f"more than the limit of {max_events:,} events")
            events.append(_event(line, checker.network.delivery_day))
            checker.check(events[-1], number)
        except InputError as error:
            raise _on_line(number, error) from None
    if checker is None:
        raise InputError("the file is empty")
    return Stream(checker.market, events)


def _check_size(file: io.BufferedReader) -> None:
    """In one quick pass: reading events up to the limits would take minutes, and gigabytes."""
    size = breaks = objects = 0
    with suppress(gzip.BadGzipFile, EOFError, zlib.error):  # `_lines` will say so
        source = _unpacked(file)
        while chunk := source.read(limits.MEGABYTE):
            size, breaks, objects = size + len(chunk), breaks + chunk.count(b"\n"), objects + chunk.count(b"{")
            documents.require_size(size, limits.STREAM_BYTES)
            if min(breaks, objects) > limits.STREAM_EVENTS + 1:  # a line may be blank, and an event hold others
                raise InputError(f"more than the limit of {limits.STREAM_EVENTS:,} events")
    file.seek(0)


def _unpacked(file: io.BufferedReader) -> Any:
    return gzip.GzipFile(fileobj=file) if file.peek(2).startswith(documents.GZIP_MARK) else file


def _on_line(number: int, error: InputError) -> InputError:
    return InputError(error.cause, field=f"line {number}, {error.field}" if error.field else f"line {number}")


def _lines(file: io.BufferedReader, code_page: str) -> Iterator[tuple[int, str]]:
    """Those that are not blank, with their numbers."""
    if file.peek(4).startswith(documents.ZIP_MARK):
        raise InputError("this is a zip archive or a spreadsheet; expected JSON lines, plain or packed with gzip")
    number = size = last = 0
    try:
        with _as_text(_unpacked(file), code_page) as text:
            while line := text.readline(limits.MARKET_LINE_CHARACTERS + 1):
                number, size = number + 1, size + len(line)
                if len(line) > limits.MARKET_LINE_CHARACTERS:
                    megabytes = limits.MARKET_LINE_CHARACTERS // limits.MEGABYTE
                    raise _on_line(number, InputError(f"longer than the limit of {megabytes} MB"))
                documents.require_size(size, limits.STREAM_BYTES)
                if line := line.lstrip("\ufeff").rstrip():
                    last = number
                    yield number, line
                elif number - last > BLANK_LINES:
                    raise _on_line(number, InputError(f"more than {BLANK_LINES:,} blank lines in a row"))
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError("the gzip file is damaged or cut short") from None
    except UnicodeError:
        raise undecodable(text.encoding) from None


def _as_text(source: Any, code_page: str) -> io.TextIOWrapper:
    """Its beginning shows the encoding."""
    buffered = io.BufferedReader(source, limits.MEGABYTE)
    return io.TextIOWrapper(buffered, encoding_of(buffered.peek(), code_page))


def _event(line: str, day: date) -> Event:
    with suppress(msgspec.DecodeError, UnicodeError, RecursionError):
        event = _decode(line)
        # The quick decoder keeps the last of a field given twice. Then the line has more colons than the event.
        if line.count(":") == _encode(event).count(b":"):
            return event
    data = _object(line)
    if "format" in data:
        raise InputError("describes a market again; a file holds one delivery day")
    schema: Any = Event
    return documents.convert(plain_values(data, day), schema)


def _object(line: str) -> dict[str, Any]:
    try:
        data = documents.parse_json_text(line)
    except InputError as error:
        cut_short = "; each object must stand whole on one line" if line.strip() in "{[" else ""
        raise InputError(error.cause + cut_short, field=error.field.removeprefix("line 1, ")) from None
    if not isinstance(data, dict):
        raise InputError("expected one object, in braces, on each line")
    return data
