"""Which of a request's purposes (Art. 14(1)) its operations leave untested.

An assessment measures the operations, not the text. Without this, a request could pass on a change that is not its own.
"""

from collections.abc import Collection, Sequence
from typing import Any

from coupling.changes.running import SetParameter, UseEngine, UseWorkerPool
from coupling.changes.specification import Operation

# Each purpose that only some operations can test: those operations, and the words for what they change.
TESTED_BY: dict[str, tuple[Any, str]] = {
    "release": (UseEngine, "a new release, but names no engine version"),
    "configuration": (SetParameter | UseEngine, "new tolerances or heuristics, but sets no parameter"),
    "hardware": (UseWorkerPool, "new hardware, but names no worker pool"),
}
NOTHING = (
    "The request lists no change to the market, so an assessment runs the same market before and after. "
    "That it passes says nothing about its effect."
)


def untested_purposes(purposes: Collection[str], operations: Sequence[Operation]) -> list[str]:
    if not operations:
        return [NOTHING]
    gaps = [
        words
        for purpose, (kinds, words) in TESTED_BY.items()
        if purpose in purposes and not any(isinstance(each, kinds) for each in operations)
    ]
    if "topology" in purposes and not any(each.changes_topology for each in operations):
        gaps.append("a new topology, but changes no zone, line, hub, area or flow-based constraint")
    if "requirement" in purposes and all(isinstance(each, SetParameter | UseWorkerPool) for each in operations):
        gaps.append("a change of product or requirement, but changes neither the market nor the engine version")
    return [f"The request is for {words}. No assessment tests that part of it." for words in gaps]
