"""A day's orders as a table, imported by this version and by an earlier one, from the command's start to its exit."""

import gzip
import hashlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.assessing.server import INHERITED
from benchmarks.assessing.versions import BUILD, NOW, Version
from benchmarks.commands import run
from benchmarks.measuring import Row
from coupling.files.market_tables.layouts import ORDERS
from coupling.files.session_reader import read_session
from coupling.files.session_writer import SIDE_NAMES
from coupling.files.tabular.templates import write_template

QUARTER_HOURS, HOURS, SMALL = "europe/day-15min.json.gz", "europe/day-60min-plain.json.gz", "iberia/day-01.json.gz"
TARGETS = (("csv", QUARTER_HOURS, 4), ("xlsx", HOURS, 5))  # times as fast


def rows(data: Path, earlier: Version) -> Iterator[Row]:
    """By `changegate import_data`, since an earlier version may lack `convert`. A small table shows the start-up."""
    with TemporaryDirectory() as folder:
        sites = {version: Path(folder, version.name) for version in (earlier, NOW)}
        for version, site in sites.items():
            _changegate(version, site, "migrate")
        for suffix, day, target in TARGETS:
            work, small = _table(data / SMALL, suffix)
            (start_before, start_now), same = _imported(sites, small)
            yield Row(work, _compared(start_before, start_now, same), "No slower", same and start_now <= start_before)
            work, table = _table(data / day, suffix)
            (before, now), same = _imported(sites, table)
            yield Row(work, _compared(before, now, same), f"{target} times as fast", same and before >= target * now)
    hashes = []
    for suffix in ("csv", "xlsx"):
        work, table = _table(data / QUARTER_HOURS, suffix)
        with TemporaryDirectory() as folder:
            used = run(NOW, "coupling", "convert", table, "--out", folder)
            hashes += [hashlib.sha256(session.read_bytes()).digest() for session in Path(folder).iterdir()]
        check = ("The same session as from CSV", hashes[0] == hashes[1]) if hashes[1:] else ()
        yield Row(f"{work}, by `convert`", f"{used.seconds:.1f} s and {used.gigabytes:.2f} GB", *check)


def _compared(before: float, now: float, same: bool) -> str:
    return f"{before / now:.1f} times as fast: {now:.1f} s, against {before:.1f} s" + ". The sessions differ" * (
        not same
    )


def _imported(sites: dict[Version, Path], table: Path) -> tuple[list[float], bool]:
    """Each version's seconds, on a copy of its empty site, and whether all stored the same JSON."""
    seconds, stored = [], set()
    for version, empty in sites.items():
        with TemporaryDirectory() as folder:
            site = shutil.copytree(empty, Path(folder, "site"))
            seconds.append(_changegate(version, site, "import_data", table))
            [session] = site.rglob("*.json.gz")
            stored.add(gzip.decompress(session.read_bytes()))
    return seconds, len(stored) == 1


def _changegate(version: Version, site: Path, *arguments: str | Path) -> float:
    """With none of this shell's settings, which may name a real database."""
    variables = {name: os.environ[name] for name in INHERITED if name in os.environ}
    return run(version, "changegate", *arguments, variables=variables | {"CHANGEGATE_DATA_DIR": str(site)}).seconds


def _table(day: Path, suffix: str) -> tuple[str, Path]:
    """The work in words, and the steps of the day's curves in a file, which is kept for the next time."""
    session = read_session(day)
    curves, path = session.curves, BUILD / "tables" / f"{day.name.partition('.')[0]}.{suffix}"
    if not path.exists():
        cells = {
            "day": [session.delivery_day] * len(curves.price),
            "period": (curves.period[curves.owner] + 1).tolist(),
            "zone": [session.zones.id[zone] for zone in curves.zone[curves.owner]],
            "side": [SIDE_NAMES[side] for side in curves.side[curves.owner]],
            "price": curves.price.tolist(),
            "volume": curves.volume.tolist(),
            "price_end": np.where(curves.price_end == curves.price, None, curves.price_end).tolist(),
        }
        columns = [column for column in ORDERS.columns if column.name in cells]
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")
        draft.write_bytes(write_template(columns, suffix, list(zip(*cells.values(), strict=True))))
        draft.rename(path)
    return f"Importing {len(curves.price):,} orders as {suffix.replace('csv', 'CSV')}", path
