"""`changegate replay`: run a downloaded run again, with no server (Art. 21(3))."""

import argparse
import json
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import msgspec

from core.wording import printable
from coupling.errors import InputError
from harness import releases, replay
from harness.runners import LocalRunner
from harness.runs import Commands

OLD_RELEASES = "CHANGEGATE_OLD_RELEASES"


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="changegate replay",
        description="Build a run's sessions again, clear them, and compare the results with the record, times apart. "
        "Exits with 0 if all is the same, 1 if not, and 2 for bad input or a run that needs an earlier release.",
    )
    parser.add_argument("run", type=Path, help="the zip archive from a run's page, or the folder it was unpacked into")
    parser.add_argument(
        "--command", type=shlex.split, default=[], help="what starts the engine, if it is an outside one"
    )
    options = parser.parse_args(arguments)
    try:
        record, content = replay.unpack(options.run)
        if not record.measured.after_hash:
            raise InputError(f"{options.run}: Changegate did not measure this run, so there is nothing to compare")
        commands = dict.fromkeys(replay.outside_engines(record.recipe), options.command)
        if commands and not options.command:
            raise InputError("the run was on an outside engine: say what starts it with --command")
        found = _compare(record, content, commands, options.command)
    except (InputError, ChildProcessError) as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return 2

    print(printable(record.title), end="\n\n")
    for each in found:
        print(printable(f"  {each.name}: {'the same' if each.same else f'{each.recorded} then, {each.replayed} now'}"))
    same = all(each.same for each in found)
    print(f"\nThe replay gives {'the same' if same else 'a DIFFERENT'} result.")
    return 0 if same else 1


def _compare(
    record: replay.Record, content: bytes, commands: Commands, engine: Sequence[str]
) -> list[replay.Comparison]:
    recipe, release = record.recipe, releases.made_by(record.release, record.recipe)
    if release and (command := _command_of(release)):
        return releases.replay_with(command, record, content, engine)

    def compare() -> list[replay.Comparison]:
        stored = replay.stored_day(record, content)
        return replay.compare(record.measured, recipe, lambda each: LocalRunner(stored, each, commands))

    if found := releases.replay_here(release, recipe, compare):
        return found
    example = json.dumps({release: ["/path/to/its/bin/changegate"]})
    raise InputError(f"this run needs release {release}. Install it, and set {OLD_RELEASES} to {example}")


def _command_of(release: str) -> list[str] | None:
    """From the server's own setting, which is read here because this command needs no server."""
    try:
        return msgspec.json.decode(os.environ.get(OLD_RELEASES) or "{}", type=dict[str, list[str]]).get(release)
    except msgspec.DecodeError as error:
        raise InputError(f"{OLD_RELEASES} cannot be read ({error})") from None
