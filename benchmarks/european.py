"""Days of European size, beside one plain solve and beside one another."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks import commands
from benchmarks.assessing.versions import NOW
from benchmarks.measuring import Row, first_seconds, gap, timed
from benchmarks.plain import plain_solve
from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.products.scale import ScaleUsage
from coupling.files.result_reader import read_result
from coupling.files.session_reader import read_session
from coupling.generator import PLAIN_EUROPE, generate_session
from coupling.generator.recipe import Weather
from coupling.session import Session
from coupling.verifier import verify

DAY = "europe/day-15min.json.gz"
PLAIN_CAP = 300.0  # seconds
SEARCH_SECONDS = 20.0  # for each generated day
RUNS = 3  # of a day that takes under a second, and of its partner: the least time counts
CROWDING = 10  # times nearer to the price

# Every weekday and season, and both changes of the clocks. A crowded day follows from the usual one before it.
DAYS: tuple[tuple[date, Weather, bool], ...] = (
    (date(2027, 1, 13), "usual", True),
    (date(2027, 3, 28), "usual", False),
    (date(2027, 7, 6), "usual", True),
    (date(2027, 10, 31), "usual", False),
    (date(2027, 5, 15), "surplus", False),
    (date(2027, 8, 13), "surplus", False),
    (date(2027, 2, 1), "scarcity", False),
    (date(2027, 12, 9), "scarcity", False),
)


def beside_plain_solve(data: Path) -> Iterator[Row]:
    reading, session = timed(read_session, data / DAY)
    plain, finished = plain_solve(session, PLAIN_CAP)
    # Through the command, so that memory and the time limit are those that a user sees.
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "result.json"
        used = commands.run(NOW, "coupling", "clear", data / DAY, "--out", out, "--time-limit", str(plain))
        result = read_result(out, session)
    elapsed, gigabytes = used.seconds, used.gigabytes
    yield from _beside_plain("European day", result.first_solution_seconds, gap(result), plain, finished)
    yield Row("European day, peak memory", f"{gigabytes:.2f} GB", "under 2 GB", gigabytes < 2)
    measured = f"{elapsed:.1f} s for a limit of {plain:.1f} s"
    yield Row("The command, from start to exit", measured, "within 1 s or 5%", elapsed <= max(plain + 1, 1.05 * plain))

    changing, more_blocks = timed(apply_operations, session, [ScaleUsage("blocks", 10)], 1)
    verifying, violations = timed(verify, session, result.solution)
    if violations:
        raise AssertionError(f"the result file does not verify: {violations}")
    first, around = result.first_solution_seconds, reading + changing + verifying
    measured = f"{around:.2f} s / {first:.2f} s = {around / first:.1f}"
    yield Row("Reading, changing and verifying the day / first solution", measured, "under 1", around < first)
    yield _scaling("Ten times the blocks", first_seconds(more_blocks), first, 10)


def periods() -> Iterator[Row]:
    hourly, quarterly = (generate_session(DAYS[0][0], 1, replace(PLAIN_EUROPE, mtu_minutes=mtu)) for mtu in (60, 15))
    larger, usual = np.min([(first_seconds(quarterly), first_seconds(hourly)) for _ in range(RUNS)], axis=0)
    yield _scaling("96 periods beside 24, generated day", larger, usual, 5)


def generated_days() -> Iterator[Row]:
    slowest: tuple[float, Session] | None = None
    for seed, (day, weather, also_crowded) in enumerate(DAYS, 1):
        session = generate_session(day, seed, replace(PLAIN_EUROPE, weather=weather))
        for name in (weather, "crowded")[: 1 + also_crowded]:
            result = clear(session, first_solution=True)
            seconds, prices = result.first_solution_seconds, result.solution.prices
            later = clear(session, time_limit=SEARCH_SECONDS, extension=600)
            measured = (
                f"first solution in {seconds:.1f} s, EUR {later.bound - result.solution.welfare:,.0f} from the later "
                f"bound; gap EUR {gap(later):,.0f} after {SEARCH_SECONDS:.0f} s; "
                f"prices {prices.min():.0f} to {prices.max():.0f}"
            )
            yield Row(f"Generated {day:%a %d %b}, {name}", measured)
            if slowest is None or seconds > slowest[0]:
                slowest = seconds, session
            session = _crowded(session, prices)
    if slowest:
        seconds, session = slowest
        plain, finished = plain_solve(session, PLAIN_CAP)
        yield from _beside_plain(
            "Slowest of the ten", seconds, gap(clear(session, time_limit=plain, extension=600)), plain, finished
        )


def _crowded(session: Session, prices: np.ndarray) -> Session:
    """Move every block's price towards what it would earn. That leaves the market's prices about where they are."""
    blocks = session.blocks
    earned = (blocks.volume * prices[blocks.zone]).sum(axis=1) / blocks.volume.sum(axis=1)
    return replace(session, blocks=replace(blocks, price=(earned + (blocks.price - earned) / CROWDING).round(2)))


def _beside_plain(name: str, first: float, final_gap: float, plain: float, finished: bool) -> Iterator[Row]:
    measured = f"{first:.1f} s / {'' if finished else 'over '}{plain:.1f} s = {first / plain:.2f}"
    yield Row(f"{name}, first solution / plain solve", measured, "at most 0.2", first <= 0.2 * plain)
    measured = f"EUR {final_gap:,.0f}" + ", but only after it" * (first > plain)
    yield Row(f"{name}, gap after the plain solve's time", measured, "EUR 5,000", final_gap <= 5000 and first <= plain)


def _scaling(name: str, larger: float, usual: float, most: float) -> Row:
    measured = f"{larger:.1f} s / {usual:.1f} s = {larger / usual:.1f}"
    return Row(f"{name}, first solution", measured, f"at most {most}", larger <= most * usual)
