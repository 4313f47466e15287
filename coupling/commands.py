"""`python -m coupling clear` and `verify`."""

import argparse
import json
import math
import sys
import time
from pathlib import Path

from coupling.auction.clearing import DEFAULT_TIME_LIMIT, ENGINES, clear
from coupling.auction.parameters import PARAMETER_NAMES, parameters_from_data
from coupling.errors import NoSolutionError
from coupling.files import documents
from coupling.files.outputs import check_output, write_output
from coupling.files.result_reader import result_from_data
from coupling.files.result_writer import result_to_data
from coupling.files.session_reader import read_session
from coupling.verifier import verify
from coupling.verifier.outputs import check_outputs
from coupling.verifier.ties import audit_ties


def add_clear_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("session", type=Path, metavar="SESSION.json[.gz]")
    command.add_argument("--out", type=Path, required=True, metavar="RESULT.json")
    command.add_argument(
        "--time-limit",
        type=positive_seconds,
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="return the best valid result found by then (default: %(default)g)",
    )
    command.add_argument("--first-solution", action="store_true", help="stop at the first valid solution")
    command.add_argument("--engine", choices=ENGINES, default="production")
    command.add_argument(
        "--work-limit",
        type=_count,
        metavar="RUNS",
        help="stop after this many solver runs; a result's `work` repeats it",
    )
    command.add_argument(
        "--extension",
        type=positive_seconds,
        default=0,
        metavar="SECONDS",
        help="more time, used only to find a first solution",
    )
    command.add_argument(
        "--parameter",
        type=_parameter,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"set a tolerance or heuristic of the bundled engine: {', '.join(PARAMETER_NAMES)}",
    )
    command.set_defaults(run=_clear)


def add_verify_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("session", type=Path, metavar="SESSION.json[.gz]")
    command.add_argument("result", type=Path, metavar="RESULT.json")
    command.add_argument("--ties", action="store_true", help="also audit the tie rules")
    command.set_defaults(run=_verify)


def positive_seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number of seconds above 0, not {text!r}")
    return seconds


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"expected a whole number, not {text!r}")
    return int(text)


def _parameter(text: str) -> tuple[str, float]:
    name, _, value = (part.strip() for part in text.partition("="))
    if name not in PARAMETER_NAMES:
        raise argparse.ArgumentTypeError(f"unknown parameter {name!r}; choose from {', '.join(PARAMETER_NAMES)}")
    try:
        return name, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected {name}=NUMBER, not {text!r}") from None


def _verify(options: argparse.Namespace) -> int:
    session = read_session(options.session)
    with documents.naming(options.result):
        data = documents.parse_json(documents.read_bytes(options.result))
        solution = result_from_data(data, session).solution
    violations = verify(session, solution) or check_outputs(session, solution, data)
    if options.ties and not violations:
        violations = audit_ties(session, solution)
    print("\n".join(map(str, violations)) or f"valid: welfare EUR {solution.welfare:,.2f}")
    return 1 if violations else 0


def _clear(options: argparse.Namespace) -> int:
    started, parameters = time.perf_counter(), parameters_from_data(dict(options.parameter))
    session, out = read_session(options.session), options.out
    # The limit covers the files too, and writing takes about as long as reading. A first solution may use all of it.
    for_files = min(2 * (time.perf_counter() - started), options.time_limit)
    check_output("--out", out, {"the session": options.session})
    try:
        with documents.naming(options.session):
            result = clear(
                session,
                time_limit=options.time_limit - for_files,
                first_solution=options.first_solution,
                engine=options.engine,
                work_limit=options.work_limit,
                extension=options.extension + for_files,
                parameters=parameters,
            )
    except NoSolutionError:
        _write(out, {"status": "no_solution"})  # a crash too would exit with 1
        raise
    _write(out, result_to_data(session, result))
    print(
        f"{result.status}: welfare EUR {result.solution.welfare:,.2f}, bound EUR {result.bound:,.2f}, "
        f"first solution after {result.first_solution_seconds:.3f} s",
        file=sys.stderr,
    )
    return 0


def _write(path: Path, data: object) -> None:
    write_output(path, [json.dumps(data).encode(), b"\n"])
