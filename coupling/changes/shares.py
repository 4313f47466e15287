"""Dividing whole numbers and volumes at random, so that the totals stay as they were."""

import numpy as np

from coupling.tables import Floats, Ints


def apportion(total: int, weights: Floats | Ints, random: np.random.Generator) -> Ints:
    """Whole numbers that sum to `total`, each within one of its share by weight."""
    if not weights.sum():
        return np.zeros(len(weights), dtype=np.int64)
    running = np.cumsum(weights)
    edges = np.floor(running / running[-1] * total + random.random()).clip(max=total)
    return np.diff(edges, prepend=0).astype(np.int64)


def excess(orders: Ints, zone: Ints, most: int, random: np.random.Generator) -> Ints:
    """The last of each zone's orders. Zones give way in proportion to their usage, as in Art. 12(9)."""
    allowed = apportion(most, np.bincount(zone), random)
    return np.concatenate([orders[zone == each][count:] for each, count in enumerate(allowed)])


def split(totals: Floats, owner: Ints, weights: Floats) -> Floats:
    """Share each total, or each row of totals, among the entries that it owns, by weight."""
    sums = np.zeros(totals.shape)
    np.add.at(sums, owner, weights)
    return totals[owner] * weights / sums[owner]


def scaled_count(count: int, factor: float, random: np.random.Generator) -> int:
    """Rounded at random, so that a few orders a day still grow by a small factor on average."""
    return int(round(count * factor, 9) + random.random())
