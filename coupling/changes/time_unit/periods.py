"""The same network in shorter periods: each period's limits hold in each of its parts."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from coupling.session import Region, Session
from coupling.tables import Ints

Part = TypeVar("Part")


def in_parts(network: Session, parts: int) -> Session:
    """Time units, orders and ramps are left as they are."""
    return replace(
        network,
        mtu_minutes=network.mtu_minutes // parts,
        periods=network.periods * parts,
        start_period=network.start_period * parts,
        zones=refined(network.zones, parts, "net_position_min", "net_position_max"),
        lines=refined(network.lines, parts, "forward", "backward", "nominated"),
        line_sets=refined(network.line_sets, parts, "forward", "backward"),
        regions=tuple(region_in_parts(region, parts) for region in network.regions),
    )


def refined(table: Part, parts: int, *series: str) -> Part:
    return replace(table, **{name: np.repeat(getattr(table, name), parts, axis=1) for name in series})  # type: ignore[type-var]


def in_each_part(period: Ints, parts: int) -> tuple[Ints, Ints]:
    """Entries of one period each, repeated for each of its parts: the old entry, and the new period."""
    return np.repeat(np.arange(len(period)), parts), (period[:, None] * parts + np.arange(parts)).ravel()


def region_in_parts(region: Region, parts: int) -> Region:
    row, period = in_each_part(region.period, parts)
    element = tuple(name for name in region.element for _ in range(parts))
    lta = refined(region.lta, parts, "capacity")
    region = replace(region, period=period, ram=region.ram[row], ptdf=region.ptdf[row], element=element, lta=lta)
    return refined(region, parts, "existing_positions")
