"""The zones and the legs between them. A set of either is a whole number with one bit for each member.

Line n has the legs 2n, forward, and 2n + 1, backward. After the lines, each flow-based region has a leg, its "hop",
for every ordered pair of its zones.
"""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import permutations

import numpy as np

from coupling.continuous.market import BorderRules, MarketSetup
from coupling.tables import Floats

Legs = tuple[int, ...]

COST_BITS = 32  # a route's weight is its charge, and below that its cost
UNREACHED = 1 << 100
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
        self.every_zone = (1 << self.size) - 1
        self.neighbours = [set_of(other for _, _, other in steps) for steps in self.steps[True]]
        self.distance = _distances(direct)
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
            sources, _ = self._spread(legs, zone, False, known[False])
            sinks, visited = self._spread(legs, zone, True, known[True])
            inward, onward = known
            for peer in visited:
                if sources >> peer & 1:  # zones that reach each other reach the same
                    inward[peer], onward[peer] = sources, sinks
        return known[outward][zone]

    def _spread(self, legs: int, zone: int, outward: bool, known: list[int]) -> tuple[int, list[int]]:
        """The zones in reach, and those of them that had to be visited."""
        missing, queue, steps, neighbours = self.every_zone ^ 1 << zone, [zone], self.steps[outward], self.neighbours
        for at in queue:
            if neighbours[at] & missing:
                for leg, bit, other in steps[at]:
                    if missing & bit and legs & leg:
                        if known[other]:
                            missing &= ~known[other]
                        else:
                            missing ^= bit
                            queue.append(other)
                if not missing:
                    break
        self.work += len(queue)
        return self.every_zone ^ missing, queue

    def best_route(self, legs: int, source: int, sink: int, charges: dict[int, int], budget: int) -> Legs | None:
        """Of least charge, then of least cost, then first in the order of the legs. None if all exceed the budget.

        This is A*, guided by the distances of a network with every leg open.
        """
        ahead, leaving, limit = self.distance[sink], self.leaving, (budget + 1) << COST_BITS
        queue: list[tuple[int, Legs, int]] = [(ahead[source], (), source)]
        least = [UNREACHED] * self.size  # the weight with which each zone is queued, or -1 once it is done
        while queue:
            weight, route, at = heappop(queue)
            if at == sink:
                return route
            if least[at] < 0:
                continue
            least[at] = -1
            weight -= ahead[at]
            self.work += 1
            for bit, leg, other, cost in leaving[at]:
                total = weight + cost + ahead[other]
                if total <= least[other] and legs & bit:
                    if leg in charges:
                        total += charges[leg] << COST_BITS
                        if total >= limit or total > least[other]:
                            continue
                    least[other] = total
                    heappush(queue, (total, route + (leg,), other))  # noqa: RUF005, as unpacking builds a list
        return None


def _distances(costs: Floats) -> list[list[int]]:
    """By Floyd and Warshall, and 0 where no route leads. Importing SciPy takes longer than a small day's replay."""
    np.fill_diagonal(costs, 0)
    for via in range(len(costs)):
        near = np.flatnonzero(np.isfinite(costs[:, via]))
        costs[near] = np.minimum(costs[near], costs[near, via, None] + costs[via])
    distances: list[list[int]] = np.nan_to_num(costs, posinf=0).astype(int).tolist()
    return distances
