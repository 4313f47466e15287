"""Apply operations to a session. The same session, operations and seed always give the same scenario."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import assert_never

import msgspec
import numpy as np

from coupling.changes import hubs, lines, zones
from coupling.changes.add_line import add_line
from coupling.changes.flow_based import make_flow_based
from coupling.changes.introduce import introduce
from coupling.changes.lengthen_mtu import lengthen_mtu
from coupling.changes.limit_feature import limit_feature
from coupling.changes.limit_usage import limit_usage
from coupling.changes.replace_product import REPLACERS
from coupling.changes.reserves.carrying import carried
from coupling.changes.reserves.switch_on import co_optimise
from coupling.changes.reserves.usage import scale_offers
from coupling.changes.room import require_readable
from coupling.changes.scale_blocks import scale_blocks
from coupling.changes.scale_complex import scale_complex
from coupling.changes.scale_curves import scale_curves
from coupling.changes.scale_orders import scale_flexible, scale_merit_orders
from coupling.changes.scale_rows import scale_rows
from coupling.changes.shorten_mtu import shorten_mtu
from coupling.changes.specification import (
    AddArea,
    AddHub,
    AddLine,
    AddZone,
    ChangeLine,
    CoOptimise,
    IntroduceProduct,
    LengthenMtu,
    LimitFeature,
    LimitNetPositionRamp,
    LimitUsage,
    MakeFlowBased,
    MergeZones,
    Operation,
    ProductOperation,
    RemoveArea,
    RemoveHub,
    RemoveLine,
    RemoveZone,
    ReplaceProduct,
    RunOperation,
    ScaleUsage,
    ShortenMtu,
    SplitZone,
    TradingOperation,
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
    "reserve_offers": scale_offers,
}


def apply_operations(session: Session, operations: Iterable[Operation], seed: int) -> Session:
    """A zone that this session lacks is passed over: `Change.check_zones` holds the change against all of them."""
    changed = session
    for operation in operations:
        changed = carried(changed, _apply(changed, operation, random_for(changed, operation, seed)), operation)
    if changed is not session:
        require_readable(changed)
    return changed


def _apply(session: Session, operation: Operation, random: np.random.Generator) -> Session:
    if isinstance(operation, ProductOperation):
        return _change_products(session, operation, _in_zones(session, operation.zones), random)
    if isinstance(operation, RunOperation | TradingOperation):
        return session
    match operation:
        case CoOptimise():
            return co_optimise(session, operation, _in_zones(session, operation.zones), random)
        case ShortenMtu():
            return shorten_mtu(session, operation.mtu_minutes, random)
        case LengthenMtu():
            return lengthen_mtu(session, operation.mtu_minutes)
        case AddZone():
            return zones.add_zone(session, operation, random)
        case SplitZone():
            return zones.split_zone(session, operation, random)
        case MergeZones():
            return zones.merge_zones(session, operation)
        case RemoveZone():
            return zones.remove_zone(session, operation.zone)
        case AddHub():
            return hubs.add_hub(session, operation, random)
        case RemoveHub():
            return hubs.remove_hub(session, operation)
        case AddArea():
            return hubs.add_area(session, operation, random)
        case RemoveArea():
            return hubs.remove_area(session, operation)
        case AddLine():
            return add_line(session, operation)
        case ChangeLine():
            return lines.change_line(session, operation)
        case RemoveLine():
            return lines.without_lines(session, lines.named(session, operation))
        case LimitNetPositionRamp():
            return lines.limit_net_position_ramp(session, _in_zones(session, operation.zones), operation.ramp)
        case MakeFlowBased():
            return make_flow_based(session, operation, random)
        case _:
            assert_never(operation)


def _change_products(
    session: Session, operation: ProductOperation, in_zone: Bools, random: np.random.Generator
) -> Session:
    match operation:
        case ScaleUsage():
            return SCALERS[operation.product](session, in_zone, operation.factor, random)
        case IntroduceProduct():
            return introduce(session, operation, in_zone, random)
        case ReplaceProduct():
            return REPLACERS[operation.by](session, in_zone, random)
        case WithdrawProduct():
            return limit_usage(session, operation.product, in_zone, 0, random)
        case LimitUsage():
            return limit_usage(session, operation.product, in_zone, operation.most, random)
        case LimitFeature():
            return limit_feature(session, operation, in_zone)
        case _:
            assert_never(operation)


def _in_zones(session: Session, names: Sequence[str] | None) -> Bools:
    """A flow-based region's id stands for its zones, as it does in the counts of usage."""
    chosen = np.isin(session.zones.id, names or session.zones.id)
    for region in session.regions:
        chosen[region.zones] |= region.id in (names or ()) and region.id not in session.zones.id
    return chosen


def random_for(session: Session, operation: Operation, seed: int) -> np.random.Generator:
    """A stream for each day and operation, so that a request draws alike alone and in company."""
    digest = hashlib.sha256(msgspec.json.encode([seed, session.delivery_day, operation])).digest()
    return np.random.default_rng(int.from_bytes(digest))
