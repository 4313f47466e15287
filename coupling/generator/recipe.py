"""What a made-up day is to hold."""

from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.errors import InputError
from coupling.generator.geography import ITALY, ZONES

Weather = Literal["usual", "surplus", "scarcity"]


@dataclass(frozen=True)
class Recipe:
    zones: tuple[str, ...] = ITALY
    mtu_minutes: int = 60
    weather: Weather = "usual"  # a surplus gives negative prices; scarcity, prices up to their maximum
    steps: int = 40  # in each curve
    linear_share: float = 0  # of the curves
    hourly_share: float = 0  # of the zones, whose demand stays hourly when periods are shorter
    blocks: int = 40
    special_share: float = 0  # of the blocks: curtailable, linked and exclusive in equal parts
    block_spread: float = 18  # EUR/MWh, around the price that a block's bidder expects
    scalable_orders: int = 0
    mic_orders: int = 0
    flexible_orders: int = 0
    merit_orders: int = 0
    pun_orders: int = 0
    cable_rules: bool = False  # losses, ramps and tariffs on the sea cables
    flow_based_rows: int = 0  # for each region and period; with none, every border is a line
    reserves: CoOptimise | None = None  # balancing capacity, as that change would bring it in
    longer_units: bool = False  # Ireland keeps half-hours, and the zones outside the coupling hours
    virtual_zones: bool = False  # at the ends of ALEGrO and of the Nordic cables, where their regions are flow-based
    long_term_allocations: bool = False  # in Core, where it is flow-based
    storage_orders: int = 0
    looped_blocks: int = 0  # beside `blocks`, in pairs

    def __post_init__(self) -> None:
        if not self.zones or not set(self.zones) <= set(ZONES):
            raise InputError(f"expected some of {', '.join(ZONES)}", field="zones")
        if self.mtu_minutes not in (15, 30, 60):
            raise InputError("expected 15, 30 or 60", field="mtu_minutes")
        if self.weather not in get_args(Weather):
            raise InputError(f"expected one of {', '.join(get_args(Weather))}", field="weather")
        if self.steps < 2:
            raise InputError("expected at least 2", field="steps")
        if self.looped_blocks % 2:
            raise InputError("expected an even number, as they come in pairs", field="looped_blocks")
        for name, value in vars(self).items():
            if isinstance(value, int | float) and not value >= 0:
                raise InputError("expected at least 0", field=name)
            if name.endswith("_share") and value > 1:
                raise InputError("expected at most 1", field=name)


SMALL = Recipe()
EVERY_PRODUCT = Recipe(
    linear_share=0.05, special_share=0.4, scalable_orders=2, mic_orders=2, flexible_orders=2, merit_orders=12
)
PLAIN_EUROPE = Recipe(
    zones=tuple(ZONES),
    mtu_minutes=15,
    steps=90,
    linear_share=0.2,
    hourly_share=0.1,
    blocks=4_500,
    special_share=0.4,
    block_spread=30,
    scalable_orders=90,
    mic_orders=10,
    flexible_orders=20,
    merit_orders=2_000,
    cable_rules=True,
    flow_based_rows=100,
)
TODAY: dict[str, Any] = {
    "longer_units": True,
    "virtual_zones": True,
    "long_term_allocations": True,
    "storage_orders": 200,
    "looped_blocks": 40,
}
EUROPE = replace(PLAIN_EUROPE, **TODAY)
