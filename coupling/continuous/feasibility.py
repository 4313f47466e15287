"""The most that an order could trade with resting ones, by any flows within all limits: a mixed-integer program.

Its figures are lots, and changes from what is allocated now. A limit that is exceeded may stay so, but get no worse.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np
import scipy

from coupling.continuous.allocation import Allocator
from coupling.continuous.book import BookOrder
from coupling.continuous.constraints import NOISE, Corridor, Domain
from coupling.continuous.graph import Graph, members
from coupling.continuous.intuitive import IntuitiveDomain
from coupling.continuous.market import LOTS

NODES = 200  # of one search. It then gives the best that it has found, the same on every machine

Terms = Mapping[int, float]  # a factor for each variable


class Program:
    def __init__(self) -> None:
        self.variables: list[tuple[float, float, bool]] = []  # the most, the gain, and whether it is whole
        self.rows: list[tuple[Terms, float, float]] = []

    def variable(self, most: float = math.inf, gain: float = 0, *, whole: bool = False) -> int:
        self.variables.append((most, gain, whole))
        return len(self.variables) - 1

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self.rows.append((terms, low, high))

    def allow(self, terms: Terms, down: float, up: float) -> None:
        """A change of so many MW."""
        if terms and min(down, up) < math.inf:
            self.require(terms, -(max(down, 0) + NOISE) * LOTS, (max(up, 0) + NOISE) * LOTS)

    def solved(self) -> list[int]:
        (most, gain, whole), (terms, low, high) = zip(*self.variables, strict=True), zip(*self.rows, strict=True)
        factors, columns = [each for row in terms for each in row.values()], [each for row in terms for each in row]
        starts, optimize = np.cumsum([0, *map(len, terms)]), scipy.optimize
        matrix = scipy.sparse.csr_array((factors, columns, starts), (len(terms), len(most)), dtype=float)
        limits = {"bounds": optimize.Bounds(0, most), "constraints": optimize.LinearConstraint(matrix, low, high)}
        found = optimize.milp(-np.array(gain), integrality=whole, **limits, options={"node_limit": NODES}).x
        return [0] * len(most) if found is None else [round(each) for each in found]


def summed(*parts: tuple[float, Terms]) -> Terms:
    total: defaultdict[int, float] = defaultdict(float)
    for factor, terms in parts:
        for variable, weight in terms.items():
            total[variable] += factor * weight
    return total


class Feasibility:
    def __init__(self, allocator: Allocator) -> None:
        self.allocator, self.capacities = allocator, allocator.capacities
        self.graph = Graph(self.capacities.market)  # its own, so that the engine's count of work stays as it is
        self.hops = sum(domains[0].hops for domains in self.capacities.domains)

    def usable(self, order: BookOrder, period: int) -> int:
        """A hop is never too full to try, since another may relieve what it loads."""
        book, capacities = order.side.book, self.capacities
        legs = capacities.roomy[period] | self.hops
        return legs & capacities.allowed[period] & self.allocator.legs_for(book.first, book.end)

    def within_reach(self, order: BookOrder) -> int:
        zones = -1
        for period in range(order.side.book.first, order.side.book.end):
            zones &= self.graph.reach(self.usable(order, period), order.zone, order.side.sells)
        return zones

    def most(self, order: BookOrder, resting: list[BookOrder], whole: bool) -> list[int]:
        """The lots traded with each resting order."""
        program, way = Program(), 1 if order.side.sells else -1
        trades, sizes = [], [each.left if each.whole else 1 for each in resting]
        exports: defaultdict[int, Counter[int]] = defaultdict(Counter)
        spreads: dict[int, float] = {}
        for each, size in zip(resting, sizes, strict=True):
            trades.append(trade := program.variable(each.shown // size, size, whole=True))
            exports[order.zone][trade] += way * size
            exports[each.zone][trade] -= way * size
            spreads[trade] = (order.price + each.price) * size  # negated, as a buyer's price is
        program.require(dict(zip(trades, sizes, strict=True)), order.left * whole, order.left)

        periods = range(order.side.book.first, order.side.book.end)
        ask = max(order.price if order.side.sells else resting[0].price, 0)
        charges = self.allocator.charges(self.capacities.charged, ask)
        payable = {leg: cents for leg, cents in charges.items() if cents <= -order.price - resting[0].price}
        paid: dict[int, float] = {}
        flows = [self._period(program, order, period, exports, payable, paid) for period in periods]
        program.require(summed((len(periods), spreads), (1, paid)), high=0)
        self._across_periods(program, periods, flows, exports, order.left)
        solved = program.solved()
        return [solved[trade] * size for trade, size in zip(trades, sizes, strict=True)]

    def _period(
        self,
        program: Program,
        order: BookOrder,
        period: int,
        exports: Mapping[int, Terms],
        payable: dict[int, int],
        paid: dict[int, float],
    ) -> dict[int, Terms]:
        """Balances every zone, and returns each line's flow at its sending end. Adds the charges to `paid`."""
        capacities, graph = self.capacities, self.graph
        balance: list[dict[int, float]] = [dict(summed((-1, exports.get(zone, {})))) for zone in range(graph.size)]
        flows: defaultdict[int, dict[int, float]] = defaultdict(dict)
        hops: dict[int, int] = {}
        for leg in members(self.usable(order, period)):
            if leg >= graph.line_legs:
                parts = [hops.setdefault(leg, program.variable(order.left))]
            else:
                room = free = capacities.room[period][leg]
                if capacities.charged >> leg & 1:
                    free = min(max(capacities.netting_room(leg, period, period + 1), 0), room)
                parts = [program.variable(min(free, order.left))]
                if leg in payable:
                    parts.append(program.variable(min(room - free, order.left)))
                    paid[parts[-1]] = payable[leg]
                flows[leg // 2] |= dict.fromkeys(parts, (-1) ** (leg % 2) / capacities.arrives[leg // 2])
            for zone, sign in zip(graph.ends[leg], (1, -1), strict=True):
                balance[zone] |= dict.fromkeys(parts, sign)
        for terms in filter(None, balance):
            program.require(terms, 0, 0)
        for domains in capacities.domains:
            _keep_margins(program, domains[period], {leg: hops[leg] for leg in members(domains[0].hops) if leg in hops})
        return dict(flows)

    def _across_periods(
        self, program: Program, periods: range, flows: list[dict[int, Terms]], exports: Mapping[int, Terms], lots: int
    ) -> None:
        capacities, stable = self.capacities, self.capacities.stable

        def figures(signs: Mapping[int, float]) -> list[Terms]:
            return [summed(*((sign, each.get(line, {})) for line, sign in signs.items())) for each in flows]

        sums: defaultdict[Corridor, dict[int, float]] = defaultdict(dict)
        for line, corridors in enumerate(capacities.of_line):
            for corridor, sign in corridors:
                sums[corridor][line] = sign
        for corridor, signs in sums.items():
            _keep_within(program, corridor, periods, figures(signs))
        for zone, corridor in capacities.of_zone.items():
            _keep_within(program, corridor, periods, [exports.get(zone, {})] * len(periods))
        for step, legs in self.allocator.steps.items():
            for line in (leg // 2 for leg in members(legs) if step > 1 and leg < self.graph.line_legs and leg % 2):
                each = figures({line: 1})
                for at in (at for at in range(1, len(periods)) if periods[at] % step):
                    program.allow(summed((1, each[at]), (-1, each[at - 1])), 0, 0)
        if stable:
            for limit in stable.limits:
                of_zone = [exports.get(limit.number, {})] * len(periods)
                for period, terms in zip(
                    periods, of_zone if limit.kind == "zone" else figures(limit.signs), strict=True
                ):
                    _keep_stable(program, terms, stable.level(limit, period) * LOTS, limit.minimum * LOTS, lots)


def _keep_within(program: Program, corridor: Corridor, periods: range, changes: list[Terms]) -> None:
    for period, terms in zip(periods, changes, strict=True):
        level = corridor.level[period]
        program.allow(terms, level - corridor.low[period], corridor.high[period] - level)
    edges = range(periods.start, min(periods.stop + 1, len(corridor.level)))
    for period, before, after in zip(edges, [{}, *changes], [*changes, {}], strict=False):
        rise = corridor.rise(period)
        program.allow(summed((1, after), (-1, before)), corridor.ramp + rise, corridor.ramp - rise)


def _keep_stable(program: Program, terms: Terms, level: float, minimum: float, lots: int) -> None:
    """The figure stays as it is, or ends at zero, or at least at its minimum one way or the other."""
    if not terms:
        return
    far = lots * sum(map(abs, terms.values()))
    spans = [(0, 0), (-level, -level), (minimum - level, far), (-far, -minimum - level)]
    choices = {program.variable(1, whole=True): span for span in spans if span[0] <= span[1]}
    program.require(dict.fromkeys(choices, 1), 1, 1)
    program.require({**terms, **{choice: -low for choice, (low, _) in choices.items()}}, low=0)
    program.require({**terms, **{choice: -high for choice, (_, high) in choices.items()}}, high=0)


def _keep_margins(program: Program, domain: Domain, hops: dict[int, int]) -> None:
    """`hops` has the variable of each that is not closed."""
    variables, loads = [], []
    for leg, variable in hops.items():
        start, end = domain.pairs[leg - domain.first_hop].tolist()
        load = domain.ptdf[:, start] - domain.ptdf[:, end]
        if isinstance(domain, IntuitiveDomain):
            if (start, end) not in domain.border_of:
                program.require({variable: 1}, high=0)
                continue
            border, way = domain.border_of[start, end]
            if domain.intuitive[border]:
                # The part that lessens the exchange also takes back its load.
                netting = program.variable(max(-way * domain.exchange(border) * LOTS, 0))
                program.require({netting: 1, variable: -1}, high=0)
                variables.append(netting)
                loads.append(-abs(load))
                load = np.maximum(load, 0)
        variables.append(variable)
        loads.append(load)
    for row, margin in zip(np.array(loads).T.tolist(), domain.margin.tolist(), strict=False):
        program.allow(dict(zip(variables, row, strict=True)), math.inf, margin)
