"""Scheduled exchanges between bidding zones, scheduling areas and NEMO trading hubs.

See docs/internals/algorithm.md.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Literal

import numpy as np

from coupling.reports.trades import by_period, trades
from coupling.result import Solution
from coupling.session import BUY, NONE, SELL, Region, Session
from coupling.tables import Floats
from coupling.verifier import allocations

Pairs = list[tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Exchange:
    """MW by period, positive from `start` to `end`. What leaves the one and arrives at the other differ by the loss."""

    kind: Literal["line", "region", "lta", "internal"]
    link: str  # the line, the flow-based region, or the zone or area within which it runs
    start: str
    end: str
    leaving: Floats
    arriving: Floats


@dataclass(frozen=True, eq=False)
class HubVolumes:
    """MW by period. A zone that declares no hubs is its own hub and scheduling area."""

    hub: str
    nemo: str
    area: str
    zone: str
    sold: Floats
    bought: Floats
    unsold: Floats
    unbought: Floats

    @property
    def net_position(self) -> Floats:
        return self.sold - self.bought


@dataclass(frozen=True, eq=False)
class Level:
    """Zones, areas or hubs: the multilateral exchanges, which are their net positions, and the bilateral ones."""

    net_positions: dict[str, Floats]
    exchanges: list[Exchange]


def scheduled_exchanges(session: Session, solution: Solution) -> dict[str, Level]:
    """The levels `zones`, `areas` and `hubs`. Each divides the exchanges of the one above."""
    zones = Level(dict(zip(session.zones.id, solution.net_positions, strict=True)), zone_exchanges(session, solution))
    return levels_below(session, zones, hub_volumes(session, solution))


def levels_below(session: Session, zones: Level, hubs: list[HubVolumes]) -> dict[str, Level]:
    lines = session.lines
    areas_of: defaultdict[str, list[str]] = defaultdict(list)
    hubs_of: defaultdict[str, list[str]] = defaultdict(list)
    area_positions: defaultdict[str, Floats] = defaultdict(lambda: np.zeros(session.periods))
    for hub in sorted(hubs, key=lambda hub: (hub.area, hub.hub)):
        if hub.area not in areas_of[hub.zone]:
            areas_of[hub.zone].append(hub.area)
        hubs_of[hub.area].append(hub.hub)
        area_positions[hub.area] += hub.net_position
    landing = dict(zip(lines.id, zip(lines.from_area, lines.to_area, strict=True), strict=True))
    nemo = {hub.hub: hub.nemo for hub in hubs}

    def area_pairs(exchange: Exchange) -> Pairs:
        start, end = landing[exchange.link] if exchange.kind == "line" else (None, None)
        return list(product([start] if start else areas_of[exchange.start], [end] if end else areas_of[exchange.end]))

    def hub_pairs(exchange: Exchange) -> Pairs:
        """A NEMO that is on both sides ships to itself."""
        pairs = list(product(hubs_of[exchange.start], hubs_of[exchange.end]))
        return [(start, end) for start, end in pairs if nemo[start] == nemo[end]] or pairs

    areas = _divide([(each, area_pairs(each)) for each in zones.exchanges], areas_of, dict(area_positions))
    hub_positions = {hub.hub: hub.net_position for hub in hubs}
    return {
        "zones": zones,
        "areas": areas,
        "hubs": _divide([(each, hub_pairs(each)) for each in areas.exchanges], hubs_of, hub_positions),
    }


def hub_volumes(session: Session, solution: Solution) -> list[HubVolumes]:
    table, hubs, zones = trades(session, solution), session.hubs, session.zones.id
    key, count = np.where(table.hub == NONE, len(hubs) + table.zone, table.hub), len(hubs) + len(zones)
    figures = [
        by_period(session, table, key, count, volume * (table.side == side))
        for volume in (table.accepted, table.offered - table.accepted)
        for side in (SELL, BUY)
    ]
    names = [(hubs.id[hub], hubs.nemo[hub], hubs.area[hub], zones[hubs.zone[hub]]) for hub in range(len(hubs))]
    names += [(zone,) * 4 for zone in zones]
    listed = np.setdiff1d(np.arange(count), len(hubs) + hubs.zone)
    return [HubVolumes(*names[hub], *(figure[hub] for figure in figures)) for hub in listed]


def zone_exchanges(session: Session, solution: Solution) -> list[Exchange]:
    """One for each line, in the session's order, then one for each border of each flow-based region.

    A plain region's exchanges give its whole positions. An intuitive region's long-term allocations have their own.
    """
    lines, ids = session.lines, session.zones.id
    leaving, arriving = _line_ends(session, solution)
    exchanges = [
        Exchange("line", name, ids[lines.from_zone[line]], ids[lines.to_zone[line]], leaving[line], arriving[line])
        for line, name in enumerate(lines.id)
    ]
    allocated = [
        Exchange("lta", region.id, ids[start], ids[end], volume, volume)
        for region, _, volumes in allocations.in_use(session, solution)
        if region.is_intuitive
        for (start, end), volume in zip(region.zones[region.lta.ends], volumes, strict=True)
    ]
    return [*exchanges, *_region_exchanges(session, solution), *allocated]


def region_positions(session: Session, solution: Solution) -> Floats:
    """Zone x period: what each zone exports within its flow-based region."""
    (leaving, arriving), positions = _line_ends(session, solution), solution.net_positions.copy()
    np.subtract.at(positions, session.lines.from_zone, leaving)
    np.add.at(positions, session.lines.to_zone, arriving)
    return positions


def _line_ends(session: Session, solution: Solution) -> tuple[Floats, Floats]:
    flows, after_loss = solution.flows, solution.flows * (1 - session.lines.loss[:, None])
    return np.where(flows > 0, flows, after_loss), np.where(flows > 0, after_loss, flows)


def _region_exchanges(session: Session, solution: Solution) -> Iterator[Exchange]:
    ids, positions, cleared = session.zones.id, region_positions(session, solution), iter(solution.exchanges)
    for region in session.regions:
        ends = region.zones[region.borders]
        if region.is_intuitive:
            volumes = [next(cleared) for _ in ends]
        else:
            volumes = list(least_exchanges(session, region, positions))
        for (start, end), volume in zip(ends, volumes, strict=True):
            yield Exchange("region", region.id, ids[start], ids[end], volume, volume)


def least_exchanges(session: Session, region: Region, positions: Floats) -> Floats:
    """Border x period: in a plain region, the exchanges with the least sum of squares that give the positions."""
    each, is_open = np.eye(len(region.zones)), ~session.zones.decoupled[region.zones[region.borders]].any(axis=1)
    exports = (each[region.borders[:, 0]] - each[region.borders[:, 1]]).T * is_open
    return np.asarray(np.linalg.lstsq(exports, positions[region.zones])[0], dtype=np.float64)


def _divide(above: list[tuple[Exchange, Pairs]], parts_of: dict[str, list[str]], positions: dict[str, Floats]) -> Level:
    """Share each exchange equally among its pairs. The parts of one whole settle the rest, in least squares."""
    exchanges, left = [], {name: position.copy() for name, position in positions.items()}
    for whole, pairs in above:
        leaving, arriving = whole.leaving / len(pairs), whole.arriving / len(pairs)
        for start, end in pairs:
            exchanges.append(replace(whole, start=start, end=end, leaving=leaving, arriving=arriving))
            left[start] -= leaving
            left[end] += arriving
    for name, parts in parts_of.items():
        for start, end in combinations(parts, 2):
            volume = (left[start] - left[end]) / len(parts)
            exchanges.append(Exchange("internal", name, start, end, volume, volume))
    return Level(positions, exchanges)
