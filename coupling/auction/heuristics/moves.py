"""The neighbourhood of a selection, and a forecast of what any set of moves in it would do.

A *move* rejects an order with its descendants, or accepts one with its profitable descendants in place of the rest of
its group. The response of prices is linearised. So welfare is quadratic in the moves, and each condition is linear.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy import sparse

from coupling.auction.effort import FactorSizes
from coupling.auction.heuristics.price_response import price_response
from coupling.auction.model.binaries import ZERO, Binaries
from coupling.auction.model.program import Point
from coupling.network.builder import matrix_of
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints

WAIVED = 1e9  # EUR: the big M that relaxes an inactive order's condition
ROUNDING = 1e-5  # EUR/MWh


@dataclass(frozen=True, eq=False)
class Forecast:
    """Money is EUR for an hour of each period. At most one move may be made in each `component` of linked orders."""

    order: Ints  # that each move is about
    zone: Ints
    changes: sparse.csr_array  # move x order, of the ratios
    component: Ints
    gain: Floats  # of each move at the current prices
    interaction: Floats  # move x move: the gain that one takes from the other
    slack: Floats  # by which each watched order meets its condition
    by_prices: Floats  # move x watched order: what it adds to that slack through the prices,
    by_selection: Floats  # and by changing which orders are active
    rejection: Ints  # for each watched order, the move that rejects it, or NONE
    size: Floats  # of each watched order, in MW over all periods
    factors: FactorSizes  # for the count of effort

    def scaled(self, factors: Floats) -> "Forecast":
        """With each move's effect on prices multiplied by its factor."""
        interaction = self.interaction * np.sqrt(np.outer(factors, factors))
        return replace(self, interaction=interaction, by_prices=self.by_prices * factors[:, None])


class Moves:
    def __init__(self, binaries: Binaries) -> None:
        self.binaries, self.program = binaries, binaries.program
        session, count = binaries.program.session, binaries.order_count
        self._zone, self._parent, group = binaries.zone, binaries.parent, binaries.group
        self._families = binaries.families
        self._is_grouped = group != NONE
        member, child = np.flatnonzero(self._is_grouped), np.flatnonzero(self._parent != NONE)
        self._groups = matrix_of(member, group[member], 1.0, (count, len(session.blocks.group_names)))
        links = matrix_of(child, self._parent[child], 1.0, (count, count))
        ties = sparse.block_array([[links, self._groups], [self._groups.T, None]])
        self._component = scipy.sparse.csgraph.connected_components(ties, directed=False)[1][:count]

    def forecast(self, point: Point, root_duals: Floats, safety: Floats, most: int, is_far: bool) -> Forecast:
        """For the `most` moves that cost least for their impact. An order that enters or loses must clear `safety`."""
        binaries = self.binaries
        ratio = point.values[binaries.columns]
        active = ratio > ZERO
        volumes, profit, excess = self._offers(point, active)
        response, factors = price_response(self.program, point, root_duals, is_far)
        own = (volumes**2 * np.einsum("ztz->zt", response)[self._zone]).sum(axis=1).clip(min=ZERO)

        families = self._families_if_active(ratio, profit, own)
        changes = self._changes(families, active)
        gain, size = changes @ profit, binaries.energy.clip(min=ZERO)
        # A divisible order's ratio falls before it loses money.
        level = families.diagonal()
        slack = families @ profit + excess + level * own * (level - binaries.least).clip(min=0) + ROUNDING * size
        fails = active & (slack < 0)
        slack -= safety * (fails | ~active)

        may_move = active | (self._parent == NONE) | (ratio[self._parent] > 1 - ZERO)
        may_move &= self.program.terms.upper[binaries.columns] > 0
        cost_ratio = np.where(fails, -np.inf, _per_impact(-gain, changes, own))
        order = _least(cost_ratio, may_move, most)
        changes = changes[order]
        tightest = _least(_per_impact(slack, families, own), active, most)
        watched = np.union1d(tightest, changes.indices[changes.data > 0])

        moved = np.unique(changes.indices)
        fall = response.astype(np.float32)[:, :, self._zone[moved]] * volumes[moved].T.astype(np.float32)
        fall = fall.reshape(self.program.balance.stop, len(moved))
        supply, of_moved = self._supply(volumes), changes[:, moved]
        interaction = of_moved @ ((changes @ supply).astype(np.float32) @ fall).T
        by_prices = -(of_moved @ ((families[watched] @ supply).astype(np.float32) @ fall).T)
        in_family = (changes * profit) @ self._families[watched].T * active[watched]
        by_selection = (in_family - WAIVED * changes[:, watched].sign()).toarray()
        rejection = np.full(len(ratio), NONE)
        rejection[order] = np.where(active[order], np.arange(len(order)), NONE)
        return Forecast(
            order,
            self._zone[order],
            changes,
            self._component[order],
            gain[order],
            (interaction + interaction.T) / 2,
            (slack + WAIVED * ~active)[watched],
            by_prices,
            by_selection,
            rejection[watched],
            size[watched],
            factors,
        )

    def _offers(self, point: Point, active: Bools) -> tuple[Floats, Floats, Floats]:
        """Each order's signed volumes and profit if it is taken whole, and its condition less that profit."""
        program, session = self.program, self.program.session
        orders, columns, blocks = session.complex, program.complex, session.blocks
        prices = program.prices(point)
        profit, values = program.profits(prices), point.values.copy()
        wanted = program.terms.upper[columns.rest] * (profit[columns.rest] > 0)  # as if it had no gradients
        values[columns.rest] = np.where(active[len(blocks) :][orders.owner], values[columns.rest], wanted)
        values[columns.active], values[columns.stop] = 1, 0
        schedules = orders.side[:, None] * columns.schedules(values)
        surplus = profit[columns.active] + orders.total((profit * values)[columns.rest])
        income = (schedules * (prices.reshape(-1, session.periods)[orders.zone] - orders.variable_term[:, None])).sum(1)
        excess = np.where(orders.scalable, 0, income - orders.side * orders.fixed_term / session.hours - surplus)
        return (
            np.vstack([program.merged.supply, schedules]),
            np.append(profit[program.blocks.ratio], surplus),
            np.append(np.zeros(len(blocks)), excess),
        )

    def _families_if_active(self, ratio: Floats, profit: Floats, own: Floats) -> sparse.csr_array:
        """Row by row, the ratios of an order and its descendants: as they are, or as they would enter."""
        head, member = self._families.nonzero()
        stays_out = (profit + self._families @ profit.clip(min=0) - profit.clip(min=0) <= 0) | self._is_grouped
        obstacles = stays_out.astype(np.float64) @ self._families  # among an order and its ancestors
        level = np.where(np.diff(self._families.indptr) > 1, 1, (profit / own).clip(self.binaries.least, 1))
        entering = (obstacles[member] == obstacles[head]) * level[member]
        ratios = np.where(ratio[head] > ZERO, (ratio * (ratio > ZERO))[member], entering)
        families = matrix_of(head, member, ratios, self._families.shape)
        families.eliminate_zeros()
        return families

    def _changes(self, families: sparse.csr_array, active: Bools) -> sparse.csr_array:
        of_active = sparse.diags_array(active.astype(np.float64)) @ families
        displaced = sparse.diags_array(1.0 - active) @ self._groups @ (self._groups.T @ of_active)
        changes = (families - 2 * of_active - displaced).tocsr()
        changes.eliminate_zeros()
        return changes

    def _supply(self, volumes: Floats) -> sparse.csr_array:
        order, period = np.nonzero(volumes)
        place = self._zone[order] * volumes.shape[1] + period
        return matrix_of(order, place, volumes[order, period], (len(volumes), self.program.balance.stop))


def _per_impact(money: Floats, ratios: sparse.csr_array, own: Floats) -> Floats:
    """A move with no volume, which a block with no minimum ratio can have, ranks last."""
    impact = np.sqrt(ratios.power(2) @ own)
    return np.divide(money, impact, out=np.full(len(impact), np.inf), where=impact > 0)


def _least(keys: Floats, allowed: Bools, most: int) -> Ints:
    among = np.flatnonzero(allowed)
    return among[np.argsort(keys[among], kind="stable")[:most]]
