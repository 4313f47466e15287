"""Continuous intraday matching, Art. 5. It is not XBID. See docs/reference/continuous.md."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coupling.continuous.generator import StreamRecipe, generate_stream
    from coupling.continuous.replaying import replay
    from coupling.continuous.stream_file import read_stream
    from coupling.continuous.usage import summarise

__all__ = ["StreamRecipe", "generate_stream", "read_stream", "replay", "summarise"]
_MODULES = dict(zip(__all__, ("generator", "generator", "stream_file", "replaying", "usage"), strict=True))

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Each is imported on first use: the generator alone takes longer to import than a small day to replay."""
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
