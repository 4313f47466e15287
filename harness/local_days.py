"""The days of a folder, for an assessment with no server."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from coupling.changes.counts import Usage
from harness.cores import Cores
from harness.kinds import kind_of
from harness.rules.totals import usage_of

BRIEF_BYTES = 4_000_000  # of files, which are read in about a second
KEPT_SHARE = 0.25  # of the free memory


@dataclass(frozen=True)
class LocalDay:
    path: Path
    engine: str
    day: date
    hash: str
    usage: Usage
    kept: bytes = b""  # pickled, as that loads a hundred times faster than its file

    @property
    def read(self) -> Callable[[], Any]:
        """A call that another process can make."""
        return partial(pickle.loads, self.kept) if self.kept else partial(kind_of(self.engine).read, self.path)


def read_days(paths: Sequence[Path], engine: str, cores: Cores) -> Iterator[LocalDay]:
    room = KEPT_SHARE * psutil.virtual_memory().available
    brief = sum(path.stat().st_size for path in paths if path.is_file()) < BRIEF_BYTES
    for day in cores.map(_read, [(path, engine) for path in paths], brief=brief):
        room -= len(day.kept)
        yield day if room > 0 else replace(day, kept=b"")


def _read(path: Path, engine: str) -> LocalDay:
    kind = kind_of(engine)
    day = kind.read(path)
    kept = pickle.dumps(day, pickle.HIGHEST_PROTOCOL) if kind.worth_caching else b""
    return LocalDay(path, engine, kind.network(day).delivery_day, kind.hash(day), usage_of(day), kept)
