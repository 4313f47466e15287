"""Made-up days and requests. The requests use only operations that the earlier commit has too."""

import gzip
import hashlib
import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from benchmarks.assessing.versions import BUILD
from coupling.files.session_writer import encode_session
from coupling.generator import EUROPE, PLAIN_EUROPE, SMALL, generate_session
from coupling.generator.recipe import Recipe, Weather

Change = dict[str, Any]

FEW: dict[str, Any] = {"steps": 6, "blocks": 120, "scalable_orders": 4, "mic_orders": 0, "merit_orders": 20}
RECIPES = {
    "plain": PLAIN_EUROPE,  # which the earlier commit can read
    "today": EUROPE,
    "small": replace(PLAIN_EUROPE, **FEW, mtu_minutes=60, flow_based_rows=10),
    "italy": SMALL,
}
FIRST_DAY, APART = date(2025, 1, 14), timedelta(30)  # twelve of them have every month and weekday
WEATHER: dict[int, Weather] = {4: "surplus", 10: "scarcity"}  # by position in each twelve


def change(title: str, op: str, **fields: Any) -> Change:
    return {"title": title, "operations": [{"op": op, **fields}]}


def finer_curves(factor: float) -> Change:
    return change("More price steps in every curve", "scale_usage", product="curves", factor=factor)


def more_constraints(factor: float) -> Change:
    return change("More network constraints", "scale_usage", product="flow_based_rows", factor=factor)


CABLE = {"from": "FR", "to": "IE_SEM", "forward": 700, "backward": 700, "loss": 0.03}
WINDOW = [
    change("A cable from France to Ireland", "add_line", **CABLE),
    change("A second zone in Germany", "split_zone", zone="DE_LU", new_zone="DE_N", share=0.4, capacity=12_000),
    change("Scalable orders in place of minimum income", "replace_product", product="mic", by="scalable"),
    change("Half as many blocks again", "scale_usage", product="blocks", factor=1.5),
    more_constraints(1.25),
    finer_curves(6),
]
AMENDED = more_constraints(1.15)  # the window is still contested, so most trials are wanted again


def days(kind: str, count: int, into: Path) -> Path:
    """A folder with the first so many days. Each is made once, and kept for the next time."""
    recipes = [replace(RECIPES[kind], weather=WEATHER.get(number % 12, "usual")) for number in range(count)]
    into.mkdir()
    with ProcessPoolExecutor() as pool:
        for path in pool.map(_day, range(count), recipes):
            shutil.copy(path, into)
    return into


def _day(number: int, recipe: Recipe) -> Path:
    day = FIRST_DAY + number * APART
    path = BUILD / "days" / hashlib.sha256(repr(recipe).encode()).hexdigest()[:12] / f"{day}.json.gz"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")
        draft.write_bytes(gzip.compress(encode_session(generate_session(day, number + 1, recipe)), 6))
        draft.rename(path)
    return path
