"""Choices that a later app knows and a request's form needs. That app hands its function in when it is ready."""

from collections.abc import Callable

Choices = list[tuple[str, str]]


class Offered:
    def __init__(self) -> None:
        self._sources: list[Callable[[str], Choices]] = []

    def register(self, source: Callable[[str], Choices]) -> Callable[[str], Choices]:
        """`source(algorithm)` gives values with their labels. Serves as a decorator too."""
        if source not in self._sources:
            self._sources.append(source)
        return source

    def choices(self, algorithm: str) -> Choices:
        return [choice for source in self._sources for choice in source(algorithm)]


ENGINE_VERSIONS = Offered()
WORKER_POOLS = Offered()
