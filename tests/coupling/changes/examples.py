"""An operation of every kind, on the zones A, B and C."""

import importlib
from pathlib import Path
from typing import get_args

from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.lines import AddLine, ChangeLine, LimitNetPositionRamp, RemoveLine
from coupling.changes.products.base import Functionality, OrderProduct
from coupling.changes.products.introduce import IntroduceProduct, NewProduct
from coupling.changes.products.limit import LimitUsage, WithdrawProduct
from coupling.changes.products.limit_feature import Feature, LimitFeature
from coupling.changes.products.replace import REPLACEMENTS, ReplaceProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.changes.running import SetParameter, UseEngine, UseWorkerPool
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.trading import IntroduceOrderType, LimitOrders, OrderType, ScaleOrderRate, WithdrawOrderType
from coupling.changes.zones.add import AddZone, SplitZone
from coupling.changes.zones.hubs import AddArea, AddHub, RemoveArea, RemoveHub
from coupling.changes.zones.remove import MergeZones, RemoveZone

ON_PRODUCTS_IN_A = [
    *(ScaleUsage(product, factor, ("A",)) for product in get_args(Functionality) for factor in (0.5, 2.5)),
    *(IntroduceProduct(product, 5, ("A",), 0.3) for product in get_args(NewProduct)),
    *(ReplaceProduct(product, by, ("A",)) for product, by in REPLACEMENTS),
    *(WithdrawProduct(product, ("A",)) for product in get_args(OrderProduct)),
    *(LimitUsage(product, 1, ("A",)) for product in ("curves", "blocks", "flow_based_rows")),
    *(LimitFeature(feature, 1, ("A",)) for feature in get_args(Feature)),
]
ON_THE_MAP = [
    AddZone(new_zone="N", like="A", size=0.5, neighbour="A", capacity=20),
    SplitZone(zone="A", new_zone="S", share=0.4, capacity=30, neighbours=("B",)),
    MergeZones(("A", "B"), "AB"),
    MergeZones(("B", "C"), "C"),
    RemoveZone("B"),
    AddHub("A", "new hub", "new NEMO", 0.3),
    AddHub("A", "far hub", "N1", 0.3, "far area"),
    RemoveHub("A", "A1"),
    AddArea("A", "new area", 0.5),
    RemoveArea("A", "A-0"),
    RemoveLine(from_zone="B", to_zone="A"),
    ChangeLine(from_zone="B", to_zone="A", forward=25, backward=15, loss=0.03, tariff=0.5, ramp=20),
    ChangeLine(from_zone="A", to_zone="B", line="A-B", ramp="none"),
    LimitNetPositionRamp(30, ("A",)),
    LimitNetPositionRamp("none"),
    MakeFlowBased("F", ("A", "B", "C"), 2),
    MakeFlowBased("F", ("A", "B"), 0, intuitive=True),
]
OTHERS = [
    AddLine(from_zone="A", to_zone="C", forward=5, backward=0),
    CoOptimise(("A", "B"), ("afrr_up", "mfrr_up"), offers=2, linked=0.5, local=0.3, sharing=0.2, common=True),
    ShortenMtu(15),
    LengthenMtu(60),
    UseEngine("production"),
    UseWorkerPool("fast"),
    SetParameter("quick_dive_rounds", 2),
]
ON_TRADING_IN_A = [
    *(ScaleOrderRate(factor, ("A",)) for factor in (0.5, 2.5)),
    LimitOrders(most=7, zones=("A",)),
    *(IntroduceOrderType(product, 0.5, ("A",)) for product in get_args(OrderType)),
    *(WithdrawOrderType(product, ("A",)) for product in get_args(OrderType)),
]
# Further subjects keep their examples in `examples_SUBJECT.py`, under any of the same names.
for path in sorted(Path(__file__).parent.glob("examples_*.py")):
    subject = vars(importlib.import_module(f"{__package__}.{path.stem}"))
    ON_PRODUCTS_IN_A += subject.get("ON_PRODUCTS_IN_A", [])
    ON_THE_MAP += subject.get("ON_THE_MAP", [])
    OTHERS += subject.get("OTHERS", [])
    ON_TRADING_IN_A += subject.get("ON_TRADING_IN_A", [])
EVERY = [*ON_PRODUCTS_IN_A, *ON_THE_MAP, *OTHERS]  # that an auction can have
