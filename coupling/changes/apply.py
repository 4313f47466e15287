"""Apply operations to a session. The same session, operations and seed always give the same scenario."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import assert_never

import msgspec
import numpy as np

from coupling.changes.add_line import add_line
from coupling.changes.limit_usage import limit_usage
from coupling.changes.scale_blocks import scale_blocks
from coupling.changes.scale_complex import scale_complex
from coupling.changes.scale_curves import scale_curves
from coupling.changes.scale_orders import scale_flexible, scale_merit_orders
from coupling.changes.scale_rows import scale_rows
from coupling.changes.shorten_mtu import shorten_mtu
from coupling.changes.specification import (
    AddLine,
    LimitUsage,
    Operation,
    ScaleUsage,
    SetParameter,
    ShortenMtu,
    UseEngine,
    UseWorkerPool,
    WithdrawProduct,
)
from coupling.session import Session
from coupling.tables import Bools

SCALERS = {
    "blocks": scale_blocks,
    "complex": scale_complex,
    "curves": scale_curves,
    "flexible": scale_flexible,
    "merit_orders": scale_merit_orders,
    "flow_based_rows": scale_rows,
}


def apply_operations(session: Session, operations: Iterable[Operation], seed: int) -> Session:
    """A zone that this session lacks is passed over: `Change.check_zones` holds the change against all of them."""
    for operation in operations:
        session = _apply(session, operation, _random(session, operation, seed))
    return session


def _apply(session: Session, operation: Operation, random: np.random.Generator) -> Session:
    match operation:
        case ScaleUsage(product=product, factor=factor, zones=zones):
            return SCALERS[product](session, _in_zones(session, zones), factor, random)
        case LimitUsage(product=product, most=most, zones=zones):
            return limit_usage(session, product, _in_zones(session, zones), most, random)
        case WithdrawProduct(product=product, zones=zones):
            return limit_usage(session, product, _in_zones(session, zones), 0, random)
        case UseEngine() | UseWorkerPool() | SetParameter():
            return session
        case ShortenMtu():
            return shorten_mtu(session, operation.mtu_minutes, random)
        case AddLine():
            return add_line(session, operation)
        case _:
            assert_never(operation)


def _in_zones(session: Session, names: Sequence[str] | None) -> Bools:
    """A flow-based region's id stands for its zones, as it does in the counts of usage."""
    chosen = np.isin(session.zones.id, names or session.zones.id)
    for region in session.regions:
        chosen[region.zones] |= region.id in (names or ()) and region.id not in session.zones.id
    return chosen


def _random(session: Session, operation: Operation, seed: int) -> np.random.Generator:
    """A stream for each day and operation, so that a request draws alike alone and in company."""
    digest = hashlib.sha256(msgspec.json.encode([seed, session.delivery_day, operation])).digest()
    return np.random.default_rng(int.from_bytes(digest))
