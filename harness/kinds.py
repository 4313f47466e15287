"""The two kinds of market. An auction's day is a session, and a day of continuous trading is a stream of events.

All that differs between them in reading, changing, timing and judging a day is here, so that no caller asks which
it has.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from coupling.changes import trial_runs
from coupling.changes.apply import Misfits, apply_operations
from coupling.changes.specification import Operation, acting_on
from coupling.changes.streams.apply import apply_to_stream
from coupling.continuous.events import Stream
from coupling.continuous.stream_file import encode_stream, parse_stream, read_stream, stream_hash
from coupling.continuous.usage import summarise
from coupling.files.session_reader import parse_session, read_session
from coupling.files.session_writer import encode_session, session_hash
from coupling.session import Session
from coupling.usage import count_by_zone
from harness import completing, peak_load
from harness.recipe import CONTINUOUS, Recipe, Setup
from harness.rules.growth import Growing, Growth, OrderGrowth
from harness.rules.latency import INDICATORS, LatencyThresholds, judge_latencies
from harness.rules.verdict import FIRST_SOLUTION, ScenarioResult, Thresholds, Timing, judge_scenario
from harness.runs import Commands, Run, first_solution

Day = Session | Stream
SomeDay = TypeVar("SomeDay", Session, Stream)
SomeThresholds = TypeVar("SomeThresholds", Thresholds, LatencyThresholds)


@dataclass(frozen=True, kw_only=True)
class Words:
    """What pages and messages call things."""

    market: str
    day: str  # what is counted and judged
    file: str  # what is stored
    time: str  # the one figure that stands for a scenario's times
    time_in_full: str
    time_heading: str
    measured: str  # what a time is of
    judged: str  # whose rise the thresholds limit
    result: str  # what a run's fingerprint covers


@dataclass(frozen=True, kw_only=True, eq=False)
class MarketKind(Generic[SomeDay, SomeThresholds]):
    words: Words
    suffix: str  # of a day's file, before compression
    worth_caching: bool  # a day is unpickled faster than it is parsed, and `time` ignores the stored day
    engine: str  # the bundled one
    indicators: Mapping[str, str]  # the name of each by its key, the leading one first
    thresholds: type[SomeThresholds]
    growth: Callable[..., Growing]

    read: Callable[[Path], SomeDay]
    parse: Callable[[bytes, str], SomeDay]  # a file's content, and its name
    encode: Callable[[SomeDay], bytes]
    hash: Callable[[SomeDay], str]
    network: Callable[[SomeDay], Session]
    count_by_zone: Callable[[SomeDay], dict[str, dict[str, int]]]
    acting: Callable[[Iterable[Operation]], tuple[Operation, ...]]  # those that mean something in this market
    apply: Callable[..., SomeDay]  # as `apply_operations`
    unforced: Callable[[SomeDay], SomeDay]  # for a party's trial run
    time: Callable[[SomeDay, SomeDay, Setup, Recipe, Commands], Run]  # one run of a side, given also the stored day
    judge: Callable[[Mapping[str, Sequence[Timing]], SomeThresholds], ScenarioResult]  # timings by indicator

    def sides(self, stored: SomeDay, recipe: Recipe) -> tuple[SomeDay, SomeDay]:
        """Without and with the change."""
        before, recipe = self.without_change(stored, recipe)
        if not recipe.guarded:
            return before, self.apply(before, recipe.change, recipe.seed + 1)
        after = before
        for operation in recipe.change:
            after, earlier = self.apply(after, [operation], recipe.seed + 1), after
            trial_runs.require_no_narrower_prices(self.network(earlier), self.network(after))
        return self.unforced(before), self.unforced(after)

    def without_change(self, stored: SomeDay, recipe: Recipe) -> tuple[SomeDay, Recipe]:
        """The day completed and with the baseline, and what is left of the recipe."""
        day, misfits = self.with_baseline(self.completed(stored, recipe), recipe)
        return day, recipe.after_baseline(misfits)

    def completed(self, stored: SomeDay, recipe: Recipe) -> SomeDay:
        if recipe.completed and isinstance(stored, Session):
            return completing.complete(stored, recipe.seed, recipe.left_out)  # type: ignore[return-value]
        return stored

    def with_baseline(self, day: SomeDay, recipe: Recipe) -> tuple[SomeDay, Misfits]:
        """An accepted change must not stop later assessments, so what no longer fits the day is passed over."""
        misfits: Misfits = []
        return self.apply(day, recipe.baseline, recipe.seed, misfits), misfits

    def counts(self, day: SomeDay) -> dict[str, int]:
        return {name: sum(by_zone.values()) for name, by_zone in self.count_by_zone(day).items()}


AUCTIONS = MarketKind[Session, Thresholds](
    words=Words(
        market="an auction",
        day="session",
        file="session",
        time="mean time",
        time_in_full="the mean time to a first solution",
        time_heading="Mean time",
        measured="to the first valid solution",
        judged="the mean time",
        result="Prices and accepted orders",
    ),
    suffix="json",
    worth_caching=True,
    engine="production",
    indicators={FIRST_SOLUTION: "Time to the first solution"},
    thresholds=Thresholds,
    growth=Growth,
    read=read_session,
    parse=parse_session,
    encode=encode_session,
    hash=session_hash,
    network=lambda session: session,
    count_by_zone=count_by_zone,
    acting=lambda operations: acting_on(operations, continuous=False),
    apply=apply_operations,
    unforced=trial_runs.unforced,
    time=lambda session, stored, setup, recipe, commands: first_solution(
        session, setup, None if recipe.is_counted else recipe.clock_limit, commands
    ),
    judge=lambda timings, thresholds: judge_scenario(timings[FIRST_SOLUTION], thresholds),
)
STREAMS = MarketKind[Stream, LatencyThresholds](
    words=Words(
        market="continuous trading",
        day="day",
        file="stream",
        time="95th percentile",
        time_in_full="an order's time at the 95th percentile",
        time_heading="95th percentile of an order's time",
        measured="of an order, with its wait at peak load,",
        judged="each of the four indicators",
        result="Trades",
    ),
    suffix="jsonl",
    worth_caching=False,
    engine=CONTINUOUS,
    indicators=INDICATORS,
    thresholds=LatencyThresholds,
    growth=OrderGrowth,
    read=read_stream,
    parse=parse_stream,
    encode=encode_stream,
    hash=stream_hash,
    network=lambda stream: stream.market.network,
    count_by_zone=lambda stream: summarise(stream).by_zone,
    acting=lambda operations: acting_on(operations, continuous=True),
    apply=apply_to_stream,
    unforced=lambda stream: stream,  # trading goes on whatever the network forces
    time=lambda stream, stored, setup, recipe, commands: peak_load.run(stream, stored, setup, recipe),
    judge=judge_latencies,
)

AnyKind = MarketKind[Any, Any]


def kind_of(market: str) -> AnyKind:
    """By the name of a market or of an engine. Continuous trading and its only engine have the same name."""
    return STREAMS if market == CONTINUOUS else AUCTIONS


def kind_of_recipe(recipe: Recipe) -> AnyKind:
    return kind_of(recipe.before.engine)


def kind_of_day(day: Day) -> AnyKind:
    return STREAMS if isinstance(day, Stream) else AUCTIONS
