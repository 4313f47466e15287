"""What is allocated and what is left, in each period. Periods count from 0, and a span is `first` to `end` - 1."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from coupling.continuous.constraints import NO_EFFECT, PLENTY, Corridor, Domain, Hops, whole_lots
from coupling.continuous.graph import Graph, Legs, legs_of, set_of
from coupling.continuous.intuitive import IntuitiveDomain
from coupling.continuous.market import LOTS, MarketSetup
from coupling.continuous.stable_flows import StableFlows
from coupling.decoupling import closed_lines
from coupling.tables import Floats


@dataclass(frozen=True, slots=True)
class Route:
    """Legs, and what a lot sent over them does. The last item of a corridor or region is the leg that it limits."""

    legs: int
    size: int
    lines: Legs
    charged: Legs
    corridors: tuple[tuple[Corridor, float, int], ...]
    regions: tuple[tuple[list[Domain], Hops, int], ...]


class Capacities:
    """A line's `room` is in lots that arrive. Its capacities, nominations and ramps are MW at the sending end."""

    def __init__(self, market: MarketSetup, graph: Graph) -> None:
        network, lines = market.network, market.network.lines
        self.market, self.network, self.graph, self.periods = market, network, graph, range(network.periods)
        self.forward, self.backward, self.nominated = (
            lines.forward.copy(),
            lines.backward.copy(),
            lines.nominated.copy(),
        )
        self.auctioned = np.zeros_like(self.forward)
        self.arrives: list[float] = (1 - lines.loss).tolist()
        self.charged = legs_of(np.flatnonzero((lines.loss > 0) | (lines.tariff > 0)).tolist())

        self.limit = [[0] * graph.line_legs for _ in self.periods]  # the room before any continuous allocation
        self.room = [[0] * graph.line_legs for _ in self.periods]
        self.netting_ends = [[0] * graph.line_legs for _ in self.periods]  # the room at which the line's flow is zero
        self.roomy = [0 for _ in self.periods]
        self.netting = [0 for _ in self.periods]  # charged legs that lead against their line's flow
        self.closures: list[dict[Hashable, int]] = [{} for _ in self.periods]
        self.allowed = [graph.every_leg for _ in self.periods]
        self.open = [0 for _ in self.periods]  # those that have room and are not closed
        self.changed: set[int] = set()

        self.stable = StableFlows.of(self)
        self._add_corridors()
        self._add_domains()
        for period in self.periods:
            for line in range(len(lines)):
                self._refresh_line(line, period)
        alone = graph.touching(set_of(np.flatnonzero(network.zones.decoupled).tolist()))
        self.close("decoupled", alone | legs_of(np.flatnonzero(closed_lines(network)).tolist()), self.periods)

    def _add_corridors(self) -> None:
        zones, lines, sets = self.network.zones, self.network.lines, self.network.line_sets
        nothing, endless = np.zeros(len(self.periods)), np.full(len(self.periods), np.inf)

        def corridor(low: Floats, high: Floats, ramp: float, previous: float, nominated: Floats) -> Corridor:
            return Corridor(
                low.tolist(), high.tolist(), float(ramp), float(previous), nominated.tolist(), nothing.tolist()
            )

        self.of_zone: dict[int, Corridor] = {}
        for zone, (low, high) in enumerate(zip(zones.net_position_min, zones.net_position_max, strict=True)):
            if np.isfinite([*low, *high, zones.ramp[zone]]).any() or (self.stable and zone in self.stable.of_zone):
                self.of_zone[zone] = corridor(low, high, zones.ramp[zone], zones.previous_net_position[zone], nothing)

        self.of_line: list[list[tuple[Corridor, float]]] = [[] for _ in lines.id]
        for line in np.flatnonzero(np.isfinite(lines.ramp)):
            ramped = corridor(-endless, endless, lines.ramp[line], lines.previous_flow[line], lines.nominated[line])
            self.of_line[line].append((ramped, 1.0))
        self.of_set: list[Corridor] = []
        for sign, forward, backward, ramp in zip(sets.sign, sets.forward, sets.backward, sets.ramp, strict=True):
            self.of_set.append(corridor(-backward, forward, ramp, sign @ lines.previous_flow, sign @ lines.nominated))
            for line in np.flatnonzero(sign):
                self.of_line[line].append((self.of_set[-1], float(sign[line])))

    def _add_domains(self) -> None:
        self.domains: list[list[Domain]] = []
        for number, (region, hops) in enumerate(zip(self.network.regions, self.graph.hops, strict=True)):
            counted = region.existing_positions * region.zero_balanced
            kind = IntuitiveDomain if region.is_intuitive else Domain
            self.domains.append([kind(hops, region, counted[:, period]) for period in self.periods])
            for period in self.periods:
                rows = region.period == period
                self.set_constraints(number, period, region.ram[rows], region.ptdf[rows])

    def route(self, legs: Legs) -> Route:
        lines = tuple([leg for leg in legs if leg < self.graph.line_legs])
        weights: defaultdict[Corridor, dict[int, float]] = defaultdict(dict)
        for leg in lines:
            for corridor, sign in self.of_line[leg // 2]:
                weights[corridor][leg] = (-sign if leg % 2 else sign) / LOTS / self.arrives[leg // 2]
        corridors = [
            (corridor, total, next(leg for leg, weight in by_leg.items() if weight * total > 0))
            for corridor, by_leg in weights.items()
            if abs(total := sum(by_leg.values())) > NO_EFFECT
        ]
        regions = [
            (domains, tuple((*domains[0].pairs[leg - hops.start].tolist(),) for leg in taken), taken[-1])
            for domains, hops in zip(self.domains, self.graph.hops, strict=True)
            if (taken := [leg for leg in legs if leg in hops])
        ]
        charged = tuple(leg for leg in lines if self.charged >> leg & 1)
        return Route(set_of(legs), len(legs), lines, charged, tuple(corridors), tuple(regions))

    def room_on(self, route: Route, first: int, end: int, lots: int) -> tuple[int, int]:
        """How many of these lots fit on a route whose legs are open, and the limiting legs if none does."""
        for room in self.room[first:end]:
            for leg in route.lines:
                if room[leg] < lots:
                    lots = room[leg]
        blamed = 0
        for corridor, weight, leg in route.corridors:
            fits = corridor.room(weight, first, end)
            lots, blamed = min(lots, fits), blamed if fits else blamed | 1 << leg
        for domains, hops, leg in route.regions:
            fits = min(domain.room(hops) for domain in domains[first:end])
            lots, blamed = min(lots, fits), blamed if fits else blamed | 1 << leg
        return lots, blamed

    def netting_room(self, leg: int, first: int, end: int) -> int:
        return min(self.room[period][leg] - self.netting_ends[period][leg] for period in range(first, end))

    def zone_room(self, source: int, sink: int, first: int, end: int) -> int:
        ends = ((self.of_zone.get(source), 1 / LOTS), (self.of_zone.get(sink), -1 / LOTS))
        return min((corridor.room(weight, first, end) for corridor, weight in ends if corridor), default=PLENTY)

    def allocate(self, route: Route, first: int, end: int, lots: int) -> None:
        """Negative lots undo an allocation. A flow frees as much capacity in the other direction."""
        size = abs(lots)
        for period in range(first, end):
            room, roomy = self.room[period], self.roomy[period]
            for leg in route.lines:
                back = leg ^ 1
                ahead = room[leg] = room[leg] - lots
                behind = room[back] = room[back] + lots
                if ahead <= size and (ahead > 0) != (ahead + lots > 0):
                    roomy ^= 1 << leg
                if behind <= size and (behind > 0) != (behind - lots > 0):
                    roomy ^= 1 << back
            for leg in route.charged:
                self._refresh_netting(leg // 2, period)
            for domains, hops, _ in route.regions:
                domains[period].add(hops, lots)
                roomy = roomy & ~domains[period].hops | domains[period].open_hops()
            if roomy != self.roomy[period]:
                self.roomy[period], self.open[period] = roomy, roomy & self.allowed[period]
        for corridor, weight, _ in route.corridors:
            corridor.add(weight * lots, first, end)

    def move_positions(self, source: int, sink: int, first: int, end: int, lots: int) -> None:
        for zone, change in ((source, lots / LOTS), (sink, -lots / LOTS)):
            if zone in self.of_zone:
                self.of_zone[zone].add(change, first, end)

    def close(self, reason: Hashable, legs: int, periods: range) -> None:
        """Closes these legs in place of those that were closed for the same reason."""
        for period in periods:
            self.closures[period][reason] = legs
            self.allowed[period] = self.graph.every_leg
            for closed in self.closures[period].values():
                self.allowed[period] &= ~closed
            self._refresh(period)

    def set_value(self, name: str, line: int, period: int, megawatts: float) -> None:
        """`name` is forward, backward or nominated."""
        values = getattr(self, name)
        if name == "nominated":
            for corridor, sign in self.of_line[line]:
                corridor.nominated[period] += sign * (megawatts - float(values[line, period]))
        values[line, period] = megawatts
        self._refresh_line(line, period)

    def set_constraints(self, region: int, period: int, ram: Floats, ptdf: Floats) -> None:
        self.domains[region][period].set_constraints(ram, ptdf)
        self._refresh_domain(self.domains[region][period], period)

    def add_auction(self, flows: Floats, net_positions: Floats, region_positions: Floats, exchanges: Floats) -> None:
        """`exchanges` are those on the borders of the intuitive regions, end to end."""
        ends = np.cumsum([len(region.borders) * region.is_intuitive for region in self.network.regions], dtype=np.int64)
        by_region = np.split(exchanges.reshape(-1, len(self.periods)), ends)
        self.auctioned += flows
        for period in self.periods:
            for line, flow in enumerate(flows[:, period].tolist()):
                for corridor, sign in self.of_line[line]:
                    corridor.level[period] += sign * flow
                self._refresh_line(line, period)
            for zone, corridor in self.of_zone.items():
                corridor.level[period] += float(net_positions[zone, period])
            for region, domains, own in zip(self.network.regions, self.domains, by_region, strict=False):
                domains[period].shift(region_positions[region.zones, period], own[:, period])
                self._refresh_domain(domains[period], period)

    def arriving(self) -> Floats:
        """Line x period: the MW allocated continuously, by trades and explicitly, where they arrive."""
        return (np.array(self.limit) - np.array(self.room))[:, ::2].T / LOTS

    def sent(self) -> Floats:
        """Line x period: all that counts against the capacities, in MW at the sending end."""
        return self.arriving() / np.array(self.arrives)[:, None] + self.auctioned

    def _refresh_line(self, line: int, period: int) -> None:
        limit, room, auctioned = self.limit[period], self.room[period], self.auctioned.item(line, period)
        for leg, way, capacity in ((2 * line, 1, self.forward), (2 * line + 1, -1, self.backward)):
            lots = whole_lots((capacity.item(line, period) - way * auctioned) * self.arrives[line])
            room[leg], limit[leg] = room[leg] + lots - limit[leg], lots
            against = -way * (auctioned + self.nominated.item(line, period)) * self.arrives[line]
            self.netting_ends[period][leg] = lots - whole_lots(against)
            self.roomy[period] = self.roomy[period] & ~(1 << leg) | (room[leg] > 0) << leg
        if self.charged >> 2 * line & 1:
            self._refresh_netting(line, period)
        self._refresh(period)

    def _refresh_netting(self, line: int, period: int) -> None:
        room, ends, leg = self.room[period], self.netting_ends[period], 2 * line
        ways = (room[leg] > ends[leg]) | (room[leg + 1] > ends[leg + 1]) << 1
        self.netting[period] = self.netting[period] & ~(3 << leg) | ways << leg

    def _refresh_domain(self, domain: Domain, period: int) -> None:
        self.roomy[period] = self.roomy[period] & ~domain.hops | domain.open_hops()
        self._refresh(period)

    def _refresh(self, period: int) -> None:
        self.open[period] = self.roomy[period] & self.allowed[period]
        self.changed.add(period)
