"""What each operation does to a session's totals. It is worked out on a stand-in, so it says nothing of any order."""

import gzip
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from coupling.changes.apply import apply_operations
from coupling.changes.specification import Operation
from coupling.changes.stand_in import stand_in
from coupling.changes.streams.apply import apply_to_stream
from coupling.changes.streams.stand_in import stand_in_stream
from coupling.continuous import summarise
from coupling.continuous.events import Stream
from coupling.continuous.stream_file import parse_stream
from coupling.continuous.totals import MARKET_TOTAL_NAMES, market_totals
from coupling.continuous.usage import USAGE_NAMES
from coupling.errors import InputError
from coupling.files.session_reader import parse_session
from coupling.session import Session
from coupling.totals import TOTAL_NAMES, totals

Day = TypeVar("Day", Session, Stream)


@dataclass(frozen=True)
class Total:
    key: str
    name: str
    before: int
    after: int

    @property
    def difference(self) -> int:
        return self.after - self.before


@dataclass(frozen=True)
class Effect:
    """Of one operation, on the session as those before it left it."""

    operation: str
    changed: list[Total]
    note: str = ""
    refused: bool = False


@dataclass(frozen=True)
class Preview:
    effects: list[Effect]  # up to the first operation that is refused
    totals: list[Total]  # empty after a refusal


def preview(session: Session, baseline: Sequence[Operation], operations: Sequence[Operation], seed: int) -> Preview:
    # The baseline too acts on the stand-in: its totals would otherwise reveal single orders.
    return _effects(stand_in(session), apply_operations, baseline, operations, seed)


def preview_file(
    content: bytes, name: str, baseline: Sequence[Operation], operations: Sequence[Operation], seed: int
) -> Preview:
    return preview(parse_session(content, name), baseline, operations, seed)


def preview_stream(
    counts: Mapping[str, Mapping[str, int]],
    content: bytes,
    name: str,
    baseline: Sequence[Operation],
    operations: Sequence[Operation],
    seed: int,
) -> Preview:
    """Of a packed stream file with these counts. It reads only the first line, which has the market."""
    market = parse_stream(gzip.GzipFile(fileobj=io.BytesIO(content)).readline(), name).market
    return _effects(stand_in_stream(market, counts), apply_to_stream, baseline, operations, seed)


def _effects(
    day: Day,
    apply: Callable[..., Day],
    baseline: Sequence[Operation],
    operations: Sequence[Operation],
    seed: int,
) -> Preview:
    day = apply(day, baseline, seed, misfits=[])
    first = last = _state(day)
    effects: list[Effect] = []
    for operation in operations:
        try:
            if not operation.not_previewed:
                day = apply(day, [operation], seed + 1)
        except InputError as error:
            cause = f"It cannot be applied: {error.cause}."
            return Preview([*effects, Effect(str(operation), [], cause, refused=True)], [])
        before, last = last, _state(day)
        note = _note(before, operation) or operation.preview_note(last.network)
        changed = [total for total in _compared(before.totals, last.totals) if total.difference]
        effects.append(Effect(str(operation), changed, note or ("" if changed else "It changes none of the totals.")))
    return Preview(effects, _compared(first.totals, last.totals))


@dataclass(frozen=True)
class _State:
    network: Session
    totals: dict[str, int]
    continuous: bool


def _state(day: Session | Stream) -> _State:
    if isinstance(day, Session):
        return _State(day, totals(day) | dict.fromkeys(USAGE_NAMES | MARKET_TOTAL_NAMES, 0), continuous=False)
    network, by_zone = day.market.network_in_units, summarise(day).by_zone
    counts = {key: sum(by_zone.get(key, {}).values()) for key in USAGE_NAMES}
    return _State(network, totals(network) | counts | market_totals(day.market), continuous=True)


def _compared(before: dict[str, int], after: dict[str, int]) -> list[Total]:
    names = TOTAL_NAMES | USAGE_NAMES | MARKET_TOTAL_NAMES
    return [Total(key, name, before[key], after[key]) for key, name in names.items() if before[key] or after[key]]


def _note(before: _State, operation: Operation) -> str:
    if not operation.acts_on(continuous=before.continuous):
        return f"It acts only on {'auctions' if before.continuous else 'continuous trading'}."
    if operation.not_previewed:
        return operation.not_previewed
    if absent := sorted({zone for zone, _ in operation.named_zones()} - set(before.network.zones.id)):
        return f"This session has no zone {' or '.join(absent)} by then."
    return ""
