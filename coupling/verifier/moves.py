"""The feasible directions of the network at a solution, called moves.

Every rule that maximises something is a convex problem. So if any change would do better, a small one would.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import TypeAlias

import numpy as np
import scipy

from coupling.result import Solution
from coupling.session import Region, Session
from coupling.tables import Bools, Floats, Ints
from coupling.verifier import allocations, network, time_units
from coupling.verifier.directions import STRIDE, room
from coupling.verifier.findings import MEGAWATT

Parts: TypeAlias = "dict[tuple[str, int | str], tuple[scipy.sparse.csr_array, Floats]]"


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
    def hour(self) -> Ints:
        """In which each variable lies."""
        return np.tile(np.arange(self.session.periods) * self.session.mtu_minutes // 60, len(self.income))

    @cached_property
    def unit(self) -> Ints:
        """A number for each variable. A line's have the same one within each of its time units."""
        units = np.ones(len(self.income), dtype=np.int64)
        units[: 2 * len(self.session.lines)] = np.tile(self.session.line_units, 2)
        return time_units.starts(units, self.session.periods).cumsum() - 1

    @cached_property
    def exports(self) -> scipy.sparse.csr_array:
        return self.each_period(self._exports.T)

    @cached_property
    def flow(self) -> Floats:
        """Line x variable."""
        shape = len(self.session.lines), len(self._exports)
        return np.eye(*shape) - np.eye(*shape, shape[0])

    @cached_property
    def limits(self) -> tuple[scipy.sparse.csr_array, Floats]:
        """`rows @ move <= room`, for a move that keeps to `unit`."""
        return stacked(self.parts.values())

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
            rows = self.each_period(what) - in_each_period(what, session.periods, lag=1)
            both_sides[rule] = rows, ramp[:, None] - change, ramp[:, None] + change
        parts: Parts = {}
        for rule, (rows, up, down) in both_sides.items():
            parts |= {(rule, 0): (rows, up.ravel()), (rule, 1): (-rows, down.ravel())}

        within = time_units.changes_within(self.exports, session.zone_units, session.periods)
        parts["time unit", "zone"] = within, np.zeros(within.shape[0])
        return parts | self._region_parts()

    def each_period(self, table: Floats) -> scipy.sparse.csr_array:
        return in_each_period(table, self.session.periods)

    def _region_parts(self) -> Parts:
        session, solution = self.session, self.solution
        parts: Parts = {}
        offset, in_region = 2 * len(session.lines), network.flow_based_positions(session, solution)
        for region, exchanges in network.with_exchanges(session, solution):
            factors = network.exchange_factors(region) if region.is_intuitive else region.ptdf
            rows = self._rows(factors, offset, region.period)
            if len(region.lta):
                widening = region.margin / _share_in_megawatts(region)[region.period]
                rows -= self._rows(widening[:, None], self._share[region.id], region.period)
            used = network.loading(region, in_region[region.zones], exchanges)
            parts["flow-based constraint", region.id] = rows, allocations.margin(session, solution, region) - used
            if not region.is_intuitive:
                total = self.each_period(np.eye(len(region.zones), len(self._exports), offset).sum(axis=0)[None])
                parts["balance", region.id] = scipy.sparse.vstack([total, -total], "csr"), np.zeros(2 * session.periods)
            offset += factors.shape[1]
        for region, share, exchanges in allocations.in_use(session, solution):
            capacity, count, variable = region.lta.capacity, len(region.lta), self._share[region.id]
            narrowing = (capacity / _share_in_megawatts(region)).reshape(-1, 1)
            rows = self.each_period(np.eye(count, len(self._exports), variable - count))
            rows += self._rows(narrowing, variable, np.tile(np.arange(session.periods), count))
            parts["long-term allocation", region.id] = rows, ((1 - share) * capacity - exchanges).ravel()
        return parts

    def _rows(self, factors: Floats, offset: int, period: Ints) -> scipy.sparse.csr_array:
        """Each row has its own period, and factors for the variables from `offset` on."""
        count, width = factors.shape
        column = (offset + np.arange(width)) * self.session.periods + period[:, None]
        entries = factors.ravel(), column.ravel(), np.arange(count + 1) * width
        return scipy.sparse.csr_array(entries, shape=(count, self.income.size))


def in_each_period(table: Floats | scipy.sparse.csr_array, periods: int, lag: int = 0) -> scipy.sparse.csr_array:
    """A table of entry x variable, as rows for each period on the variables of that period less the `lag`."""
    row, variable = table.nonzero()
    values = np.repeat(table[row, variable] if len(row) else np.zeros(0), periods - lag)
    period = np.arange(lag, periods)
    places = (row[:, None] * periods + period).ravel(), (variable[:, None] * periods + period - lag).ravel()
    return scipy.sparse.csr_array((values, places), shape=(table.shape[0] * periods, table.shape[1] * periods))


def _share_in_megawatts(region: Region) -> Floats:
    """By period: the size of the whole share as a variable, so that it moves about as far as the exchanges do."""
    return region.lta.capacity.max(axis=0, initial=10 * STRIDE)


def stacked(parts: Collection[tuple[scipy.sparse.csr_array, Floats]]) -> tuple[scipy.sparse.csr_array, Floats]:
    """All the rows, and the room that they leave."""
    rows, left = scipy.sparse.vstack([rows for rows, _ in parts], format="csr"), np.concatenate([x for _, x in parts])
    return rows, np.where(left < MEGAWATT, 0, left)
