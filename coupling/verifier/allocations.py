"""Long-term allocations: a region's positions are a flow-based part and allocated exchanges, which share one whole."""

from collections.abc import Iterator

import numpy as np
import scipy

from coupling.result import Solution
from coupling.session import Region, Session
from coupling.tables import Floats
from coupling.verifier.findings import MEGAWATT, RATIO, Violation, first


def check(session: Session, solution: Solution) -> list[Violation]:
    shares, found = solution.lta_shares, []
    has_none = np.array([not len(region.lta) for region in session.regions]).reshape(-1, 1)
    outside = (shares < has_none - RATIO) | (shares > 1 + RATIO)
    for region, share, exchanges in in_use(session, solution):
        beyond = (exchanges < -MEGAWATT) | (exchanges > (1 - share) * region.lta.capacity + MEGAWATT)
        names = ["-".join(session.zones.id[zone] for zone in ends) for ends in region.zones[region.lta.ends]]
        found += first("long-term allocation", beyond, "border", names)
    return first("flow-based share", outside, "region", [region.id for region in session.regions]) + found


def in_use(session: Session, solution: Solution) -> Iterator[tuple[Region, Floats, Floats]]:
    """Each region that has allocations, its flow-based share by period, and its exchanges: allocation x period."""
    rest = solution.lta_exchanges
    for number, region in enumerate(session.regions):
        if len(region.lta):
            own, rest = np.split(rest, [len(region.lta)])
            yield region, solution.lta_shares[number], own


def margin(session: Session, solution: Solution, region: Region) -> Floats:
    """What each constraint leaves to the flow-based part of the positions."""
    if not len(region.lta):
        return region.margin
    return region.margin * solution.lta_shares[session.regions.index(region), region.period]


def exports(region: Region) -> Floats:
    """Zone of the region x allocation: what a MW exchanged adds to each position."""
    each = np.eye(len(region.zones))
    return each[:, region.lta.ends[:, 0]] - each[:, region.lta.ends[:, 1]]


def infer(region: Region, wanted: Floats, factors: Floats, load: Floats) -> tuple[Floats, Floats]:
    """The largest shares, with their exchanges, that explain the positions; where none does, the nearest.

    `load` is on each constraint with no exchange, and `factors` what each exchange takes off it. In an intuitive
    region the flow-based part is known, and the exchanges must make up the positions `wanted`.
    """
    capacity, margins = region.lta.capacity, region.margin
    count, periods = capacity.shape
    shares, exchanges = np.ones(periods), np.zeros(capacity.shape)
    made = exports(region)[: len(wanted)]
    unexplained = np.flatnonzero(abs(wanted).max(axis=0, initial=0) > MEGAWATT)
    for period in np.union1d(region.period[load > margins + MEGAWATT], unexplained):
        own = region.period == period
        # The variables are the exchanges, the share, and the MW by which any row is missed.
        missable = np.vstack([np.column_stack([-factors[own], -margins[own]]), *_either_side(made)])
        rows = np.vstack(
            [
                np.column_stack([missable, -np.ones(len(missable))]),
                np.column_stack([np.eye(count), capacity[:, period], np.zeros(count)]),
            ]
        )
        most = np.concatenate([-load[own], wanted[:, period], -wanted[:, period], capacity[:, period]])
        bounds = [*[(0, None)] * count, (0, 1), (0, None)]
        best = scipy.optimize.linprog([*np.zeros(count), -1, 100 / MEGAWATT], rows, most, bounds=bounds)
        if best.success:
            exchanges[:, period], shares[period] = best.x[:count], best.x[count]
    return shares, exchanges


def _either_side(rows: Floats) -> list[Floats]:
    return [np.pad(sign * rows, ((0, 0), (0, 1))) for sign in (1, -1)]
