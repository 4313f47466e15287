"""Read and write `events/1` files."""

import hashlib
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

import msgspec

from coupling import limits
from coupling.continuous.checking import Checker
from coupling.continuous.events import Batches, Cancel, Event, Linked, Modify, Order, Stream
from coupling.continuous.line_blocks import Lines, blocks, measured, on_line
from coupling.continuous.market import MarketSetup
from coupling.continuous.market_file import market_from_data, market_to_data, plain_values
from coupling.errors import InputError
from coupling.fields import PRINTABLE
from coupling.files import documents
from coupling.wording import counted

SUFFIXES = (".jsonl", ".jsonl.gz")

_decode, _encode = msgspec.json.Decoder(Event).decode, msgspec.json.Encoder().encode
_decode_object = msgspec.json.Decoder(dict).decode
_is_printable = re.compile(PRINTABLE).search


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
        deque(measured(file), maxlen=0)
    market, lines = market_and_lines(file, code_page)
    return Stream(market, list(chain.from_iterable(checked_events(market, lines, max_events))))


def market_and_lines(file: io.BufferedReader, code_page: str = "") -> tuple[MarketSetup, Iterator[Lines]]:
    rest = blocks(file, code_page)
    if (first := next(rest, None)) is None:
        raise InputError("the file is empty")
    try:
        market = market_from_data(_object(first.texts[0]))
    except InputError as error:
        raise on_line(first.numbers[0], error) from None
    return market, chain([Lines(first.numbers[1:], first.texts[1:])], rest)


def checked_events(market: MarketSetup, lines: Iterable[Lines], max_events: int = limits.STREAM_EVENTS) -> Batches:
    """Block by block. Of several faults, that on the first line is raised."""
    check, room = Checker(market).check, max_events
    for numbers, texts in lines:
        events, fault = decoded(texts[:room], market.network.delivery_day)
        try:
            for event, number in zip(events, numbers, strict=False):
                check(event, number)
        except InputError as error:
            raise on_line(number, error) from None
        if len(events) < len(texts):
            raise on_line(
                numbers[len(events)], fault or InputError(f"more than the limit of {counted(max_events, 'event')}")
            )
        room -= len(events)
        if events:
            yield events


def decoded(texts: list[str], day: date) -> tuple[list[Event], InputError | None]:
    """The events before the first faulty line, and that line's error."""
    events: list[Event] = []
    with suppress(msgspec.DecodeError, UnicodeError, RecursionError, InputError):
        for text in texts:
            try:
                events.append(_decode(text))
            except msgspec.ValidationError:  # it may only have a timestamp, or 3.0 for 3
                if len(text) > limits.MEGABYTE:
                    raise  # its lists and objects must be counted before they are built
                events.append(_decode(_encode(plain_values(_decode_object(text), day))))
        block = "".join(texts)
        if "\\" in block or "\x7f" in block:  # JSON lets in no other control character
            for event in events:
                _check_ids(event)
        if _none_twice(block, texts, events):
            return events, None
    # That decoder is quick, but cannot say in a user's words what is wrong.
    events = []
    try:
        for text in texts:
            events.append(_event(text, day))
    except InputError as fault:
        return events, fault
    return events, None


def _none_twice(block: str, texts: list[str], events: list[Event]) -> bool:
    """Whether no event gives a field twice. The decoder would silently keep the last value.

    A repeated field leaves more colons in the text than in the events when they are encoded again. So does a default or
    a timestamp that is written out. Only if the counts differ are the lines decoded again, as plain objects.
    """
    if "\\" in block and "\\u003" in block:  # an escaped colon could make up for a lost one
        return False
    colons = block.count(":")
    return colons == _encode(events).count(b":") or colons == _encode(list(map(_decode_object, texts))).count(b":")


def _event(line: str, day: date) -> Event:
    data = _object(line)
    if "format" in data:
        raise InputError("describes a market again; a file holds one delivery day")
    schema: Any = Event
    event: Event = documents.convert(plain_values(data, day), schema)
    _check_ids(event)
    return event


def _check_ids(event: Event, place: str = "") -> None:
    if isinstance(event, Linked):
        for number, order in enumerate(event.orders):
            _check_ids(order, f"orders[{number}].")
    elif isinstance(event, Order | Cancel | Modify) and not _is_printable(event.id):
        raise InputError("must not contain control characters", field=f"{place}id")


def _object(line: str) -> dict[str, Any]:
    try:
        data = documents.parse_json_text(line)
    except InputError as error:
        cut_short = "; each object must stand whole on one line" if line.strip() in "{[" else ""
        raise InputError(error.cause + cut_short, field=error.field.removeprefix("line 1, ")) from None
    if not isinstance(data, dict):
        raise InputError("expected one object, in braces, on each line")
    return data
