"""A request's preview as the engine's process works it out."""

import resource

from msgspec import Struct

from coupling.changes.preview import Preview, preview_file, preview_stream
from coupling.changes.specification import Operation
from coupling.errors import InputError


class Question(Struct, frozen=True):
    baseline: tuple[Operation, ...]
    change: tuple[Operation, ...]
    seed: int
    stream_counts: dict[str, dict[str, int]] | None  # None for an auction


def answer(question: Question, content: bytes, name: str) -> Preview:
    arguments = (content, name, question.baseline, question.change, question.seed)
    try:
        counts = question.stream_counts
        return preview_file(*arguments) if counts is None else preview_stream(counts, *arguments)
    except InputError as error:
        raise InputError(f"the session cannot be brought up to the accepted changes: {error}") from None


def answer_within(memory: int, question: Question, content: bytes, name: str) -> Preview:
    """The system refuses this process more memory from now on. Watching it would be too late for one large array."""
    resource.setrlimit(resource.RLIMIT_DATA, (memory, resource.getrlimit(resource.RLIMIT_DATA)[1]))
    return answer(question, content, name)
