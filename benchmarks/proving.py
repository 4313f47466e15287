"""The gaps that hard days are left with, beside an earlier version's."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from benchmarks.assessing.versions import NOW, Version
from benchmarks.commands import cleared
from benchmarks.european import DAY
from benchmarks.measuring import Row
from coupling.files.session_writer import encode_session
from coupling.generator import EUROPE, PLAIN_EUROPE, generate_session

MINUTE, HALF_A_MINUTE = 60, 30
THIN_SHARE = 0.1  # of the earlier version's gap
USUAL_GAP, HARD_GAP = 1_000, 10_000  # EUR
GENERATED = {
    "usual": (date(2027, 7, 6), PLAIN_EUROPE, USUAL_GAP),
    "scarcity": (date(2027, 12, 9), replace(PLAIN_EUROPE, weather="scarcity"), HARD_GAP),
    "100 minimum income orders": (
        date(2027, 1, 13),
        replace(PLAIN_EUROPE, mic_orders=100, scalable_orders=0),
        HARD_GAP,
    ),
}
TODAY = date(2027, 1, 13), EUROPE  # which the earlier version cannot read

Result = dict[str, Any]


def beside(data: Path, earlier: Version, share_of_time: float = 1) -> Iterator[Row]:
    """Takes about nine minutes on two free cores. A `share_of_time` under 1 is only for testing the benchmark."""
    minute, half = MINUTE * share_of_time, HALF_A_MINUTE * share_of_time
    for path in sorted(data.glob("hard/iberia-*.json.gz")):
        then, now = _both(path, earlier, minute)
        yield Row(_work(path, minute), f"{_gaps(then, now)}; {now['status']}", "optimal", now["status"] == "optimal")
    for path in sorted(data.glob("hard/thin-*.json.gz")):
        then, now = _both(path, earlier, half)
        met = _gap(now) <= THIN_SHARE * _gap(then) and now["welfare"] >= then["welfare"] - 1
        yield Row(_work(path, half), _gaps(then, now), "a tenth, and no less welfare", met)
    yield _european("European day", data / DAY, earlier, minute, USUAL_GAP)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "day.json")
        for name, (day, recipe, target) in GENERATED.items():
            path.write_bytes(encode_session(generate_session(day, 1, recipe)))
            yield _european(f"Generated day, {name}", path, earlier, minute, target)
        path.write_bytes(encode_session(generate_session(TODAY[0], 1, TODAY[1])))
        gap = _gap(cleared(NOW, path, "--time-limit", f"{minute:g}"))
        work = f"Generated day with every feature, gap after {minute:g} s"
        yield Row(work, f"EUR {gap:,.0f}", f"EUR {USUAL_GAP:,}", gap <= USUAL_GAP)


def _european(name: str, path: Path, earlier: Version, seconds: float, target: float) -> Row:
    then, now = _both(path, earlier, seconds)
    return Row(f"{name}, gap after {seconds:g} s", _gaps(then, now), f"EUR {target:,}", _gap(now) <= target)


def _both(path: Path, earlier: Version, seconds: float) -> list[Result]:
    """At the same time, on a core each, so that whatever else the machine does slows both alike."""
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda version: cleared(version, path, "--time-limit", f"{seconds:g}"), (earlier, NOW)))


def _work(path: Path, seconds: float) -> str:
    return f"`{path.name.removesuffix('.json.gz')}`, gap after {seconds:g} s"


def _gap(result: Result) -> float:
    return float(result["bound"] - result["welfare"])


def _gaps(then: Result, now: Result) -> str:
    ratio, gain = _gap(now) / max(_gap(then), 1), round(now["welfare"] - then["welfare"])
    return f"EUR {_gap(now):,.0f} / {_gap(then):,.0f} = {ratio:.2f}; welfare {gain:+,}"
