"""Limits on prices, net positions and sets of lines; long-term allocations, virtual zones and offshore wind."""

from coupling.changes.network.allocations import IncludeAllocations, RemoveAllocations
from coupling.changes.network.hybrid import AddCable, CoupleHybrid
from coupling.changes.network.line_sets import RemoveLineSet, SetLineSet
from coupling.changes.network.net_positions import LiftNetPositionLimits, LimitNetPosition
from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.zones.offshore import AddOffshoreZone
from coupling.changes.zones.price_limits import SetPriceLimits

ON_PRODUCTS_IN_A = [IntroduceProduct("looped_blocks", 5, ("A",))]
ON_THE_MAP = [
    SetPriceLimits(price_max=5000, zones=("A", "B")),
    SetPriceLimits(-30, 60, ("A",)),
    LimitNetPosition(exports=20, zones=("A",)),
    LimitNetPosition(25, 15),
    LiftNetPositionLimits(("A", "B")),
    SetLineSet(name="out of A", from_zones=("A",), forward=20, backward=10),
    SetLineSet(name="to C", from_zones=("A", "B"), to_zones=("C",), ramp=25),
    RemoveLineSet("out of A"),
    IncludeAllocations(region="R", capacity=15),
    IncludeAllocations(region="R", capacity=40, from_zone="B", to_zone="A"),
    RemoveAllocations(region="R"),
    CoupleHybrid(region="R"),
    CoupleHybrid(region="R", from_zone="A", to_zone="B"),
    AddOffshoreZone(new_zone="Sea", wind=30, shores=("A", "B"), capacity=20, loss=0.02),
]
OTHERS = [AddCable(from_zone="A", to_zone="B", forward=10, backward=5, loss=0.02)]
