"""Apply operations to a session. The same session, operations and seed always give the same scenario."""

import hashlib
from collections.abc import Iterable
from typing import assert_never

import msgspec
import numpy as np

from coupling.changes.add_line import add_line
from coupling.changes.scale_blocks import scale_blocks
from coupling.changes.scale_curves import scale_curves
from coupling.changes.shorten_mtu import shorten_mtu
from coupling.changes.specification import PRODUCT_NAMES, AddLine, Operation, ScaleUsage, ShortenMtu
from coupling.errors import InputError
from coupling.session import Session


def apply_operations(session: Session, operations: Iterable[Operation], seed: int) -> Session:
    """A zone that this session lacks is passed over: `Change.check_zones` holds the change against all of them."""
    for operation in operations:
        session = _apply(session, operation, _random(session, operation, seed))
    return session


def _apply(session: Session, operation: Operation, random: np.random.Generator) -> Session:
    match operation:
        case ScaleUsage(product=product, factor=factor, zones=zones):
            if product not in (scalers := {"blocks": scale_blocks, "curves": scale_curves}):
                raise InputError(f"this engine version cannot clear {PRODUCT_NAMES[product]}", field="product")
            return scalers[product](session, np.isin(session.zones.id, zones or session.zones.id), factor, random)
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
