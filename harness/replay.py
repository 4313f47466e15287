"""A run's inputs as one archive, and running them again (Art. 21)."""

import gzip
import hashlib
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct

from coupling import limits
from coupling.changes.supplied import table_store
from coupling.errors import InputError
from coupling.files import documents, zips
from harness import session_cache
from harness.kinds import Day, kind_of_recipe
from harness.pairing import SIDES, UNMEASURED, Measured, Runner, Schedule
from harness.recipe import COMMAND, Recipe

RECORD = "run.json"
SIDE_NAMES = {"before": "without the change", "after": "with the change"}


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
        for digest, member in _tables(record).items():
            archive.writestr(member, table_store.content(digest))
        for side, content in _scenarios(record, stored) if with_scenarios else ():
            archive.writestr(f"{side}.{name.partition('.')[2]}", _packed(content))


def write_side(stored: bytes, name: str, recipe: Recipe, path: Path) -> None:
    """The side with the change, as a file for another engine."""
    kind = kind_of_recipe(recipe)
    _, side = kind.sides(*session_cache.load(stored, name, recipe))
    path.write_bytes(_packed(kind.encode(side)))


def _packed(content: bytes) -> bytes:
    return gzip.compress(content, compresslevel=1, mtime=0)


def _scenarios(record: Record, stored: bytes) -> Iterator[tuple[str, bytes]]:
    """Leaves out a side whose hash is not the recorded one, as may be where an earlier release made the run."""
    kind = kind_of_recipe(record.recipe)
    try:
        built = kind.sides(stored_day(record, stored), record.recipe)
    except InputError:
        return  # the run stopped for this very reason, which a replay will show
    for side, session in zip(SIDES, built, strict=True):
        content = kind.encode(session)
        if getattr(record.measured, f"{side}_hash") in ("", hashlib.sha256(content).hexdigest()):
            yield side, content


def _tables(record: Record) -> dict[str, str]:
    """The supplied tables that its operations name, each with its place in the archive."""
    operations = (*record.recipe.baseline, *record.recipe.change)
    return {digest: f"tables/{digest}.zip" for digest in table_store.digests(operations)}


def _stored_as(record: Record) -> str:
    kind = kind_of_recipe(record.recipe)
    return f"{kind.words.file}.{kind.suffix}.gz"


def unpack(path: Path) -> tuple[Record, bytes]:
    """From the archive, or from the folder that it was unpacked into. Its supplied tables are kept for the run."""
    with documents.naming(path):
        record = _read(path, RECORD)
    with documents.naming(f"{path}: {RECORD}"):
        found = documents.convert(documents.parse_json(record), Record)
    with documents.naming(path):
        for member in _tables(found).values():
            table_store.keep(_read(path, member, limits.TABLE_BYTES))
        return found, _read(path, _stored_as(found))


def stored_day(record: Record, stored: bytes) -> Day:
    return kind_of_recipe(record.recipe).parse(stored, _stored_as(record))


def _read(path: Path, name: str, max_bytes: int | None = None) -> bytes:
    try:
        if path.is_dir():
            with (path / name).open("rb") as file:
                return file.read((max_bytes or limits.FILE_BYTES) + 1)
        with path.open("rb") as file, zips.open_zip(file) as archive:
            return zips.read_member(archive, archive.getinfo(name), max_bytes)
    except KeyError:
        raise InputError(f"has no {name}, so it is not the archive of a run") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError("is not a zip archive, or is damaged") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read ({error.strerror})") from None


def outside_engines(recipe: Recipe) -> list[str]:
    engines = (recipe.before.engine, recipe.after.engine)
    return [engine.removeprefix(COMMAND) for engine in engines if engine.startswith(COMMAND)]


def compare(recorded: Measured, recipe: Recipe, runner_of: Callable[[Recipe], Runner]) -> list[Comparison]:
    """All that was recorded and that is the same on every run."""
    runner = runner_of(recipe)
    found, rebuilt = [], runner.prepare(UNMEASURED)
    runs = runner.run(Schedule(SIDES, most_rounds=1))
    for side, again in zip(SIDES, runs, strict=True):
        solved = [
            "no" if seconds is None else "yes" for seconds in (getattr(recorded, f"{side}_seconds"), again.seconds)
        ]
        found += [
            Comparison(f"{name} {SIDE_NAMES[side]}", str(then), str(now or "none"))
            for name, then, now in (
                ("Hash of the session", getattr(recorded, f"{side}_hash"), getattr(rebuilt, f"{side}_hash")),
                ("A valid solution", *solved),
                ("Count of work", getattr(recorded, f"{side}_effort"), again.effort),
                (kind_of_recipe(recipe).words.result, getattr(recorded, f"{side}_result"), again.fingerprint),
            )
            if then
        ]
    if recorded.unchanged_effort:
        if recipe.baseline:
            runs = runner_of(recipe.unchanged()).run(Schedule(["before"], most_rounds=1))
        effort = runs[0].effort or "none"
        found.append(Comparison("Count of work of the day unchanged", str(recorded.unchanged_effort), str(effort)))
    return found
