"""Gathering the faults of an import, so that its user can mend them all in one go."""

from collections.abc import Iterator
from contextlib import contextmanager

from coupling.errors import InputError

MOST_FAULTS = 20


class RowError(InputError):
    """A fault that knows where it lies among others."""

    def __init__(self, cause: str, *, field: str, file: str, sheet: str, line: int) -> None:
        super().__init__(cause, field=field, file=file)
        self.sheet, self.line = sheet, line


class SeveralFaultsError(InputError):
    """Its message has a line for each."""

    def __init__(self, each: list[InputError]) -> None:
        super().__init__("\n".join(_lines(each, MOST_FAULTS)))
        self.each = each

    def in_file(self, file: str) -> InputError:
        return SeveralFaultsError([error.in_file(file) for error in self.each])


class Faults:
    """Keeps the first ones, by table and row. `with Faults() as faults` raises them at its end."""

    def __init__(self, most: int = MOST_FAULTS) -> None:
        self.most = most
        self._found: list[InputError] = []
        self._tables: dict[tuple[str, str], int] = {}

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            self.add(error)
        elif error:
            return
        if self._found:
            raise (SeveralFaultsError(self._found) if self._found[1:] else self._found[0]) from None

    def __bool__(self) -> bool:
        return bool(self._found)

    @property
    def full(self) -> bool:
        return len(self._found) > self.most

    @property
    def lines(self) -> list[str]:
        return _lines(self._found, self.most)

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Goes on after a fault."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def add(self, error: InputError) -> None:
        for each in error.each if isinstance(error, SeveralFaultsError) else [error]:
            if all(each.args != other.args for other in self._found):
                self._tables.setdefault((each.file, getattr(each, "sheet", "")), len(self._tables))
                self._found = sorted([*self._found, each], key=self._order)[: self.most + 1]

    def _order(self, error: InputError) -> tuple[int, float]:
        sheet, line = (error.sheet, error.line) if isinstance(error, RowError) else ("", float("inf"))
        return self._tables[error.file, sheet], line


def _lines(errors: list[InputError], most: int) -> list[str]:
    more = [f"There are more faults. These are the first {most}."] if errors[most:] else []
    return [*map(str, errors[:most]), *more]
