"""The welfare problem as a linear program.

It minimises cost for an hour of each period, so the duals of the balance rows are the prices in EUR/MWh. The curves are
kept apart from the other columns, in `CostCurves`, because the solver sees only an approximation of them.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from coupling.auction.model.cost_curves import CostCurves
from coupling.auction.model.loops import MergedBlocks
from coupling.auction.model.orders import BlockColumns, ComplexColumns, StepColumns
from coupling.auction.model.storage import StorageColumns
from coupling.network.builder import Builder, matrix_of
from coupling.network.reserves import network_of
from coupling.session import NONE, Session
from coupling.tables import Floats, Ints, spread, sum_by


@dataclass(frozen=True, eq=False)
class Terms:
    """The costs and bounds, which may change from one solve of the program to the next."""

    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats

    def with_own_limits(self) -> "Terms":
        return replace(self, lower=self.lower.copy(), upper=self.upper.copy())


@dataclass(frozen=True, eq=False)
class Point:
    """An optimum of the program under some terms."""

    terms: Terms
    values: Floats
    accepted: Floats  # MW of each cost curve
    duals: Floats
    welfare: float
    bound: float  # no point within the terms has more welfare


@dataclass(frozen=True, eq=False)
class Priced:
    """A point whose duals make it a valid result. Premiums are the part of the duals beyond the price limits."""

    point: Point
    premiums: Floats

    @property
    def duals_with_premiums(self) -> Floats:
        return self.point.duals + np.pad(self.premiums, (0, len(self.point.duals) - len(self.premiums)))


class Program:
    def __init__(self, given: Session) -> None:
        self.given, self.merged = given, MergedBlocks(given.blocks)
        self.session = session = replace(given, blocks=self.merged.blocks)  # with one block for each loop
        builder = Builder()
        # Supply less demand equals exports, in each zone and period.
        balance = builder.rows(np.zeros((len(session.zones), session.periods)), 0)
        self.balance = slice(0, balance.size)
        self.network = network_of(session, builder, balance)
        self.blocks = BlockColumns(self.merged, builder, balance)
        self.complex = ComplexColumns(session, builder, balance)
        self.steps = StepColumns(session, builder, balance)
        self.storage = StorageColumns(session, builder, balance)
        self.served_rows = self._add_curtailment_floors(builder)
        self.curves = CostCurves(session, self.steps.segment, builder.row_count)

        cost, lower, upper = builder.column_data()
        row_lower, self.row_upper, self.is_lazy, self.is_implied = builder.row_data()
        self.terms = Terms(cost, lower, upper, row_lower)
        self.matrix = builder.matrix()
        self.price_min = np.repeat(session.zones.price_min, session.periods)
        self.price_max = np.repeat(session.zones.price_max, session.periods)

    @cached_property
    def transposed(self) -> sparse.csr_array:
        return self.matrix.T.tocsr()

    @cached_property
    def supply(self) -> sparse.csr_array:
        """Column by column, what one unit adds to each zone and period."""
        return self.matrix[self.balance].T.tocsr()

    @cached_property
    def energy(self) -> Floats:
        """The MW, over all periods, that one unit of each column buys or sells."""
        energy = abs(self.supply).sum(axis=1)
        energy[self.network.columns] = 0
        energy[self.blocks.ratio[self.merged.loops]] = self.session.blocks.volume[self.merged.loops].sum(axis=1)
        return energy

    @cached_property
    def unit_start(self) -> Ints:
        """For each zone and period, the place at which its time unit starts."""
        places = np.arange(self.balance.stop)
        return places - places % np.repeat(self.session.zone_units, self.session.periods)

    @cached_property
    def served(self) -> sparse.csr_array:
        """The price-taking volume accepted, for each side, zone and period."""
        steps = self.steps
        return matrix_of(steps.taker_entry, steps.taker, 1.0, (len(steps.taker_volume), len(self.terms.cost)))

    def net_positions(self, values: Floats) -> Floats:
        return -(self.supply[self.network.columns].T @ values[self.network.columns])

    def prices(self, point: Point) -> Floats:
        """The duals of the balance rows, held to the zones' price limits."""
        return point.duals[self.balance].clip(self.price_min, self.price_max)

    def profits(self, prices: Floats) -> Floats:
        """What one unit of each column earns in an hour."""
        return self.supply @ prices - self.terms.cost

    def reduced_costs(self, duals: Floats, terms: Terms) -> Floats:
        """Signed as welfare is: positive where a column would gain by rising."""
        return self.transposed @ duals - terms.cost

    def welfare(self, values: Floats, accepted: Floats) -> float:
        return -self.session.hours * float(np.sum(self.terms.cost * values) + self.curves.cost(accepted).sum())

    def most_violated(self, violated: Ints, excess: Floats, most: int) -> Ints:
        """The rows worth adding: `most` of a region's in each period, since enforcing those satisfies many others."""
        wanted = np.zeros(len(excess), dtype=np.bool_)
        wanted[violated] = True
        for region, rows in self.network.flow_based_rows:
            order = np.lexsort((-excess[rows] * wanted[rows], region.period))
            rank = np.arange(len(order)) - np.searchsorted(region.period[order], region.period[order])
            wanted[rows[order[rank >= most]]] = False
        return np.flatnonzero(wanted)

    def _add_curtailment_floors(self, builder: Builder) -> Ints:
        """served >= floor. A zone that shares curtailment gets its floor later, for each selection."""
        session, steps = self.session, self.steps
        if not session.has_curtailment_rule:
            return np.full(len(steps.taker_volume), NONE)
        floors = _local_floors(session, steps.taker_volume) * session.zones.keeps_curtailment[:, None]
        rows = builder.rows(np.where(steps.taker_volume > 0, floors.ravel(), -np.inf), np.inf, implied=True)
        builder.put(rows[steps.taker_entry], steps.taker, 1)
        return rows


def _local_floors(session: Session, taker_volume: Floats) -> Floats:
    """Side x zone x period: the price-taking volume that the zone's own curves and merit orders could meet."""
    curves, merit, periods = session.curves, session.merit_orders, session.periods
    size = len(session.zones) * periods
    covered = spread(curves.zone * periods + curves.period, curves.length)
    # Sell orders meet the price-taking buyers, who come first in the table.
    offered = sum_by(
        np.repeat(curves.side < 0, curves.length) * size + covered,
        np.repeat(curves.total(curves.volume), curves.length),
        2 * size,
    )
    units = session.zone_units[merit.zone]
    of_merit = spread((merit.side < 0) * size + merit.zone * periods + merit.period, units)
    offered += sum_by(of_merit, np.repeat(merit.volume * ~merit.pun, units), 2 * size)
    floors = np.minimum(taker_volume, offered).reshape(2, size)
    # A longer curve has one volume throughout, so only the least of its periods is sure to be met.
    if len(covered):
        least = np.minimum.reduceat(floors[:, covered], np.cumsum(curves.length) - curves.length, axis=1)
        for side in range(2):
            np.minimum.at(floors[side], covered, np.repeat(least[side], curves.length))
    return floors.reshape(2, -1, periods)
