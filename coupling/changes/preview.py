"""What each operation does to a session's totals. It is worked out on a stand-in, so it says nothing of any order."""

from collections.abc import Sequence
from dataclasses import dataclass

from coupling.changes.apply import apply_operations
from coupling.changes.operations.base import listed
from coupling.changes.specification import LimitFeature, MakeFlowBased, Operation, RunOperation
from coupling.changes.stand_in import stand_in
from coupling.errors import InputError
from coupling.files.session_reader import parse_session
from coupling.session import Session
from coupling.totals import TOTAL_NAMES, totals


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
    session = apply_operations(stand_in(session), baseline, seed)
    first = last = totals(session)
    effects: list[Effect] = []
    for operation in operations:
        note = _note(session, operation)
        try:
            if not isinstance(operation, LimitFeature):
                session = apply_operations(session, [operation], seed + 1)
        except InputError as error:
            cause = f"It cannot be applied: {error.cause}."
            return Preview([*effects, Effect(str(operation), [], cause, refused=True)], [])
        note = note or _left_outside(session, operation)
        before, last = last, totals(session)
        changed = [total for total in _compared(before, last) if total.difference]
        effects.append(Effect(str(operation), changed, note or ("" if changed else "It changes none of the totals.")))
    return Preview(effects, _compared(first, last))


def preview_file(
    content: bytes, name: str, baseline: Sequence[Operation], operations: Sequence[Operation], seed: int
) -> Preview:
    return preview(parse_session(content, name), baseline, operations, seed)


def _compared(before: dict[str, int], after: dict[str, int]) -> list[Total]:
    return [Total(key, name, before[key], after[key]) for key, name in TOTAL_NAMES.items() if before[key] or after[key]]


def _note(session: Session, operation: Operation) -> str:
    if isinstance(operation, RunOperation):
        return "It changes how the session is cleared, and not the session."
    if isinstance(operation, LimitFeature):
        return "Its effect depends on single orders, so the preview leaves it out. An assessment applies it."
    if absent := sorted({zone for zone, _ in operation.named_zones()} - set(session.zones.id)):
        return f"This session has no zone {' or '.join(absent)} by then."
    return ""


def _left_outside(after: Session, operation: Operation) -> str:
    if not isinstance(operation, MakeFlowBased):
        return ""
    inside = {after.zones.id[zone] for region in after.regions for zone in region.zones}
    outside = listed([zone for zone in operation.zones if zone not in inside])
    return outside and f"The region leaves out {outside}: only a line with no loss, tariff or ramp can join a zone."
