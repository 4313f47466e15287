"""Batteries, and time units for some zones and borders."""

from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.changes.time_unit.shorten import ShortenMtu

ON_PRODUCTS_IN_A = [
    IntroduceProduct("storage", 3, ("A",), power=10, hours=2, efficiency=0.9, spread=1.5),
    IntroduceProduct("storage", 5, ("A",), 0.3),
    *(ScaleUsage("looped_blocks", factor, ("A",)) for factor in (0.5, 2.5)),
]
OTHERS = [
    ShortenMtu(15, zones=("A",)),
    ShortenMtu(30, except_zones=("C",)),
    ShortenMtu(15, borders=(("A", "B"), ("B", "C"))),
    LengthenMtu(60, zones=("A",), borders=(("B", "C"),)),
    LengthenMtu(30, except_zones=("A",)),
    LengthenMtu(60, borders=(("A", "B"),)),
]
