"""Keep a flow-based region whole while its zones and constraints come and go."""

from dataclasses import replace

import numpy as np
import scipy

from coupling import limits
from coupling.changes.room import require_within
from coupling.session import NONE, Allocations, Region
from coupling.tables import Bools, Floats, Ints, product


def take_rows(region: Region, rows: Ints) -> Region:
    element = region.element and tuple(region.element[row] for row in rows)
    return replace(region, period=region.period[rows], ram=region.ram[rows], ptdf=region.ptdf[rows], element=element)


def netted(region: Region) -> Region:
    """The same region, with the earlier exchanges taken off its margins."""
    ram = region.margin.clip(-limits.VOLUME, limits.VOLUME)
    return replace(region, ram=ram, existing_positions=np.zeros_like(region.existing_positions))


def islands(borders: Ints, size: int) -> Ints:
    """Numbers the zones alike where borders join them."""
    graph = scipy.sparse.coo_array((np.ones(len(borders)), (borders[:, 0], borders[:, 1])), (size, size))
    return np.asarray(scipy.sparse.csgraph.connected_components(graph, directed=False)[1], dtype=np.int64)


def with_borders(region: Region, borders: Ints, intuitive: Bools) -> Region:
    """Each border once, and as many more as it takes to join all the zones."""
    real = np.flatnonzero(_joins_two(borders))
    once = real[np.sort(np.unique(np.sort(borders[real], axis=1), axis=0, return_index=True)[1])]
    heads = np.unique(islands(borders[once], len(region.zones)), return_index=True)[1]
    bridges = np.column_stack([heads[:-1], heads[1:]])
    intuitive = np.append(intuitive[once], np.full(len(bridges), intuitive.any()))
    return replace(region, borders=np.vstack([borders[once], bridges]), intuitive=intuitive)


def _joins_two(ends: Ints) -> Bools:
    return (ends[:, 0] != ends[:, 1]) & (ends != NONE).all(axis=1)


def with_allocations(region: Region, ends: Ints, capacity: Floats) -> Region:
    require_within(len(region.lta) + len(ends), limits.ALLOCATIONS, "long-term allocations in a region")
    return replace(region, lta=region.lta.join(Allocations(ends, capacity)))


def renumbered(region: Region, position: Ints, weight: Floats) -> Region:
    """`position` gives each zone of the session its new place, or NONE. Zones that share one pool their factors."""
    target = position[region.zones]
    zones = np.array([zone for zone in dict.fromkeys(target.tolist()) if zone != NONE], dtype=np.int64)
    if len(zones) == len(target):
        return replace(region, zones=zones)
    member = target[:, None] == zones
    shares = member * weight[region.zones, None]
    place = np.where(member.any(axis=1), member @ np.arange(len(zones)), NONE)
    existing = np.zeros((len(zones), region.existing_positions.shape[1]))
    ends = place[region.lta.ends]
    pooled = replace(
        netted(region),
        zones=zones,
        ptdf=product(region.ptdf, shares / shares.sum(axis=0)),
        existing_positions=existing,
        lta=replace(region.lta, ends=ends).where(_joins_two(ends)),
    )
    return with_borders(pooled, place[region.borders], region.intuitive) if len(zones) > 1 else pooled


def with_member(region: Region, zone: int, beside: int, factors: Floats, *, intuitive: bool) -> Region:
    """The zone comes last, and has one border. `beside` is a position in the region."""
    require_within(len(region.zones) + 1, limits.REGION_ZONES, "zones in a flow-based region")
    return replace(
        region,
        zones=np.append(region.zones, zone),
        ptdf=np.column_stack([region.ptdf, factors]),
        existing_positions=np.pad(region.existing_positions, ((0, 1), (0, 0))),
        borders=np.vstack([region.borders, [beside, len(region.zones)]]),
        intuitive=np.append(region.intuitive, intuitive),
    )


def with_offshoot(region: Region, zone: int, new_zone: int, capacity: float, name: str, along: Ints) -> Region:
    """A part of a zone becomes a member: it loads the grid as the whole did, and has one constraint each way.

    The virtual zones that go `along` then lie in that part.
    """
    size, periods = region.existing_positions.shape
    place = region.zones.tolist().index(zone)
    goes = np.isin(region.zones[region.borders], along).any(axis=1, keepdims=True)
    region = replace(region, borders=np.where(goes & (region.borders == place), size, region.borders))
    region = with_member(region, new_zone, place, region.ptdf[:, place], intuitive=region.is_intuitive)
    part = np.isin(region.zones, [new_zone, *along]).astype(np.float64)
    own = np.tile(np.array([part, 0.0 - part]), (periods, 1))
    region = replace(
        region,
        period=np.append(region.period, np.arange(periods).repeat(2)),
        ram=np.append(region.ram, np.full(len(own), capacity)),
        ptdf=np.vstack([region.ptdf, own]),
        element=region.element and (*region.element, *[name] * len(own)),
    )
    if not len(region.lta):
        return region
    # The allocations' share of the domain must let the two parts trade too, and the cables reach their new zone.
    ends = region.lta.ends
    goes = np.isin(region.zones[ends], along).any(axis=1, keepdims=True)
    region = replace(region, lta=replace(region.lta, ends=np.where(goes & (ends == place), size, ends)))
    return with_allocations(region, np.array([[place, size], [size, place]]), np.full((2, periods), float(capacity)))
