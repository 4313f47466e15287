"""The part of a preview that runs in the engine's process, without Django."""

import resource
from collections.abc import Callable

from msgspec import Struct

from coupling.changes.preview import Preview, preview_file, preview_stream
from coupling.changes.specification import Operation
from coupling.errors import InputError
from harness.confinement import Value


class Inputs(Struct, frozen=True):
    baseline: tuple[Operation, ...]
    change: tuple[Operation, ...]
    seed: int
    stream_counts: dict[str, dict[str, int]] | None  # None for an auction


def compute(inputs: Inputs, content: bytes, name: str) -> Preview:
    baseline, change = ([each.for_preview() for each in part] for part in (inputs.baseline, inputs.change))
    arguments = (content, name, baseline, change, inputs.seed)
    try:
        counts = inputs.stream_counts
        return preview_file(*arguments) if counts is None else preview_stream(counts, *arguments)
    except InputError as error:
        raise InputError(f"the session cannot be brought up to the accepted changes: {error}") from None


def within(memory: int, function: Callable[..., Value], *args: object) -> Value:
    """Caps this process's memory for good. Polling its size would catch one large array too late."""
    resource.setrlimit(resource.RLIMIT_DATA, (memory, resource.getrlimit(resource.RLIMIT_DATA)[1]))
    return function(*args)
