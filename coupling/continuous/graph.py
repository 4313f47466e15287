"""The zones and the legs between them. A set of either is a whole number with one bit for each member.

Line n has the legs 2n, forward, and 2n + 1, backward. After the lines, each flow-based region has a leg, its "hop",
for every ordered pair of its zones.
"""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import permutations

import numpy as np
from scipy.sparse.csgraph import shortest_path

from coupling.continuous.market import BorderRules, MarketSetup

Legs = tuple[int, ...]

COST_BITS = 32  # a route's weight is its charge, and below that its cost
REMEMBERED = 20_000  # sets of open legs


def members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def set_of(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in set(numbers))


def legs_of(lines: Iterable[int]) -> int:
    return sum(3 << 2 * line for line in set(lines))


class Graph:
    def __init__(self, market: MarketSetup) -> None:
        lines, self.size = market.network.lines, len(market.network.zones)
        self.ends: list[tuple[int, int]] = []
        self.links: list[str] = []  # the line or region of each leg
        self.rules: list[BorderRules] = []
        for name, start, end in zip(lines.id, lines.from_zone.tolist(), lines.to_zone.tolist(), strict=True):
            self.ends += [(start, end), (end, start)]
            self.links += [name] * 2
            self.rules += [market.of_line(name)] * 2
        self.line_legs = len(self.ends)
        self.hops: list[range] = []  # of each region
        for region in market.network.regions:
            pairs = list(permutations(region.zones.tolist(), 2))
            self.hops.append(range(len(self.ends), len(self.ends) + len(pairs)))
            self.ends += pairs
            self.links += [region.id] * len(pairs)
            self.rules += [market.of_region(region.id)] * len(pairs)
        self.costs = [rules.cost for rules in self.rules]
        self.every_leg = (1 << len(self.ends)) - 1

        self.leaving: list[list[tuple[int, int, int, int]]] = [[] for _ in range(self.size)]
        self.steps: tuple[list[list[tuple[int, int, int]]], ...] = tuple([[] for _ in self.leaving] for _ in range(2))
        direct = np.full((self.size, self.size), np.inf)
        for leg, ((start, end), cost) in enumerate(zip(self.ends, self.costs, strict=True)):
            self.leaving[start].append((1 << leg, leg, end, cost))
            self.steps[True][start].append((1 << leg, 1 << end, end))
            self.steps[False][end].append((1 << leg, 1 << start, start))
            direct[start, end] = min(direct[start, end], cost)
        self.distance: list[list[int]] = np.nan_to_num(shortest_path(direct), posinf=0).astype(int).tolist()
        self.reaches: dict[int, tuple[list[int], list[int]]] = {}
        self.work = 0

    def touching(self, zones: int) -> int:
        return set_of(leg for leg, (start, end) in enumerate(self.ends) if (zones >> start | zones >> end) & 1)

    def within(self, zones: int) -> int:
        return self.every_leg & ~self.touching(~zones)

    def out_of(self, zones: int) -> int:
        return sum(leg for zone in members(zones) for leg, end, _ in self.steps[True][zone] if not zones & end)

    def reach(self, legs: int, zone: int, outward: bool) -> int:
        """The zones that this one can send to over these legs, or else receive from. It is one of them."""
        known = self.reaches.get(legs)
        if known is None:
            if len(self.reaches) == REMEMBERED:
                self.reaches.clear()
            known = self.reaches[legs] = ([0] * self.size, [0] * self.size)
        if not known[outward][zone]:
            sources, sinks = self._spread(legs, zone, False, known[False]), self._spread(legs, zone, True, known[True])
            for peer in members(sources & sinks):  # zones that reach each other reach the same
                known[False][peer], known[True][peer] = sources, sinks
        return known[outward][zone]

    def _spread(self, legs: int, zone: int, outward: bool, known: list[int]) -> int:
        found, queue, steps = 1 << zone, [zone], self.steps[outward]
        for at in queue:
            for leg, bit, other in steps[at]:
                if not found & bit and legs & leg:
                    if known[other]:
                        found |= known[other]
                    else:
                        found |= bit
                        queue.append(other)
        self.work += len(queue)
        return found

    def best_route(self, legs: int, source: int, sink: int, charges: dict[int, int], budget: int) -> Legs | None:
        """Of least charge, then of least cost, then first in the order of the legs. None if all exceed the budget.

        This is A*, guided by the distances of a network with every leg open.
        """
        ahead, leaving, limit = self.distance[sink], self.leaving, (budget + 1) << COST_BITS
        queue: list[tuple[int, Legs, int]] = [(ahead[source], (), source)]
        done = [False] * self.size
        while queue:
            weight, route, at = heappop(queue)
            if at == sink:
                return route
            if done[at]:
                continue
            done[at] = True
            weight -= ahead[at]
            self.work += 1
            for bit, leg, other, cost in leaving[at]:
                if not done[other] and legs & bit:
                    total = weight + cost + ahead[other]
                    if leg in charges and (total := total + (charges[leg] << COST_BITS)) >= limit:
                        continue
                    heappush(queue, (total, (*route, leg), other))
        return None
