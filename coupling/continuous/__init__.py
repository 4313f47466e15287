"""Continuous intraday matching, Art. 5. It is not XBID. See docs/continuous.md."""

from coupling.continuous.generator import StreamRecipe, generate_stream
from coupling.continuous.replaying import replay
from coupling.continuous.stream_file import read_stream
from coupling.continuous.usage import summarise

__all__ = ["StreamRecipe", "generate_stream", "read_stream", "replay", "summarise"]
