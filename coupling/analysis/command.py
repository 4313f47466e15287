"""`python -m coupling compare`."""

import argparse
import io
import json
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import msgspec

from coupling.analysis.changing import apply
from coupling.analysis.clearing import clear
from coupling.analysis.comparison import of_pairs
from coupling.analysis.day import Day
from coupling.analysis.printing import as_text
from coupling.analysis.results import Cleared
from coupling.commands import positive_seconds
from coupling.continuous.stream_file import SUFFIXES, read_stream, stream_hash
from coupling.effects import tables
from coupling.effects.method import DRAWS, SOLVER_RUNS, seed_of_draw
from coupling.errors import NoSolutionError
from coupling.files.outputs import check_output
from coupling.files.session_reader import read_session
from coupling.files.session_writer import session_hash

LARGE = 300_000  # curve steps: under half of a European day in quarter-hours


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("session", type=Path, metavar="SESSION", help="a session file, or an event stream")
    command.add_argument("change", type=Path, metavar="CHANGE.json")
    command.add_argument("--xlsx", type=Path, metavar="FILE", help="also write every figure to an Excel workbook")
    command.add_argument("--map", type=Path, metavar="FILE.svg", help="also draw the map")
    command.add_argument("--json", action="store_true", help="print JSON in place of tables")
    command.add_argument("--seed", type=int, default=1, help="for the orders that it makes up (default: %(default)s)")
    command.add_argument("--made-up", action="store_true", help="the session is made up: call the effects illustrative")
    command.add_argument(
        "--time-limit",
        type=positive_seconds,
        metavar="SECONDS",
        help=f"for each clearing, in place of {SOLVER_RUNS} solver runs; the figures may then differ between runs",
    )
    command.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    files = {"the session": options.session, "the change": options.change}
    for flag, what, path in (("--xlsx", "the workbook", options.xlsx), ("--map", "the map", options.map)):
        if path:
            check_output(flag, path, files)
            files[what] = path
    read = read_stream if options.session.name.lower().endswith(SUFFIXES) else read_session
    day = replace(Day.of(read(options.session)), made_up=options.made_up)
    draws = _different([apply(day, options.change, seed_of_draw(options.seed, draw)) for draw in range(DRAWS)])
    for note in draws[0].notes:
        print(f"Note: {note}", file=sys.stderr)
    before, *afters = _cleared([day, *draws], options.time_limit)
    found = of_pairs([(before, afters)])
    if options.xlsx:
        found.to_excel(options.xlsx, f"Market effects of {options.change.name} on {options.session.name}")
    if options.map:
        found.plot_map().save(options.map)
    if options.json:
        print(json.dumps(msgspec.to_builtins(found.effects), indent=2))
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every terminal has the arrow in a border's name
    print(as_text([found.headline, *tables.means(found.effects), *found.caveats]))
    return 0


def _cleared(days: list[Day], time_limit: float | None) -> list[Cleared]:
    """Large auctions are cleared side by side. A small one is done before a process has started."""
    one = partial(_clear, time_limit=time_limit)
    if max(len(day.session.curves.price) for day in days) < LARGE:
        return list(map(one, days))
    with ProcessPoolExecutor(min(len(days), os.cpu_count() or 1), get_context("spawn")) as processes:
        return list(processes.map(one, days))


def _clear(day: Day, time_limit: float | None) -> Cleared:
    try:
        return clear(day, time_limit=time_limit)
    except NoSolutionError as error:
        raise NoSolutionError(f"with the change, {error}" if day.steps else error) from None


def _different(draws: list[Day]) -> list[Day]:
    """A change that involves no chance is cleared once."""
    return list({stream_hash(day.stream) if day.stream else session_hash(day.session): day for day in draws}.values())
