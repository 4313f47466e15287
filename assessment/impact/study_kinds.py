"""The register of kinds of study. Creating a `Kind` registers it, so later apps add their own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from assessment.impact.models import Assessment
from harness.rules.baseline import DatedChange

KINDS: dict[str, "Kind"] = {}


@dataclass(frozen=True)
class Variant:
    """The stored sessions with these changes, to be timed beside the sessions as they were."""

    key: str
    label: str
    changes: list[DatedChange]


@dataclass(frozen=True)
class Kind:
    key: str
    explanation: str
    # Called whenever all variants so far have a verdict. The study ends when it returns no new one.
    variants: Callable[[Assessment], Sequence[Variant]]
    # Plain data, with the finding in a sentence or two as `summary`. It is stored, and its template shows it.
    conclude: Callable[[Assessment], dict[str, Any]]
    template: str = ""

    def __post_init__(self) -> None:
        KINDS[self.key] = self
