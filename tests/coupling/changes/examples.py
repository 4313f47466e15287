"""An operation of every kind, on the zones A, B and C."""

from typing import get_args

from coupling.changes import specification as op
from coupling.changes.products.base import Functionality, OrderProduct
from coupling.changes.products.introduce import NewProduct
from coupling.changes.products.limit_feature import Feature
from coupling.changes.products.replace import REPLACEMENTS
from coupling.changes.trading import OrderType

ON_PRODUCTS_IN_A = [
    *(op.ScaleUsage(product, factor, ("A",)) for product in get_args(Functionality) for factor in (0.5, 2.5)),
    *(op.IntroduceProduct(product, 5, ("A",), 0.3) for product in get_args(NewProduct)),
    *(op.ReplaceProduct(product, by, ("A",)) for product, by in REPLACEMENTS),
    *(op.WithdrawProduct(product, ("A",)) for product in get_args(OrderProduct)),
    *(op.LimitUsage(product, 1, ("A",)) for product in ("curves", "blocks", "flow_based_rows")),
    *(op.LimitFeature(feature, 1, ("A",)) for feature in get_args(Feature)),
]
ON_THE_MAP = [
    op.AddZone(new_zone="N", like="A", size=0.5, neighbour="A", capacity=20),
    op.SplitZone(zone="A", new_zone="S", share=0.4, capacity=30, neighbours=("B",)),
    op.MergeZones(("A", "B"), "AB"),
    op.MergeZones(("B", "C"), "C"),
    op.RemoveZone("B"),
    op.AddHub("A", "new hub", "new NEMO", 0.3),
    op.AddHub("A", "far hub", "N1", 0.3, "far area"),
    op.RemoveHub("A", "A1"),
    op.AddArea("A", "new area", 0.5),
    op.RemoveArea("A", "A-0"),
    op.RemoveLine(from_zone="B", to_zone="A"),
    op.ChangeLine(from_zone="B", to_zone="A", forward=25, backward=15, loss=0.03, tariff=0.5, ramp=20),
    op.ChangeLine(from_zone="A", to_zone="B", line="A-B", ramp="none"),
    op.LimitNetPositionRamp(30, ("A",)),
    op.LimitNetPositionRamp("none"),
    op.MakeFlowBased("F", ("A", "B", "C"), 2),
    op.MakeFlowBased("F", ("A", "B"), 0, intuitive=True),
]
OTHERS = [
    op.AddLine(from_zone="A", to_zone="C", forward=5, backward=0),
    op.CoOptimise(("A", "B"), ("afrr_up", "mfrr_up"), offers=2, linked=0.5, local=0.3, sharing=0.2, common=True),
    op.ShortenMtu(15),
    op.LengthenMtu(60),
    op.UseEngine("production"),
    op.UseWorkerPool("fast"),
    op.SetParameter("quick_dive_rounds", 2),
]
ON_TRADING_IN_A = [
    *(op.ScaleOrderRate(factor, ("A",)) for factor in (0.5, 2.5)),
    op.LimitOrders(most=7, zones=("A",)),
    *(op.IntroduceOrderType(product, 0.5, ("A",)) for product in get_args(OrderType)),
    *(op.WithdrawOrderType(product, ("A",)) for product in get_args(OrderType)),
]
EVERY = [*ON_PRODUCTS_IN_A, *ON_THE_MAP, *OTHERS]  # that an auction can have
