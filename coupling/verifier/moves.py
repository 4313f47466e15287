"""The feasible directions of the network at a solution, called moves.

Every rule that maximises something is a convex problem. So if any change would do better, a small one would.
"""

from collections.abc import Collection
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from coupling.result import Solution
from coupling.session import Region, Session
from coupling.tables import Bools, Floats, Ints
from coupling.verifier import allocations, network, time_units
from coupling.verifier.findings import MEGAWATT

STRIDE = 10.0  # MW: the longest move

Parts = dict[tuple[str, int | str], tuple[sparse.csr_array, Floats]]


class NetworkMoves:
    """The variables, each for every period: what each line sends forward, then backward; then, region by region, its
    zones' positions, or for an intuitive region what each border sends forward, then backward. Last come, for
    each region with long-term allocations, their exchanges and its flow-based share."""

    def __init__(self, session: Session, solution: Solution) -> None:
        self.session, self.solution = session, solution
        lines, each = session.lines, np.eye(len(session.zones))
        sent, capacity = network.each_way(solution.flows), np.stack([lines.forward, lines.backward])
        self.flowing = sent > MEGAWATT / 1000
        start, end, arriving = each[lines.from_zone], each[lines.to_zone], 1 - lines.loss[:, None]
        exports = [start - arriving * end, end - arriving * start]
        up, down = list(capacity.clip(min=0) - sent), list(sent - (-capacity[::-1]).clip(min=0))
        for region, exchanges in network.with_exchanges(session, solution):
            if region.is_intuitive:
                ends = region.zones[region.borders]
                along, is_open = each[ends[:, 0]] - each[ends[:, 1]], session.zones.decoupled[ends].sum(axis=1) == 0
                exports += [along, -along]
                up += [np.broadcast_to(STRIDE * is_open[:, None], exchanges.shape)] * 2
                down += list(network.each_way(exchanges))
            else:
                exports.append(each[region.zones])
                up.append(free := np.full((len(region.zones), session.periods), STRIDE))
                down.append(free)
        self._share: dict[str, int] = {}  # each region's variable
        for region, share, exchanges in allocations.in_use(session, solution):
            exports += [allocations.exports(region).T @ each[region.zones], np.zeros((1, len(each)))]
            up += [region.lta.capacity - exchanges, (1 - share[None]) * _share_in_megawatts(region)]
            down += [exchanges, share[None] * _share_in_megawatts(region)]
            self._share[region.id] = sum(map(len, exports)) - 1
        self._exports = np.concatenate(exports)  # variable x zone, the same in every period
        self.room_up, self.room_down = room(np.concatenate(up).ravel()), room(np.concatenate(down).ravel())
        self.income = -self._exports @ (solution.prices + solution.premiums)
        self.income[: 2 * len(lines)] -= np.tile(lines.tariff, 2)[:, None]

    def closing(self, closed: Bools) -> Floats:
        """The room to rise, with some ways of lines closed: way x line x period."""
        return self.room_up * np.append(~closed, np.ones(self.income.size - closed.size))

    @cached_property
    def exports(self) -> sparse.csr_array:
        return self.each_period(self._exports.T)

    @cached_property
    def flow(self) -> Floats:
        """Line x variable."""
        shape = len(self.session.lines), len(self._exports)
        return np.eye(*shape) - np.eye(*shape, shape[0])

    @cached_property
    def limits(self) -> tuple[sparse.csr_array, Floats]:
        """`rows @ move <= room`."""
        return within_reach(self.parts.values())

    @cached_property
    def parts(self) -> Parts:
        """The limits by their rule, and their side (0 above, 1 below) or region."""
        session, solution, flow = self.session, self.solution, self.flow
        zones, lines, sets = session.zones, session.lines, session.line_sets
        positions, set_flows = solution.net_positions, sets.sign @ solution.flows
        changes = network.flow_changes(session, solution)
        of_sets = self.each_period(sets.sign @ flow)
        both_sides = {
            "net position": (self.exports, zones.net_position_max - positions, positions - zones.net_position_min),
            "cumulative capacity": (of_sets, sets.forward - set_flows, sets.backward + set_flows),
        }
        for rule, what, ramp, change in (
            ("ramp", flow, lines.ramp, changes),
            ("ramp of a line set", sets.sign @ flow, sets.ramp, sets.sign @ changes),
            ("net position ramp", self._exports.T, zones.ramp, network.position_changes(session, solution)),
        ):
            difference = sparse.eye_array(session.periods) - sparse.eye_array(session.periods, k=-1)
            rows = sparse.csr_array(sparse.kron(what, difference))
            both_sides[rule] = rows, ramp[:, None] - change, ramp[:, None] + change
        parts: Parts = {}
        for rule, (rows, up, down) in both_sides.items():
            parts |= {(rule, 0): (rows, up.ravel()), (rule, 1): (-rows, down.ravel())}

        sent = self.each_period(np.eye(2 * len(lines), len(self._exports)))
        for kind, rows, units in (
            ("zone", self.exports, session.zone_units),
            ("line", sent, np.tile(session.line_units, 2)),
        ):
            within = time_units.changes_within(rows, units, session.periods)
            parts["time unit", kind] = within, np.zeros(within.shape[0])
        return parts | self._region_parts()

    def each_period(self, table: Floats) -> sparse.csr_array:
        return sparse.kron(sparse.csr_array(table), sparse.eye_array(self.session.periods), format="csr")

    def _region_parts(self) -> Parts:
        session, solution = self.session, self.solution
        parts: Parts = {}
        offset, in_region = 2 * len(session.lines), network.flow_based_positions(session, solution)
        for region, exchanges in network.with_exchanges(session, solution):
            factors = np.hstack(list(network.exchange_factors(region))) if region.is_intuitive else region.ptdf
            rows = self._rows(factors, offset, region.period)
            if len(region.lta):
                widening = region.margin / _share_in_megawatts(region)[region.period]
                rows -= self._rows(widening[:, None], self._share[region.id], region.period)
            used = network.loading(region, in_region[region.zones], exchanges)
            parts["flow-based constraint", region.id] = rows, allocations.margin(session, solution, region) - used
            if not region.is_intuitive:
                total = self.each_period(np.eye(len(region.zones), len(self._exports), offset).sum(axis=0)[None])
                parts["balance", region.id] = sparse.vstack([total, -total], "csr"), np.zeros(2 * session.periods)
            offset += factors.shape[1]
        for region, share, exchanges in allocations.in_use(session, solution):
            capacity, count, variable = region.lta.capacity, len(region.lta), self._share[region.id]
            narrowing = (capacity / _share_in_megawatts(region)).reshape(-1, 1)
            rows = self.each_period(np.eye(count, len(self._exports), variable - count))
            rows += self._rows(narrowing, variable, np.tile(np.arange(session.periods), count))
            parts["long-term allocation", region.id] = rows, ((1 - share) * capacity - exchanges).ravel()
        return parts

    def _rows(self, factors: Floats, offset: int, period: Ints) -> sparse.csr_array:
        """Each row has its own period, and factors for the variables from `offset` on."""
        row, variable = np.nonzero(factors)
        column = (offset + variable) * self.session.periods + period[row]
        return sparse.csr_array((factors[row, variable], (row, column)), shape=(len(factors), self.income.size))


def _share_in_megawatts(region: Region) -> Floats:
    """By period: the size of the whole share as a variable, so that it moves about as far as the exchanges do."""
    return region.lta.capacity.max(axis=0, initial=10 * STRIDE)


def within_reach(parts: Collection[tuple[sparse.csr_array, Floats]]) -> tuple[sparse.csr_array, Floats]:
    """The rows that a move could break, and the room that they leave."""
    rows, left = sparse.vstack([rows for rows, _ in parts], format="csr"), np.concatenate([x for _, x in parts])
    near = np.flatnonzero(left < STRIDE * abs(rows).sum(axis=1))
    return rows[near], np.where(left < MEGAWATT, 0, left)[near]


def room(megawatts: Floats) -> Floats:
    return np.where(megawatts < MEGAWATT, 0, megawatts).clip(max=STRIDE)


def best_gain(
    gain: Floats, toll: Floats | float, up: Floats, down: Floats, rows: sparse.sparray, left: Floats
) -> float:
    """The most `gain @ move`, less a toll on each MW moved, with `-down <= move <= up` and `rows @ move <= left`."""
    cost, both = np.concatenate([toll - gain, toll + gain]), sparse.hstack([rows, -rows])
    most = np.concatenate([up, down])
    useful, needed = _what_matters(cost, most, sparse.csr_array(both))
    if not useful.any():
        return 0.0
    cost, both, left = cost[useful], sparse.csr_array(both)[needed][:, useful], left[needed]
    bounds = np.column_stack([np.zeros(len(cost)), most[useful]])
    for presolve in (True, False):  # the zero move is always feasible, but presolve can wrongly find otherwise
        if (best := linprog(cost, A_ub=both, b_ub=left, bounds=bounds, options={"presolve": presolve})).success:
            return -float(best.fun)
    return np.inf  # what cannot be checked does not pass


def _what_matters(cost: Floats, most: Floats, rows: sparse.csr_array) -> tuple[Bools, Bools]:
    """The moves that gain or make room for another, and the rows that they could violate. Zero violates none."""
    loads, relieves = rows.maximum(0), (-rows).maximum(0).T
    useful = most > 0
    for _ in range(3):
        needed = loads @ useful > 0
        useful &= (cost < 0) | (relieves @ needed > 0)
    return useful, needed
