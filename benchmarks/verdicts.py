"""Does a busy machine change a verdict? `python -m benchmarks.verdicts [--sessions DIR]`"""

import argparse
import multiprocessing
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.measuring import HEADER, Row
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.specification import Operation
from coupling.files.session_reader import read_session, session_paths
from coupling.generator import generate_session
from coupling.session import Session
from harness.measuring import SCENARIOS, LocalMeasurements
from harness.rules.verdict import ScenarioResult, in_doubt, judge, rise

TIMES = 20
NEGLIGIBLE = [ScaleUsage("curves", 1.02)]
TRIPLED_PERCENT = 200


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=Path, help="a folder whose first three sessions replace the generated ones")
    folder = parser.parse_args().sessions
    if folder:
        sessions = [read_session(path) for path in session_paths(folder)[:3]]
    else:
        sessions = [generate_session(date(2026, month, 10), month) for month in (1, 5, 9)]
    heavy = _tripling(sessions)
    print(HEADER)
    with _busy():
        print(_row("2% more curve steps", sessions, NEGLIGIBLE, "positive"), flush=True)
        print(_row(f"{heavy[0].factor:.3g} times the curve steps and blocks", sessions, heavy, "negative"))


def _assess(sessions: Sequence[Session], change: Sequence[Operation]) -> dict[str, ScenarioResult]:
    times = LocalMeasurements(change, seed=1, engine="production")
    findings = times.measure(sessions, SCENARIOS)
    while findings.to_repeat:
        findings = times.measure(sessions, findings.to_repeat)
    return findings.scenarios


def _tripling(sessions: Sequence[Session]) -> list[ScaleUsage]:
    """The least growth, in steps of 15%, that triples the engine's own count of work."""
    factor = 2.0
    while True:
        change = [ScaleUsage("curves", factor), ScaleUsage("blocks", factor)]
        if (_assess(sessions, change)["historical"].effort_increase_percent or 0) >= TRIPLED_PERCENT:
            return change
        factor *= 1.15


def _row(name: str, sessions: Sequence[Session], change: Sequence[Operation], expected: str) -> Row:
    results = [_assess(sessions, change) for _ in range(TIMES)]
    right = sum(judge(each.values()) == expected for each in results)
    rises = [each["historical"].increase_percent or 0 for each in results]
    measured = (
        f"{expected} {right} times of {TIMES}, {sum(bool(in_doubt(each)) for each in results)} marginal; "
        f"time {rise(min(rises))} to {rise(max(rises))}, work {rise(results[0]['historical'].effort_increase_percent)}"
    )
    return Row(f"{name}, with every core busy", measured, f"{expected} every time", right == TIMES)


@contextmanager
def _busy() -> Iterator[None]:
    others = [multiprocessing.Process(target=_churn, daemon=True) for _ in range(os.cpu_count() or 2)]
    for other in others:
        other.start()
    try:
        yield
    finally:
        for other in others:
            other.kill()


def _churn() -> None:
    """Sorting arrays of any size competes for the caches and the memory as well as for the processor."""
    draw = np.random.default_rng(os.getpid())
    while True:
        draw.random(int(10 ** draw.uniform(3, 7))).sort()


if __name__ == "__main__":
    main()
