"""Give flow-based regions more constraints, or fewer. A region is chosen by any one of its zones."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.naming import fresh_names
from coupling.changes.network.regions import take_rows
from coupling.changes.room import require_within
from coupling.changes.shares import apportion, scaled_count
from coupling.session import Region, Session
from coupling.tables import Bools, Ints, ranks

OUTAGE_SPREAD = 0.04  # of the range of a constraint's factors
MOST_SLACK = 1.4  # a new constraint has up to this many times its model's margin


def scale_rows(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
    wanted = [
        scaled_count(len(region.ram), factor, random) if in_zone[region.zones].any() else len(region.ram)
        for region in session.regions
    ]
    return _resized(session, wanted, random)


def limit_rows(session: Session, in_zone: Bools, most: int, random: np.random.Generator) -> Session:
    counts = np.array([len(region.ram) for region in session.regions], dtype=np.int64)
    chosen = np.array([in_zone[region.zones].any() for region in session.regions], dtype=np.bool_)
    if counts[chosen].sum() <= most:
        return session
    return _resized(session, np.where(chosen, apportion(most, counts * chosen, random), counts).tolist(), random)


def more_rows(region: Region, extra: int, random: np.random.Generator) -> Region:
    """Each new constraint watches an old one's element under another outage: nearly its factors, and some slack."""
    model = np.resize(_tightest_first(region), extra)
    margin, ptdf = region.margin[model], region.ptdf[model]
    # A constraint that forces an exchange keeps its factors: with others, it could contradict its model.
    spread = OUTAGE_SPREAD * np.ptp(ptdf, axis=1) * (margin > 0)
    ptdf = np.where(spread[:, None] > 0, (ptdf + spread[:, None] * random.normal(0, 1, ptdf.shape)).round(5), ptdf)
    added = replace(region, period=region.period[model], ram=np.zeros(extra), ptdf=ptdf.clip(-100, 100))
    ram = np.ceil(margin + abs(margin) * random.uniform(0, MOST_SLACK - 1, extra) - added.margin)
    return replace(
        region,
        period=np.append(region.period, added.period),
        ram=np.append(region.ram, ram.clip(-limits.VOLUME, limits.VOLUME)),
        ptdf=np.vstack([region.ptdf, added.ptdf]),
        element=region.element and region.element + fresh_names(region.element, take_rows(region, model).element),
    )


def _resized(session: Session, wanted: list[int], random: np.random.Generator) -> Session:
    regions = []
    for region, count in zip(session.regions, wanted, strict=True):
        if count > len(region.ram):
            require_within(count * len(region.zones), limits.FLOW_BASED_FACTORS, "flow-based factors in a region")
            regions.append(more_rows(region, count - len(region.ram), random))
        else:
            regions.append(take_rows(region, np.sort(_tightest_first(region)[:count])))
    return replace(session, regions=tuple(regions))


def _tightest_first(region: Region) -> Ints:
    """Every period's tightest constraint, then every period's second, by the least exchange that would fill it."""
    room = region.margin / np.ptp(region.ptdf, axis=1).clip(min=1e-9)
    return np.lexsort((region.period, room, ranks(region.period, room)))
