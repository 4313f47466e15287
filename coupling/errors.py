"""What the engine raises."""

import re

# A message quotes its input. A terminal would obey these, and PostgreSQL cannot store some of them.
UNSHOWABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


class InputError(ValueError):
    """Input that cannot be used, with the place and the cause."""

    def __init__(self, cause: str, *, field: str = "", file: str = "") -> None:
        super().__init__(UNSHOWABLE.sub("?", ": ".join(part for part in (file, field, cause) if part)))
        self.cause = cause
        self.field = field
        self.file = file

    def in_file(self, file: str) -> "InputError":
        return InputError(self.cause, field=self.field, file=file)


class MisfitError(InputError):
    """An operation contradicts a day's zones, regions or rules. A baseline goes on without it."""


class NoSolutionError(Exception):
    """The session has no valid result, or none was found in time."""
