"""Running one version's commands as a user would."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.assessing.versions import Version
from harness.environment import ONE_THREAD


@dataclass(frozen=True)
class Used:
    """From start to exit."""

    seconds: float
    processor_seconds: float
    gigabytes: float


def run(version: Version, module: str, *arguments: str | Path, variables: Mapping[str, str] = os.environ) -> Used:
    command, started = version.command(module, *arguments), time.perf_counter()
    with tempfile.TemporaryFile("w+") as printed:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=printed, env={**variables, **ONE_THREAD})
        _, status, usage = os.wait4(process.pid, 0)  # only this gives one child's own memory
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            printed.seek(0)
            raise subprocess.CalledProcessError(process.returncode, command, stderr=printed.read())
    return Used(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**20)


def cleared(version: Version, session: Path, *options: str) -> dict[str, Any]:
    """The result file."""
    with tempfile.TemporaryDirectory() as folder:
        run(version, "coupling", "clear", session, "--out", out := Path(folder, "result.json"), *options)
        return json.loads(out.read_bytes())
