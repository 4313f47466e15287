"""A European day with longer time units, long-term allocations, storage and loops, beside the same day without."""

import resource
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.european import DAY, DAYS, RUNS
from benchmarks.measuring import Row
from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.network.allocations import IncludeAllocations
from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.files.session_reader import read_session
from coupling.generator import EUROPE, PLAIN_EUROPE, generate_session
from coupling.session import Session

Pair = tuple[Session, Session]  # with the features, and without

LONGER_ZONES, ALLOCATED = 6, 600  # on the given day: how many zones become hourly; MW on each border of a region


def with_and_without(data: Path) -> Iterator[Row]:
    pairs: dict[str, Callable[[], Pair]] = {
        f"Generated {DAYS[number][0]:%d %b}, {DAYS[number][1]}": partial(_generated, number) for number in (0, 2, 4, 6)
    }
    pairs["European day"] = partial(_given, data)
    pairs["European day, with only large storage"] = partial(_with_large_storage, data)
    peak = 0.0
    for name, make in pairs.items():
        with ProcessPoolExecutor(1) as process:  # so that the memory is this day's alone
            today, plain, gigabytes = process.submit(_measure, make).result()
        peak = max(peak, gigabytes)
        measured = f"{today:.1f} s / {plain:.1f} s = {today / plain:.1f}"
        yield Row(f"{name}, first solution with / without", measured, "at most 2", today <= 2 * plain)
    yield Row("Peak memory of these", f"{peak:.2f} GB", "under 2 GB", peak < 2)


def _generated(number: int) -> Pair:
    day, weather, _ = DAYS[number]
    today, plain = (
        generate_session(day, number + 1, replace(each, weather=weather)) for each in (EUROPE, PLAIN_EUROPE)
    )
    return today, plain


def _given(data: Path) -> Pair:
    plain = read_session(data / DAY)
    operations = [
        LengthenMtu(60, zones=plain.zones.id[-LONGER_ZONES:]),
        IncludeAllocations(region=plain.regions[0].id, capacity=ALLOCATED),
        IntroduceProduct("storage", 200),
        IntroduceProduct("looped_blocks", 40),
    ]
    return apply_operations(plain, operations, 1), plain


def _with_large_storage(data: Path) -> Pair:
    """The hardest kind: 20 GW that flatten the prices, so that one price moves many others."""
    plain = read_session(data / DAY)
    return apply_operations(plain, [IntroduceProduct("storage", 200, power=100, hours=4, spread=2)], 1), plain


def _measure(make: Callable[[], Pair]) -> tuple[float, float, float]:
    days = make()
    first = partial(clear, first_solution=True, settle_ties=False)
    today, plain = np.min([[first(day).first_solution_processor_seconds for day in days] for _ in range(RUNS)], axis=0)
    return today, plain, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
