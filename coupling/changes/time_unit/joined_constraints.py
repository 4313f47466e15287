"""Join the flow-based constraints of several periods into those of one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy

from coupling import limits
from coupling.changes.network.regions import take_rows
from coupling.session import Region
from coupling.tables import Floats, Ints, alike, ranks, sum_by

SAME_DIRECTION = 0.9  # the cosine between two rows of factors, above which they may be one unnamed element
FAR, TINY = 1e4, 1e-9  # far more than any distance between factors, and far less


def joined_region(region: Region, parts: int) -> Region:
    """Each constraint has its mean factors and margin, over those of a period's parts that have it."""
    head, period = np.arange(len(region.ram)), region.period // parts
    for rows in (np.flatnonzero(period == each) for each in np.unique(period)):
        head[rows] = rows[_heads(take_rows(region, rows))]
    first, group, count = np.unique(head, return_inverse=True, return_counts=True)

    def mean(values: Floats) -> Floats:
        """Exact where the parts agree."""
        return values[first] + sum_by(group, values - values[head], len(first)) / count

    joined = replace(take_rows(region, first), ptdf=np.column_stack([mean(factors) for factors in region.ptdf.T]))
    return _in_longer_periods(joined, parts, mean(region.margin), np.mean)


def gathered_region(region: Region, parts: int) -> Region:
    """Of zones that had the longer unit already. They had to meet the constraints of all its parts, and still do."""
    return _in_longer_periods(region, parts, region.margin, np.min)


def _in_longer_periods(region: Region, parts: int, margin: Floats, allocated: Callable[..., Floats]) -> Region:
    capacity, existing = region.lta.capacity, region.existing_positions
    periods = existing.shape[1] // parts
    longer = replace(
        region,
        period=region.period // parts,
        ram=np.zeros(len(margin)),
        existing_positions=existing.reshape(len(existing), periods, parts).mean(axis=2),
        lta=replace(region.lta, capacity=allocated(capacity.reshape(len(capacity), periods, parts), axis=2)),
    )
    return replace(longer, ram=(margin - longer.margin).clip(-limits.VOLUME, limits.VOLUME))


def _heads(region: Region) -> Ints:
    """For each constraint, the earliest that watches the same element in the same direction.

    Two in different parts do, if each is the other's nearest in factors, under the same name where there are names.
    """
    part, ptdf, ram = region.period, region.ptdf, region.ram
    name = np.unique(region.element or [""] * len(part), return_inverse=True)[1]
    direction = ptdf - ptdf.mean(axis=1, keepdims=True)
    direction /= np.linalg.norm(direction, axis=1, keepdims=True).clip(min=TINY)
    # Among a part's constraints with equal factors, the tightest goes with the tightest.
    rank = ranks(alike(part, name, ptdf)[1], ram)
    places, head = np.column_stack([FAR * name, ptdf, TINY * rank]), np.arange(len(part))

    for later in np.unique(part)[1:]:
        known, new = np.flatnonzero((part < later) & (head == np.arange(len(part)))), np.flatnonzero(part == later)
        nearest = scipy.spatial.KDTree(places[known]).query(places[new])[1]
        back = scipy.spatial.KDTree(places[new]).query(places[known])[1]
        match = known[nearest]
        agrees = (direction[new] * direction[match]).sum(axis=1) > (0 if region.element else SAME_DIRECTION)
        agrees |= (ptdf[new] == ptdf[match]).all(axis=1)
        same = (back[nearest] == np.arange(len(new))) & (name[new] == name[match]) & agrees
        head[new[same]] = match[same]
    return head
