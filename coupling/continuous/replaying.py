"""Replay a stream, and measure each event."""

import gc
import time
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from coupling.continuous.engine import Engine
from coupling.continuous.events import Stream
from coupling.continuous.records import Execution, Grant, HeldAuction, LocalView, Rejection, Trade
from coupling.continuous.tally import Tally
from coupling.continuous.unmatched import ENTERING, Audit, Unmatched
from coupling.tables import Floats, Ints

if TYPE_CHECKING:
    from coupling.continuous.outputs import Outputs

VERSION = "continuous/3"  # raised by any change that can alter a result or its time
PROGRESS_EVERY = 5_000  # events


@dataclass(frozen=True, eq=False)
class Outcome:
    engine: Engine  # as the last event left it
    work: int
    unmatched: Unmatched | None  # if they were counted
    tally: Tally  # what the engine still has is added when `outputs` is first asked for

    @property
    def auctions(self) -> list[HeldAuction]:
        return self.engine.auctions.held

    @cached_property
    def outputs(self) -> "Outputs":
        from coupling.continuous.outputs import outputs_of  # the reports are slow to import, and trades need none

        self.tally.add(self.engine.orders.values(), self.engine.trades)
        return outputs_of(self.engine, self.tally)

    @property
    def occurrences(self) -> dict[str, int]:
        """How often each heuristic was applied, even in matches that were undone: Annex 2, 1.2(f)."""
        return dict(self.engine.allocator.occurrences)


@dataclass(frozen=True, eq=False)
class Replay(Outcome):
    """The arrays have one figure for each event. It includes what fell due before the event, but no auction."""

    trades: list[Trade]
    rejections: list[Rejection]
    grants: list[Grant]
    views: list[LocalView]
    order_seconds: Floats  # until the event is matched and its capacity allocated
    output_seconds: Floats  # until its trades are also in the net positions and statistics
    event_work: Ints  # the same on every run

    @cached_property
    def executions(self) -> dict[str, Execution]:
        return {order: Execution.of(entry) for order, entry in self.engine.orders.items()}


def replay(
    stream: Stream,
    *,
    clock: Callable[[], float] = time.perf_counter,
    progress: Callable[[int], None] | None = None,
    count_unmatched: bool = False,
) -> Replay:
    """On a busy machine, pass `time.thread_time` as the clock.

    `progress` is told now and then how many events are done, and may raise an error to stop the replay.
    Counting the feasible trades left unmatched changes no trade, and is in no event's time or work.
    """
    engine = Engine(stream.market, stream.timed, clock)
    matched, published, work = array("d"), array("d"), array("q", [engine.work])
    process, trades, auctions = engine.process, engine.trades, engine.auctions
    audit = Audit(engine, sum(isinstance(each, ENTERING) for each in stream.events)) if count_unmatched else None
    with collector_paused():
        for done in range(0, len(stream.events), PROGRESS_EVERY):
            if progress:
                progress(done)
            for event in stream.events[done : done + PROGRESS_EVERY]:
                started, known = clock() - auctions.seconds, len(trades)
                process(event)
                matched.append(seconds := clock() - auctions.seconds - started)
                if len(trades) > known:
                    engine.publish()
                    seconds = clock() - auctions.seconds - started
                published.append(seconds)
                work.append(engine.work)
                if audit:
                    audit.after(event)
    outcome = engine, work[-1] - work[0], audit.found if audit else None, Tally(stream.market)
    records = trades, engine.rejections, engine.grants, engine.views
    return Replay(*outcome, *records, np.array(matched), np.array(published), np.diff(work))


@contextmanager
def collector_paused() -> Iterator[None]:
    """A garbage collection would count in the time of an arbitrary event, and take longer as the book grows."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
