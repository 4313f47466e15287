"""The market coupling engine. It needs no Django, database or broker.

    day = coupling.generate("2027-02-03")  # or coupling.load("2025-04-01.json.gz")
    changed = coupling.apply(day, [{"op": "shorten_mtu", "mtu_minutes": 15}])
    coupling.compare(coupling.clear(day), coupling.clear(changed)).zones

`coupling.operations()` lists what can be applied. See docs/guides/analysis.md.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from coupling.errors import InputError, NoSolutionError

if TYPE_CHECKING:
    from coupling.analysis.changing import apply, operations
    from coupling.analysis.clearing import clear
    from coupling.analysis.comparison import compare
    from coupling.analysis.generating import generate
    from coupling.analysis.loading import load

__all__ = ["InputError", "NoSolutionError", "apply", "clear", "compare", "generate", "load", "operations"]
_MODULES = {
    "apply": "changing",
    "clear": "clearing",
    "compare": "comparison",
    "generate": "generating",
    "load": "loading",
    "operations": "changing",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Each is imported on first use, since every command and worker imports this package."""
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.analysis.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
