"""An outside engine: a command that takes the arguments of `python -m coupling clear`, and speaks its formats."""

import logging
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import msgspec

from coupling.errors import InputError, NoSolutionError
from coupling.files import documents
from coupling.files.result_reader import read_result
from coupling.files.session_writer import encode_session
from coupling.result import Result
from coupling.session import Session
from coupling.verifier import verify
from harness.environment import for_an_engine

logger = logging.getLogger(__name__)

NO_SOLUTION = "no_solution"  # the status of a result file that says so
BAD_INPUT = 2
LOGGED_BYTES = 2_000


class _Status(msgspec.Struct):
    status: str


def clear(
    command: Sequence[str],
    session: Session,
    parameters: Mapping[str, float],
    time_limit: float,
    *,
    first_only: bool = True,
) -> Result:
    """What it prints, and what our verifier finds, may quote orders. So those go to the log, and not to a page."""
    with tempfile.TemporaryDirectory(prefix="changegate-") as folder:
        given, written = Path(folder, "session.json"), Path(folder, "result.json")
        given.write_bytes(encode_session(session))
        arguments = [str(given), "--out", str(written), "--time-limit", f"{time_limit:g}"]
        arguments += ["--first-solution"] * first_only
        for name, value in parameters.items():
            arguments += ["--parameter", f"{name}={value:.12g}"]
        status = _call([*command, *arguments], folder)
        if status in (0, 1) and _says_no_solution(written):
            raise NoSolutionError("the outside engine found no solution")
        if status == BAD_INPUT:
            raise InputError("the outside engine refused the session, and the worker's log says why")
        if status:
            raise ChildProcessError(f"the outside engine exited with {status}")
        try:
            result = read_result(written, session)
        except InputError as error:
            logger.warning("The outside engine's result cannot be read: %s", error)
            raise InputError("the outside engine's result cannot be read, and the worker's log says why") from None
    if violations := verify(session, result.solution):
        logger.warning("The verifier refused the outside engine's result: %s", "; ".join(map(str, violations)))
        raise NoSolutionError("the verifier refused the outside engine's result")
    if max(result.first_solution_processor_seconds, result.first_solution_seconds) <= 0:
        raise InputError("the outside engine's result does not give first_solution_seconds")
    return result


def _says_no_solution(result: Path) -> bool:
    """An exit status cannot say it, because an engine that dies of an uncaught exception also exits with 1."""
    try:
        return msgspec.json.decode(documents.read_bytes(result), type=_Status).status == NO_SOLUTION
    except (InputError, msgspec.DecodeError):
        return False


def _call(arguments: Sequence[str], folder: str) -> int:
    with tempfile.TemporaryFile() as output:
        try:
            status = subprocess.call(
                arguments, cwd=folder, env=for_an_engine(), stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        except OSError as error:
            raise InputError(f"the outside engine cannot be started ({error.strerror})") from None
        output.seek(max(output.tell() - LOGGED_BYTES, 0))
        printed = output.read().decode(errors="replace")
    if status:
        logger.warning("The outside engine exited with %s: %s", status, printed)
    return status
