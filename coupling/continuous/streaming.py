"""Replay a file while it is read, in memory that follows the open book and not the length of the stream."""

import io
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from itertools import chain
from typing import IO, Any

from coupling import limits
from coupling.continuous.engine import Engine
from coupling.continuous.events import Batches, CancelTrade, Stream
from coupling.continuous.line_blocks import measured
from coupling.continuous.market import MarketSetup
from coupling.continuous.releasing import Past, Releaser
from coupling.continuous.replaying import Outcome, collector_paused
from coupling.continuous.stream_file import checked_events, decoded, market_and_lines
from coupling.continuous.tally import Tally
from coupling.continuous.unmatched import ENTERING, Audit
from coupling.errors import InputError

# A file with none of these bytes cancels no trade. The last two catch JSON escapes, UTF-16 and UTF-32.
CANCELLING = (b"cancel_trade", b"\\", b"\0")


@dataclass
class Survey:
    """What must be known of the whole stream before it is replayed."""

    entered: int = 0  # orders and modifications, to sample them evenly
    cancelled: set[tuple[str, str]] = field(default_factory=set)  # the buyer and seller that each request names


def replay_file(
    source: IO[bytes],
    keep: Callable[[Past], None],
    *,
    with_outputs: bool,
    reading: Callable[[Batches], AbstractContextManager[Batches]] = nullcontext,
) -> Outcome:
    """Call `keep` with each batch of results that can no longer change, even if a later line is then refused.

    The returned outcome does not list those results again. Its `outputs` cover the whole day only if `with_outputs`.
    """
    with _seekable(source) as file, collector_paused():
        survey = _survey(file) if _may_cancel(file) or with_outputs else Survey()
        market, lines = market_and_lines(file)
        with reading(checked_events(market, lines)) as batches:
            return _replayed(market, batches, survey, keep, with_outputs)


def _replayed(
    market: MarketSetup, batches: Batches, survey: Survey, keep: Callable[[Past], None], with_outputs: bool
) -> Outcome:
    first = next(batches, [])
    engine, tally = Engine(market, Stream(market, first).timed), Tally(market)
    releaser, process, opening_work = Releaser(engine, survey.cancelled), engine.process, engine.work
    audit = Audit(engine, survey.entered) if with_outputs else None

    def hand_over(past: Past) -> None:
        if with_outputs:
            tally.add(past.orders, chain.from_iterable(past.trades.values()))
        keep(past)

    for events in chain([first], batches):
        for event in events:
            process(event)
            if audit:
                audit.after(event)
        if with_outputs:
            engine.publish()
        hand_over(releaser.release())
    hand_over(releaser.release_all())
    work = engine.work + engine.timetable.dropped_until(engine.matcher.now) - opening_work
    return Outcome(engine, work, audit.found if audit else None, tally)


def _may_cancel(file: io.BufferedReader) -> bool:
    found, before = False, b""
    for chunk in measured(file):
        seam, before = before + chunk[:16], chunk[-16:]
        found = found or any(mark in chunk or mark in seam for mark in CANCELLING)
    return found


def _survey(file: io.BufferedReader) -> Survey:
    """It stops at a fault, which the replay will meet too, unless it meets an earlier one."""
    survey = Survey()
    with suppress(InputError):
        market, lines = market_and_lines(file)
        for block in lines:
            events, fault = decoded(block.texts, market.network.delivery_day)
            kinds = list(map(type, events))
            survey.entered += sum(map(kinds.count, ENTERING))
            if CancelTrade in kinds:
                survey.cancelled.update((each.buy, each.sell) for each in events if isinstance(each, CancelTrade))
            if fault:
                break
    file.seek(0)
    return survey


@contextmanager
def _seekable(source: Any) -> Iterator[io.BufferedReader]:
    """A pipe can be read only once, so it is copied to a temporary file, up to just past the limit."""
    if source.seekable():
        yield io.BufferedReader(source)
        return
    with tempfile.TemporaryFile() as copy:
        while copy.tell() <= limits.STREAM_BYTES and copy.write(source.read(limits.MEGABYTE)):
            pass
        copy.seek(0)
        yield io.BufferedReader(copy)
