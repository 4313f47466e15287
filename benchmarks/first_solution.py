"""The first solution of European days, beside an earlier version's."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.assessing.days import days
from benchmarks.assessing.versions import NOW, Version
from benchmarks.commands import cleared
from benchmarks.european import DAY
from benchmarks.measuring import Row

TIMES_FASTER = 2
GENERATED = 6


def beside(data: Path, earlier: Version) -> Iterator[Row]:
    yield from _rows("European day", [data / DAY], earlier)
    with tempfile.TemporaryDirectory() as folder:
        generated = sorted(days("plain", GENERATED, Path(folder, "days")).iterdir())
        yield from _rows(f"{GENERATED} generated days", generated, earlier)


def _rows(name: str, paths: list[Path], earlier: Version) -> Iterator[Row]:
    pairs = [[cleared(version, path, "--first-solution") for version in (earlier, NOW)] for path in paths]
    then, now = (sum(pair[side]["first_solution_seconds"] for pair in pairs) / len(paths) for side in (0, 1))
    measured = f"{then:.2f} s / {now:.2f} s = {then / now:.1f}"
    yield Row(f"{name}, first solution", measured, f"{TIMES_FASTER} times", then >= TIMES_FASTER * now)
    gains = sorted(round(new["welfare"] - old["welfare"]) for old, new in pairs)
    measured = "EUR " + " to ".join(dict.fromkeys(f"{gain:+,}" for gain in (gains[0], gains[-1])))
    yield Row(f"{name}, its welfare less the release's", measured, "never less", gains[0] >= -1)
