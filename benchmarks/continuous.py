"""`python -m benchmarks.continuous`: a million events on 30 zones, beside the plain matcher, in processor time."""

import filecmp
import os
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TypeVar

import numpy as np
from msgspec import structs

from benchmarks import commands
from benchmarks.assessing.meter import Meter
from benchmarks.assessing.versions import NOW, Version
from benchmarks.measuring import HEADER, Row
from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.continuous.events import Cancel, Event, Modify, Order, Stream
from coupling.continuous.generator import EUROPEAN_STREAM
from coupling.continuous.stream_file import encode_stream, parse_stream, stream_lines
from coupling.files.outputs import write_output
from tests.coupling.continuous.comparing import as_plain
from tests.coupling.continuous.plain.matcher import PlainMatcher

DAY, SEED = date(2027, 2, 3), 1
PLAIN_SECONDS = 20  # it gets through as many events as it can
BOOK = 50_000  # resting orders, and then ten times as many

MEDIUM = replace(EUROPEAN_STREAM, events=300_000)
UNTIMED = "300,000 events on 30 zones, without times or gates"
FILES = {
    "5,000 events in Italy": StreamRecipe(),
    "300,000 events in one zone": replace(MEDIUM, zones=("FR",)),
    "300,000 events in Italy, with many icebergs and blocks": StreamRecipe(
        events=300_000, iceberg_share=0.3, block_share=0.02
    ),
    "300,000 events on 30 zones, with flow-based regions": replace(MEDIUM, flow_based_rows=50),
    UNTIMED: MEDIUM,
    "1,000,000 events on 30 zones": EUROPEAN_STREAM,
}

Value = TypeVar("Value")


class UncheckedMatcher(PlainMatcher):
    """The plain matcher without its search for crosses, which is most of its time. Its trades may be wrong."""

    def uncross(self, contracts: object) -> None:
        pass


def seconds_of(job: Callable[[], Value]) -> tuple[float, Value]:
    started = time.process_time()
    value = job()
    return time.process_time() - started, value


def whole_day(stream: Stream) -> tuple[float, list[Row]]:
    seconds, result = seconds_of(lambda: replay(stream))
    rate, across = len(stream.events) / seconds, sum(trade.buy_zone != trade.sell_zone for trade in result.trades)
    full = np.mean(np.array(result.engine.capacities.room) <= 0)
    made = f"{len(result.trades):,} trades, {across:,} between zones; {full:.0%} of legs end full"
    return rate, [
        Row(f"{len(stream.events):,} events on 30 zones", f"{rate:,.0f} events a second", "50,000", rate >= 50_000),
        Row("What they make", made),
    ]


def beside_plain(stream: Stream, rate: float) -> list[Row]:
    """The part is the opening of the day's first hour, so that its orders meet."""
    orders = {order.id for order in stream.orders() if order.period + order.length <= 5}
    events = [event for event in stream.events if isinstance(event, Order | Modify | Cancel) and event.id in orders]
    started, matcher, done = time.process_time(), PlainMatcher(stream.market), 0
    while (plain := time.process_time() - started) < PLAIN_SECONDS and done < len(events):
        matcher.process(events[done])
        done += 1
    part = Stream(stream.market, events[:done])
    ours, result = seconds_of(lambda: replay(part))
    unchecked, _ = seconds_of(lambda: UncheckedMatcher(part.market).run(part.events))
    same, whole = as_plain(result.trades) == matcher.trades, rate * plain / done
    return [
        Row(f"{done:,} of them, beside the plain matcher", f"{plain / ours:,.0f} times faster", "5", plain >= 5 * ours),
        Row("The whole day's rate, beside that of the plain matcher", f"{whole:,.0f} times faster", "5", whole >= 5),
        Row("The part, with no search for crosses in the plain matcher", f"{unchecked / ours:,.0f} times faster"),
        Row("The part's trades", f"{len(matcher.trades):,}, {'equal' if same else 'different'}", "equal", same),
    ]


def deep_orders(models: Sequence[Order], count: int) -> list[Event]:
    """In the contracts and zones that are being traded, but priced so as to rest."""
    random = np.random.default_rng(SEED)
    chosen = zip(
        random.integers(len(models), size=count).tolist(), random.uniform(60, 300, count).tolist(), strict=True
    )
    return [
        structs.replace(model, id=f"D{number}", price=round(model.price + (away if model.side == "sell" else -away), 2))
        for number, (at, away) in enumerate(chosen)
        for model in [models[at]]
    ]


def untimed(day: Stream) -> list[Event]:
    events = [structs.replace(event, time=None) for event in day.events]
    return [structs.replace(event, expires=None) if isinstance(event, Order) else event for event in events]


def as_the_book_grows() -> list[Row]:
    """Without times, so that no gate empties the book."""
    day = generate_stream(DAY, SEED, replace(EUROPEAN_STREAM, events=60_000))
    events = untimed(day)
    models = [event for event in events if isinstance(event, Order) and not event.execution]
    small, large = (
        replay(Stream(day.market, deep_orders(models, size) + events), clock=time.thread_time).output_seconds[size:]
        for size in (BOOK, 10 * BOOK)
    )
    rows = []
    for name, figure in (("Mean", np.mean), ("99.5th percentile of the", lambda times: np.percentile(times, 99.5))):
        before, after = 1e6 * figure(small), 1e6 * figure(large)
        work = f"{name} time of an event, with {BOOK:,} and {10 * BOOK:,} more orders resting"
        rows.append(
            Row(work, f"{before:.0f} and {after:.0f} µs: {after / before:.2f} times", "1.25", after <= 1.25 * before)
        )
    return rows


def other_days() -> list[Row]:
    plain = replace(EUROPEAN_STREAM, events=100_000)
    days = {
        "A day of 100,000 events": plain,
        "With losses and ramps on the sea cables": replace(plain, cable_rules=True),
        "With Core and the Nordics flow-based, 50 constraints a period each": replace(plain, flow_based_rows=50),
    }
    rows = []
    for name, recipe in days.items():
        stream = generate_stream(DAY, SEED, recipe)
        seconds, _ = seconds_of(lambda stream=stream: replay(stream))
        rows.append(Row(name, f"{recipe.events / seconds:,.0f} events a second"))
    content = encode_stream(generate_stream(DAY, SEED, plain))
    seconds, _ = seconds_of(lambda: parse_stream(content, "day"))
    return [*rows, Row("Reading and checking a file", f"{plain.events / seconds:,.0f} events a second")]


def beside_earlier(earlier: Version) -> Iterator[Row]:
    """The command from start to exit, by the clock. It needs two idle cores, as it reads on one and matches on one."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for work, recipe in FILES.items():
            day = generate_stream(DAY, SEED, recipe)
            day = Stream(day.market, untimed(day)) if work == UNTIMED else day
            write_output(folder / "day.jsonl", stream_lines(day))
            del day
            before, now = (_replayed(version, folder) for version in (earlier, NOW))
            same = filecmp.cmp(folder / earlier.name, folder / NOW.name, shallow=False)
            ratio, lighter = before.seconds / now.seconds, before.processor_seconds / now.processor_seconds
            speed = (
                f"{recipe.events / now.seconds:,.0f} events a second: {ratio:.1f} times as fast, "
                f"and {lighter:.1f} times in processor time, with {'the same' if same else 'other'} trades"
            )
            yield Row(f"Replaying {work}", speed, "2 times", same and ratio >= 2)
    memory = f"{now.gigabytes:.2f} GB, from {before.gigabytes:.2f}: {now.gigabytes / before.gigabytes:.2f} times"
    yield Row(f"Peak memory for {work}", memory)


def _replayed(version: Version, folder: Path) -> commands.Used:
    """The memory is that of both its processes, with what they share counted twice."""
    with Meter(os.getpid()) as meter:
        used = commands.run(version, "coupling", "replay", folder / "day.jsonl", "--out", folder / version.name)
    return replace(used, gigabytes=meter.peak_gigabytes) if used.seconds > 1 else used


def main() -> None:
    stream = generate_stream(DAY, SEED, EUROPEAN_STREAM)
    rate, rows = whole_day(stream)
    print(HEADER, *rows, sep="\n", flush=True)
    print(*beside_plain(stream, rate), sep="\n", flush=True)
    del stream
    for part in (as_the_book_grows, other_days):
        print(*part(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
