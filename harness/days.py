"""A stored day is an auction's session or a stream of continuous trading. Here is what differs in handling them."""

from collections.abc import Iterable
from typing import TypeVar

from coupling.changes.apply import apply_operations
from coupling.changes.specification import Operation
from coupling.changes.streams.apply import apply_to_stream
from coupling.continuous import summarise
from coupling.continuous.events import Stream
from coupling.continuous.stream_file import encode_stream, parse_stream, stream_hash
from coupling.files.session_reader import parse_session
from coupling.files.session_writer import encode_session, session_hash
from coupling.session import Session
from coupling.usage import count_by_zone

Day = Session | Stream
SomeDay = TypeVar("SomeDay", bound=Day)


def parse(content: bytes, name: str, *, continuous: bool) -> Day:
    return parse_stream(content, name) if continuous else parse_session(content, name)


def encode(day: Day) -> bytes:
    return encode_stream(day) if isinstance(day, Stream) else encode_session(day)


def hash_of(day: Day) -> str:
    return stream_hash(day) if isinstance(day, Stream) else session_hash(day)


def network_of(day: Day) -> Session:
    return day.market.network if isinstance(day, Stream) else day


def changed(day: SomeDay, operations: Iterable[Operation], seed: int) -> SomeDay:
    apply = apply_to_stream if isinstance(day, Stream) else apply_operations
    return apply(day, operations, seed)  # type: ignore[arg-type,return-value]


def counts(day: Day) -> dict[str, int]:
    by_zone = summarise(day).by_zone if isinstance(day, Stream) else count_by_zone(day)
    return {name: sum(each.values()) for name, each in by_zone.items()}
