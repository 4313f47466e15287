"""Apply operations to a stream. Its network changes just as an auction's does, and its events follow."""

from collections.abc import Iterable

from coupling import limits
from coupling.changes.apply import Misfits, in_turn
from coupling.changes.base import BaseOperation
from coupling.changes.room import require_json_within, require_within
from coupling.continuous.events import Stream
from coupling.continuous.stream_file import stream_lines


def apply_to_stream(
    stream: Stream, operations: Iterable[BaseOperation], seed: int, misfits: Misfits | None = None
) -> Stream:
    """Operations on an auction's products are passed over, as is a zone that the stream lacks."""
    changed = in_turn(stream, operations, lambda operation, day: operation.on_stream(day, seed), misfits)
    if changed is not stream:
        _require_readable(changed)
    return changed


def _require_readable(stream: Stream) -> None:
    require_within(len(stream.events), limits.STREAM_EVENTS, "events")
    require_within(stream.market.legs, limits.STREAM_LEGS, "legs of lines and flow-based regions")
    size = 0
    for line in stream_lines(stream):
        size += len(line)
        if len(line) > limits.MEGABYTE:
            require_json_within([line], limits.MARKET_LINE_CHARACTERS, "in one line")
    require_within(-(-size // limits.MEGABYTE), limits.STREAM_BYTES // limits.MEGABYTE, "MB as a file")
