"""`changegate replay`: run a downloaded run again, with no server (Art. 21(3))."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from accounts.wording import printable
from assessment.harness import pairing, replay
from assessment.harness.recipe import COMMAND
from assessment.harness.runs import timed
from coupling.errors import InputError


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="changegate replay",
        description="Build a run's sessions again, clear them, and compare all that no clock decides with the record. "
        "Exits with 0 if all is the same, 1 if not, and 2 for bad input.",
    )
    parser.add_argument("run", type=Path, help="the zip archive from a run's page, or the folder it was unpacked into")
    parser.add_argument(
        "--command", type=shlex.split, default=[], help="what starts the engine, if it is an outside one"
    )
    options = parser.parse_args(arguments)
    try:
        record, stored = replay.unpack(options.run)
        if not record.measured.after_hash:
            raise InputError(f"{options.run}: Changegate did not measure this run, so there is nothing to compare")
        engines = {setup.engine for setup in (record.recipe.before, record.recipe.after)}
        commands = {engine.removeprefix(COMMAND): options.command for engine in engines if engine.startswith(COMMAND)}
        if commands and not options.command:
            raise InputError("the run was on an outside engine: say what starts it with --command")
        pair = pairing.prepare(stored, record.recipe)
        found = replay.compare(record.measured, record.recipe, pair, partial(timed, commands=commands))
    except (InputError, ChildProcessError) as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return 2

    print(printable(record.title), end="\n\n")
    for each in found:
        print(printable(f"  {each.name}: {'the same' if each.same else f'{each.recorded} then, {each.replayed} now'}"))
    same = all(each.same for each in found)
    print(f"\nThe replay gives {'the same' if same else 'a DIFFERENT'} result.")
    return 0 if same else 1
