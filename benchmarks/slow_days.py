"""The first solution of days with reserves, scarcity or a shortage, in multiples of a usual day's."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from statistics import fmean
from subprocess import CalledProcessError

import numpy as np

from benchmarks.assessing.versions import NOW, Version
from benchmarks.commands import cleared
from benchmarks.european import DAY
from benchmarks.measuring import Row
from coupling.changes.apply import apply_operations
from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.files.session_reader import read_session
from coupling.files.session_writer import encode_session
from coupling.generator import EUROPE, PLAIN_EUROPE, generate_session
from coupling.generator.recipe import Recipe
from coupling.session import SELL, Session

WINTER = (date(2027, 2, 1), date(2027, 12, 9), date(2027, 1, 20))
WITH_RESERVES, IN_SCARCITY = 3, 2.5  # the targets, as multiples of a usual day's time
PUN_ORDERS = 2_000
SHORT_PERIOD, SUPPLY_LEFT = 73, 0.3
CAP = 40  # seconds. A day with no solution by then counts as this, which makes its mean a lower limit


def beside(data: Path, earlier: Version) -> Iterator[Row]:
    both, given = (earlier, NOW), read_session(data / DAY)
    usual, scarce = _winter(PLAIN_EUROPE), replace(PLAIN_EUROPE, weather="scarcity")
    yield _row("European day after `co_optimise`", [_with_reserves(given)], _seconds([given], both), WITH_RESERVES)
    before = _seconds(usual, both)
    shared = [_intuitive(day.sharing_curtailment()) for day in _winter(scarce)]
    yield _row("Scarcity, shared curtailment and intuitive regions", shared, before, IN_SCARCITY)
    yield _row("Scarcity with PUN orders", _winter(replace(scarce, pun_orders=PUN_ORDERS)), before, IN_SCARCITY)

    # The earlier version cannot read today's features.
    today = _winter(EUROPE)[:1]
    before = _seconds(today, [NOW])
    yield _row("Generated European day after `co_optimise`", [_with_reserves(today[0])], before, WITH_RESERVES)
    short = [_in_shortage(day) for day in _winter(replace(EUROPE, weather="scarcity", hourly_share=0.5))]
    yield _row("Generated European day in a shortage", short, before)


def _row(name: str, days: list[Session], usual: dict[Version, list[float]], most: float | None = None) -> Row:
    slow = _seconds(days, list(usual))
    measured = "; ".join(f"{version.name}: {_ratio(slow[version], usual[version])}" for version in reversed(usual))
    if most is None:
        return Row(f"{name} / usual day", measured)
    return Row(f"{name} / usual day", measured, f"at most {most}", fmean(slow[NOW]) <= most * fmean(usual[NOW]))


def _ratio(slow: list[float], usual: list[float]) -> str:
    over = "over " * (CAP in slow)
    return f"{over}{fmean(slow):.1f} s / {fmean(usual):.2f} s = {over}{fmean(slow) / fmean(usual):.1f}"


def _seconds(days: list[Session], versions: Sequence[Version]) -> dict[Version, list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.json") for number in range(len(days))]
        for path, day in zip(paths, days, strict=True):
            path.write_bytes(encode_session(day))
        return {version: [_first_seconds(version, path) for path in paths] for version in versions}


def _first_seconds(version: Version, path: Path) -> float:
    try:
        return float(cleared(version, path, "--first-solution", "--time-limit", str(CAP))["first_solution_seconds"])
    except CalledProcessError as error:
        if error.returncode != 1 or "Traceback" in error.stderr:
            raise
        return CAP


def _winter(recipe: Recipe) -> list[Session]:
    return [generate_session(day, seed, recipe) for seed, day in enumerate(WINTER, 1)]


def _with_reserves(session: Session) -> Session:
    return apply_operations(session, [CoOptimise()], 1)


def _intuitive(session: Session) -> Session:
    regions = (replace(region, intuitive=np.ones_like(region.intuitive)) for region in session.regions)
    return replace(session, regions=tuple(regions))


def _in_shortage(session: Session) -> Session:
    curves = session.curves
    short = ((curves.side == SELL) & (curves.period == SHORT_PERIOD) & (curves.length == 1))[curves.owner]
    return replace(session, curves=replace(curves, volume=np.where(short, SUPPLY_LEFT, 1) * curves.volume))
