"""Continuous intraday matching, Art. 5. It is not XBID. See docs/continuous.md."""

from coupling.continuous.events import Stream
from coupling.continuous.generator import EUROPEAN_STREAM, SMALL_STREAM, StreamRecipe, generate_stream
from coupling.continuous.replaying import VERSION, Replay, replay
from coupling.continuous.stream_file import (
    check_stream,
    encode_stream,
    parse_stream,
    read_stream,
    stream_hash,
    write_stream,
)
from coupling.continuous.usage import USAGE_NAMES, Summary, summarise

__all__ = [
    "EUROPEAN_STREAM",
    "SMALL_STREAM",
    "USAGE_NAMES",
    "VERSION",
    "Replay",
    "Stream",
    "StreamRecipe",
    "Summary",
    "check_stream",
    "encode_stream",
    "generate_stream",
    "parse_stream",
    "read_stream",
    "replay",
    "stream_hash",
    "summarise",
    "write_stream",
]
