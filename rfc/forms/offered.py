"""Choices that a later app knows and a request's form needs. That app hands its function in when it is ready."""

from collections.abc import Callable

Choices = list[tuple[str, str]]


class Offered:
    choices: Callable[[str], Choices]  # for an algorithm, values with their labels

    def register(self, choices: Callable[[str], Choices]) -> None:
        self.choices = choices


ENGINE_VERSIONS = Offered()
WORKER_POOLS = Offered()
