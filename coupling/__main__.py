"""`python -m coupling`: exit 0 with a valid result, 1 with none, 2 for bad input."""

import argparse
import sys
from collections.abc import Sequence
from pkgutil import resolve_name

from coupling.errors import InputError, NoSolutionError

# What each does, and what adds its arguments. Only the chosen one is imported: all of them take most of a second.
COMMANDS = {
    "clear": ("clear one auction session", "coupling.commands:add_clear_arguments"),
    "verify": ("check a result file against its session", "coupling.commands:add_verify_arguments"),
    "convert": ("turn tables or OMIE's files into session files", "coupling.files.convert_command:add_arguments"),
    "apply": ("apply a change file to one auction session", "coupling.changes.command:add_arguments"),
    "compare": (
        "give the market effects of a change on one day",
        "coupling.analysis.command:add_arguments",
    ),
    "replay": ("match a stream of continuous trading events", "coupling.continuous.command:add_arguments"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    options = _parser(arguments).parse_args(arguments)
    try:
        return options.run(options)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except NoSolutionError as error:
        print(f"{options.session}: {error}", file=sys.stderr)
        return 1


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m coupling", description="Changegate's own market coupling engine. It is not Euphemia or XBID."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    chosen = next((argument for argument in arguments if argument in COMMANDS), None)
    for name, (purpose, add_arguments) in COMMANDS.items():
        command = commands.add_parser(name, help=purpose)
        if name == chosen:
            resolve_name(add_arguments)(command)
    return parser


if __name__ == "__main__":
    sys.exit(main())
