"""A run's inputs as one archive, and running them again (Art. 21)."""

import gzip
import hashlib
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct

from coupling import limits
from coupling.errors import InputError
from coupling.files import documents, zips
from harness import days
from harness.pairing import Measured, Pair, Runner, clock_limit
from harness.recipe import COMMAND, Recipe

RECORD, SESSION, STREAM = "run.json", "session.json.gz", "stream.jsonl.gz"
SIDES = {"before": "without the change", "after": "with the change"}


class Record(Struct, frozen=True, kw_only=True):
    format: Literal["run/1"] = "run/1"
    title: str
    machine: str
    release: str = ""  # 0.1.0 did not record it
    recipe: Recipe
    measured: Measured


@dataclass(frozen=True)
class Comparison:
    name: str
    recorded: str
    replayed: str

    @property
    def same(self) -> bool:
        return self.recorded == self.replayed


def pack(record: Record, stored: bytes, path: Path, *, with_scenarios: bool = True) -> None:
    """The two scenario files are there for other engines to clear. A replay builds them anew."""
    name = _stored_as(record)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(RECORD, msgspec.json.format(msgspec.json.encode(record)))
        archive.writestr(name, stored)
        for side, content in _scenarios(record, stored) if with_scenarios else ():
            archive.writestr(f"{side}.{name.partition('.')[2]}", gzip.compress(content, compresslevel=1, mtime=0))


def _scenarios(record: Record, stored: bytes) -> Iterator[tuple[str, bytes]]:
    """Without one that differs from what was run, as it can where an earlier release built that."""
    try:
        built = record.recipe.sessions(stored_day(record, stored))
    except InputError:
        return  # the run stopped for this very reason, which a replay will show
    for side, session in zip(SIDES, built, strict=True):
        content = days.encode(session)
        if getattr(record.measured, f"{side}_hash") in ("", hashlib.sha256(content).hexdigest()):
            yield side, content


def _stored_as(record: Record) -> str:
    return STREAM if record.recipe.continuous else SESSION


def unpack(path: Path) -> tuple[Record, bytes]:
    """From the archive, or from the folder that it was unpacked into."""
    with documents.naming(path):
        record = _read(path, RECORD)
    with documents.naming(f"{path}: {RECORD}"):
        found = documents.convert(documents.parse_json(record), Record)
    with documents.naming(path):
        return found, _read(path, _stored_as(found))


def stored_day(record: Record, stored: bytes) -> days.Day:
    return days.parse(stored, _stored_as(record), continuous=record.recipe.continuous)


def _read(path: Path, name: str) -> bytes:
    try:
        if path.is_dir():
            with (path / name).open("rb") as file:
                return file.read(limits.FILE_BYTES + 1)
        with path.open("rb") as file, zips.open_zip(file) as archive:
            return zips.read_member(archive, archive.getinfo(name))
    except KeyError:
        raise InputError(f"has no {name}, so it is not the archive of a run") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError("is not a zip archive, or is damaged") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read ({error.strerror})") from None


def outside_engines(recipe: Recipe) -> list[str]:
    engines = (recipe.before.engine, recipe.after.engine)
    return [engine.removeprefix(COMMAND) for engine in engines if engine.startswith(COMMAND)]


def compare(recorded: Measured, recipe: Recipe, pair: Pair, run: Runner) -> list[Comparison]:
    """All that was recorded and that no clock decides. `pair` is the scenario, built anew."""
    found, outcome = [], "Trades" if recipe.continuous else "Prices and accepted orders"
    for side, words in SIDES.items():
        again = run(getattr(pair, side), getattr(recipe, side), clock_limit(recipe))
        solved = [
            "no" if seconds is None else "yes" for seconds in (getattr(recorded, f"{side}_seconds"), again.seconds)
        ]
        found += [
            Comparison(f"{name} {words}", str(then), str(now or "none"))
            for name, then, now in (
                ("Hash of the session", getattr(recorded, f"{side}_hash"), getattr(pair.measured, f"{side}_hash")),
                ("A valid solution", *solved),
                ("Count of work", getattr(recorded, f"{side}_effort"), again.effort),
                (outcome, getattr(recorded, f"{side}_result"), again.fingerprint),
            )
            if then
        ]
    return found
