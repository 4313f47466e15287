"""A change is a list of operations on market data. Each can say in a sentence what it does."""

from collections.abc import Collection, Iterable
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from coupling import limits
from coupling.changes.operations.base import BaseOperation as BaseOperation
from coupling.changes.operations.hubs import AddArea, AddHub, RemoveArea, RemoveHub
from coupling.changes.operations.network import AddLine, ChangeLine, LimitNetPositionRamp, MakeFlowBased, RemoveLine
from coupling.changes.operations.products import LIMITABLE as LIMITABLE
from coupling.changes.operations.products import (
    IntroduceProduct,
    LimitFeature,
    LimitUsage,
    ReplaceProduct,
    ScaleUsage,
    WithdrawProduct,
)
from coupling.changes.operations.reserves import CoOptimise
from coupling.changes.operations.running import SetParameter, UseEngine, UseWorkerPool
from coupling.changes.operations.time_unit import LengthenMtu, ShortenMtu
from coupling.changes.operations.trading import IntroduceOrderType, LimitOrders, ScaleOrderRate, WithdrawOrderType
from coupling.changes.operations.trading import OrderType as OrderType
from coupling.changes.operations.zones import AddZone, MergeZones, RemoveZone, SplitZone
from coupling.errors import InputError
from coupling.usage import FUNCTIONALITIES

FORMAT = "change/1"
PRODUCT_NAMES = {key: FUNCTIONALITIES[key] for key in ("blocks", "curves", "complex")}  # counted in all stored totals

RunOperation = UseEngine | UseWorkerPool | SetParameter
ProductOperation = ScaleUsage | IntroduceProduct | ReplaceProduct | WithdrawProduct | LimitUsage | LimitFeature
ZoneOperation = AddZone | SplitZone | MergeZones | RemoveZone
HubOperation = AddHub | RemoveHub | AddArea | RemoveArea
NetworkOperation = AddLine | ChangeLine | RemoveLine | LimitNetPositionRamp | MakeFlowBased
TradingOperation = ScaleOrderRate | IntroduceOrderType | LimitOrders | WithdrawOrderType  # for continuous trading only
AuctionOperation = ProductOperation | CoOptimise | UseEngine | SetParameter  # for auctions only
MarketOperation = ShortenMtu | LengthenMtu | ZoneOperation | HubOperation | NetworkOperation
Operation = ProductOperation | MarketOperation | RunOperation | CoOptimise | TradingOperation


class Change(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    format: str = FORMAT
    title: Annotated[str, Meta(max_length=1000)] = ""
    operations: Annotated[tuple[Operation, ...], Meta(max_length=limits.OPERATIONS)]

    def check_zones(self, known: Collection[str], ended: Collection[str] = ()) -> None:
        """A misspelt zone would change nothing, and so pass any assessment. Accepted changes have `ended` some."""
        zones = set(known)
        for number, operation in enumerate(self.operations):
            for zone, name in operation.named_zones():
                if zone not in zones:
                    why = "an earlier operation ends it" if zone in known else f"the sessions have {_some(zones)}"
                    why = "an accepted change ends it" if zone in ended else why
                    raise InputError(f"unknown zone '{zone}'; {why}", field=f"operations[{number}].{name}")
            for zone, name in operation.new_zones():
                if zone in zones:
                    raise InputError(f"the new zone '{zone}' exists already", field=f"operations[{number}].{name}")
            zones = zones_after(zones, [operation])


def acting_on(operations: Iterable[Operation], *, continuous: bool) -> tuple[Operation, ...]:
    """Those that mean something in continuous trading, or else in an auction."""
    return tuple(
        each for each in operations if not isinstance(each, AuctionOperation if continuous else TradingOperation)
    )


def zones_after(zones: Iterable[str], operations: Iterable[Operation]) -> set[str]:
    found = set(zones)
    for operation in operations:
        found = found.difference(operation.ended_zones()).union(zone for zone, _ in operation.new_zones())
    return found


def _some(zones: Collection[str]) -> str:
    return ", ".join(sorted(zones)) or "none"


def operations_to_data(operations: Collection[Operation]) -> list[dict[str, Any]]:
    return msgspec.json.decode(msgspec.json.encode(list(operations)), type=list[dict[str, Any]])
