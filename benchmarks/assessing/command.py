"""`changegate assess`, from its start to its exit. `python -m benchmarks.assessing.command`"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.assessing.days import WINDOW, Change, days
from benchmarks.assessing.meter import Meter
from benchmarks.assessing.versions import EARLIER, NOW, Version, installed
from benchmarks.measuring import HEADER, Row

TIMES_FASTER = 6
CASES = {"one": ("One change", WINDOW[3:4]), "several": ("Two changes, negative together", WINDOW[3::2])}


@dataclass(frozen=True)
class Assessed:
    seconds: float  # for each trial and day
    processor_seconds: float
    verdicts: list[str]
    draws: int

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.processor_seconds:.1f} of processor)" + f", with {self.draws} draws" * (
            self.draws > 1
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=8, help="with up to 8, no trial stops early")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--kind", choices=["plain", "small"], default="plain", help="of the days that both read")
    parser.add_argument("--today", action="store_true", help="also on today's days, which only this checkout reads")
    parser.add_argument("--beside", default=EARLIER, metavar="COMMIT")
    options = parser.parse_args()
    earlier = installed(options.beside)
    with tempfile.TemporaryDirectory() as name:
        plain = days(options.kind, options.days, Path(name, "both"))
        today = days("today", options.days, Path(name, "today")) if options.today else None
        print(HEADER)
        for title, changes in map(CASES.__getitem__, options.cases):
            before, now = (assess(version, plain, changes) for version in (earlier, NOW))
            faster, leaner = before.seconds / now.seconds, before.processor_seconds / now.processor_seconds
            measured = f"{before} / {now} = {faster:.1f} ({leaner:.1f})"
            if before.verdicts != now.verdicts:
                measured += f"; the verdicts were {', '.join(before.verdicts)}, and are {', '.join(now.verdicts)}"
            print(Row(f"{title}, for each trial and day", measured, f"{TIMES_FASTER} times", faster >= TIMES_FASTER))
            if today:
                print(Row("The same on today's days", str(assess(NOW, today, changes))))


def assess(version: Version, history: Path, changes: Sequence[Change]) -> Assessed:
    command = version.command("changegate", "assess", "--json", "--history", history)
    with tempfile.TemporaryDirectory() as folder:
        for number, change in enumerate(changes):
            (file := Path(folder, f"{number}.json")).write_text(json.dumps({"format": "change/1"} | change))
            command += ["--change", file]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, text=True, **pipes) as process, Meter(process.pid) as meter:
            printed, complaints = process.communicate()
    if process.returncode:
        raise SystemExit(f"{version.name}: {complaints}")
    report = json.loads(printed)
    trials = [report["combined"], *(report["individual"] if len(changes) > 1 else ())]
    count = len(trials) * len(list(history.iterdir()))
    draws = max(result.get("draws") or 1 for trial in trials for result in trial["scenarios"].values())
    return Assessed(meter.seconds / count, meter.processor_seconds / count, [each["verdict"] for each in trials], draws)


if __name__ == "__main__":
    main()
