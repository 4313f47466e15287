"""What each operation does to a session's totals. It is worked out on a stand-in, so it says nothing of any order."""

import gzip
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from coupling.changes.apply import apply_operations
from coupling.changes.operations.base import listed
from coupling.changes.specification import (
    LimitFeature,
    MakeFlowBased,
    Operation,
    RunOperation,
    acting_on,
)
from coupling.changes.stand_in import stand_in
from coupling.changes.streams.apply import apply_to_stream
from coupling.changes.streams.stand_in import stand_in_stream
from coupling.continuous import USAGE_NAMES, Stream, parse_stream, summarise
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
    # The baseline too acts on the stand-in: its totals would otherwise tell of single orders.
    return _effects(apply_operations(stand_in(session), baseline, seed), apply_operations, operations, seed)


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
    return _effects(apply_to_stream(stand_in_stream(market, counts), baseline, seed), apply_to_stream, operations, seed)


def _effects(
    session: Day, apply: Callable[[Day, Sequence[Operation], int], Day], operations: Sequence[Operation], seed: int
) -> Preview:
    first = last = _totals(session)
    effects: list[Effect] = []
    for operation in operations:
        note = _note(session, operation)
        try:
            if not isinstance(operation, LimitFeature):
                session = apply(session, [operation], seed + 1)
        except InputError as error:
            cause = f"It cannot be applied: {error.cause}."
            return Preview([*effects, Effect(str(operation), [], cause, refused=True)], [])
        note = note or _left_outside(_network(session), operation)
        before, last = last, _totals(session)
        changed = [total for total in _compared(before, last) if total.difference]
        effects.append(Effect(str(operation), changed, note or ("" if changed else "It changes none of the totals.")))
    return Preview(effects, _compared(first, last))


def preview_file(
    content: bytes, name: str, baseline: Sequence[Operation], operations: Sequence[Operation], seed: int
) -> Preview:
    return preview(parse_session(content, name), baseline, operations, seed)


def _network(day: Session | Stream) -> Session:
    return day.market.network if isinstance(day, Stream) else day


def _totals(day: Session | Stream) -> dict[str, int]:
    by_zone = summarise(day).by_zone if isinstance(day, Stream) else {}
    return totals(_network(day)) | {key: sum(by_zone.get(key, {}).values()) for key in USAGE_NAMES}


def _compared(before: dict[str, int], after: dict[str, int]) -> list[Total]:
    names = TOTAL_NAMES | USAGE_NAMES
    return [Total(key, name, before[key], after[key]) for key, name in names.items() if before[key] or after[key]]


def _note(session: Session | Stream, operation: Operation) -> str:
    if not acting_on([operation], continuous=isinstance(session, Stream)):
        return f"It acts only on {'auctions' if isinstance(session, Stream) else 'continuous trading'}."
    if isinstance(operation, RunOperation):
        return "It changes how the session is cleared, and not the session."
    if isinstance(operation, LimitFeature):
        return "Its effect depends on single orders, so the preview leaves it out. An assessment applies it."
    if absent := sorted({zone for zone, _ in operation.named_zones()} - set(_network(session).zones.id)):
        return f"This session has no zone {' or '.join(absent)} by then."
    return ""


def _left_outside(after: Session, operation: Operation) -> str:
    if not isinstance(operation, MakeFlowBased):
        return ""
    inside = {after.zones.id[zone] for region in after.regions for zone in region.zones}
    outside = listed([zone for zone in operation.zones if zone not in inside])
    why = "only a line with no loss, tariff, ramp or line set can join a zone"
    return outside and f"The region leaves out {outside}: {why}."
