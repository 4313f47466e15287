"""Keep a flow-based region whole while its zones and constraints come and go."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from coupling import limits
from coupling.changes.room import require_within
from coupling.session import NONE, Region
from coupling.tables import Bools, Floats, Ints


def take_rows(region: Region, rows: Ints) -> Region:
    element = region.element and tuple(region.element[row] for row in rows)
    return replace(region, period=region.period[rows], ram=region.ram[rows], ptdf=region.ptdf[rows], element=element)


def netted(region: Region) -> Region:
    """The same region, with the earlier exchanges taken off its margins."""
    ram = region.margin.clip(-limits.VOLUME, limits.VOLUME)
    return replace(region, ram=ram, existing_positions=np.zeros_like(region.existing_positions))


def islands(borders: Ints, size: int) -> Ints:
    """Numbers the zones alike where borders join them."""
    graph = sparse.coo_array((np.ones(len(borders)), (borders[:, 0], borders[:, 1])), (size, size))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def with_borders(region: Region, borders: Ints, intuitive: Bools) -> Region:
    """Each border once, and as many more as it takes to join all the zones."""
    real = np.flatnonzero((borders[:, 0] != borders[:, 1]) & (borders != NONE).all(axis=1))
    once = real[np.sort(np.unique(np.sort(borders[real], axis=1), axis=0, return_index=True)[1])]
    heads = np.unique(islands(borders[once], len(region.zones)), return_index=True)[1]
    bridges = np.column_stack([heads[:-1], heads[1:]])
    intuitive = np.append(intuitive[once], np.full(len(bridges), intuitive.any()))
    return replace(region, borders=np.vstack([borders[once], bridges]), intuitive=intuitive)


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
    pooled = replace(
        netted(region), zones=zones, ptdf=region.ptdf @ (shares / shares.sum(axis=0)), existing_positions=existing
    )
    return with_borders(pooled, place[region.borders], region.intuitive) if len(zones) > 1 else pooled


def with_offshoot(region: Region, zone: int, new_zone: int, capacity: float, name: str) -> Region:
    """A part of a zone becomes a member: it loads the grid as the whole did, and has one constraint each way."""
    size, periods = region.existing_positions.shape
    require_within(size + 1, limits.REGION_ZONES, "zones in a flow-based region")
    place = region.zones.tolist().index(zone)
    own = np.zeros((2 * periods, size + 1))
    own[:, size] = np.tile([1, -1], periods)
    return replace(
        region,
        zones=np.append(region.zones, new_zone),
        period=np.append(region.period, np.arange(periods).repeat(2)),
        ram=np.append(region.ram, np.full(len(own), capacity)),
        ptdf=np.vstack([np.column_stack([region.ptdf, region.ptdf[:, place]]), own]),
        element=region.element and (*region.element, *[name] * len(own)),
        existing_positions=np.pad(region.existing_positions, ((0, 1), (0, 0))),
        borders=np.vstack([region.borders, [place, size]]),
        intuitive=np.append(region.intuitive, region.is_intuitive),
    )
