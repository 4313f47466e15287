"""Apply operations to a session. The same session, operations and seed always give the same scenario."""

import hashlib
from collections.abc import Iterable
from typing import assert_never

import msgspec
import numpy as np

from coupling.changes.add_line import add_line
from coupling.changes.scale_blocks import scale_blocks
from coupling.changes.scale_complex import scale_complex
from coupling.changes.scale_curves import scale_curves
from coupling.changes.shorten_mtu import shorten_mtu
from coupling.changes.specification import AddLine, Operation, ScaleUsage, ShortenMtu
from coupling.session import Session

SCALERS = {"blocks": scale_blocks, "complex": scale_complex, "curves": scale_curves}


def apply_operations(session: Session, operations: Iterable[Operation], seed: int) -> Session:
    """A zone that this session lacks is passed over: `Change.check_zones` holds the change against all of them."""
    for operation in operations:
        session = _apply(session, operation, _random(session, operation, seed))
    return session


def _apply(session: Session, operation: Operation, random: np.random.Generator) -> Session:
    match operation:
        case ScaleUsage(product=product, factor=factor, zones=zones):
            return SCALERS[product](session, np.isin(session.zones.id, zones or session.zones.id), factor, random)
        case ShortenMtu():
            return shorten_mtu(session, operation.mtu_minutes, random)
        case AddLine():
            return add_line(session, operation)
        case _:
            assert_never(operation)


def _random(session: Session, operation: Operation, seed: int) -> np.random.Generator:
    """A stream for each day and operation, so that a request draws alike alone and in company."""
    digest = hashlib.sha256(msgspec.json.encode([seed, session.delivery_day, operation])).digest()
    return np.random.default_rng(int.from_bytes(digest))
