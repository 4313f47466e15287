"""The binary variables of the search, and their fixings.

They are numbered: whether each block is active, whether each complex order is, and whether each line with losses runs
forward in each of its time units. A *selection* fixes every order.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.solver import AT_BOUND
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints, sum_by

FREE, NO, YES = -1, 0, 1
ZERO = 1e-7  # below this a ratio or a flow is the solver's rounding

Fixings = NDArray[np.int8]


class Binaries:
    def __init__(self, program: Program) -> None:
        self.program = program
        session = program.session
        self.columns = np.concatenate([program.blocks.ratio, program.complex.active])
        self.least = np.concatenate([session.blocks.min_ratio, np.ones(len(session.complex))])
        self.energy = np.concatenate([session.blocks.volume.sum(axis=1), session.complex.total(session.complex.volume)])
        self.order_count = len(self.columns)
        none = np.full(len(session.complex), NONE)
        self.zone = np.append(session.blocks.zone, session.complex.zone)
        self.parent, self.group = np.append(session.blocks.parent, none), np.append(session.blocks.group, none)
        self.ways = program.network.lossy_ways

    @cached_property
    def families(self) -> sparse.csr_array:
        """Row by row, an order and all its descendants."""
        complex_orders = sparse.eye_array(len(self.program.session.complex))
        return sparse.block_diag([self.program.blocks.families, complex_orders], format="csr")

    def all_free(self) -> Fixings:
        return np.full(self.order_count + self.ways.shape[1], FREE, dtype=np.int8)

    def name(self, binary: int) -> str:
        session, blocks = self.program.session, len(self.program.session.blocks)
        if binary < self.order_count:
            return session.blocks.id[binary] if binary < blocks else session.complex.id[binary - blocks]
        network, unit = self.program.network, binary - self.order_count
        return f"{session.lines.id[network.lossy_lines[unit]]}, period {network.lossy_periods[unit] + 1}"

    def terms(self, fixings: Fixings, within: Terms | None = None) -> Terms:
        program, terms = self.program, (within or self.program.terms).with_own_limits()
        orders, lines = fixings[: self.order_count], fixings[self.order_count :]
        terms.lower[self.columns[orders == YES]] = self.least[orders == YES]
        terms.upper[self.columns[orders == NO]] = 0
        of_step = orders[len(program.session.blocks) :][program.session.complex.owner]
        terms.upper[program.complex.rest[of_step == NO]] = 0
        terms.upper[program.complex.stop[of_step[program.complex.stop_step] == YES]] = 0
        terms.upper[self.ways[0, lines == NO]] = 0
        terms.upper[self.ways[1, lines == YES]] = 0
        return terms

    def with_fixed(self, terms: Terms, binaries: Ints, point: Point) -> Terms:
        """The terms, with these binaries fixed as they are at the point."""
        fixings = self.all_free()
        fixings[binaries] = self.fixings_at(point)[binaries]
        return self.terms(fixings, terms)

    def selection(self, point: Point) -> Fixings:
        """Every order fixed as it is at the point, and the lines free."""
        fixings = self.fixings_at(point)
        fixings[self.order_count :] = FREE
        return fixings

    def selection_terms(self, point: Point) -> Terms:
        return self.terms(self.selection(point), point.terms)

    def rounded(self, point: Point) -> Point:
        """A complex order for which being active costs nothing is active if it trades."""
        columns, orders = self.program.complex, self.program.session.complex
        free = columns.is_free & (point.terms.lower[columns.active] == 0)
        if not free.any():
            return point
        values = point.values.copy()
        values[columns.active[free]] = orders.total(values[columns.rest])[free] > ZERO
        return replace(point, values=values)

    def fixings_at(self, point: Point) -> Fixings:
        forward, backward = point.values[self.ways]
        return np.concatenate([point.values[self.columns] > ZERO, forward >= backward]).astype(np.int8)

    def fractional(self, point: Point) -> Ints:
        """The orders accepted below their minimum ratio, and the lines with losses that flow both ways."""
        ratio = point.values[self.columns]
        in_part = (ratio > ZERO) & (ratio < self.least - 2 * ZERO)
        return np.flatnonzero(np.concatenate([in_part, point.values[self.ways].min(axis=0) > 2 * ZERO]))

    def wrongly_closed(self, fixings: Fixings, point: Point) -> Ints:
        """The idle lines with losses that are fixed to one direction, while the other would pay."""
        lines, forward, backward = fixings[self.order_count :], *self.ways
        closed = np.where(lines == YES, backward, forward)
        pays = self.program.reduced_costs(point.duals, self.program.terms)[closed] > AT_BOUND
        is_idle = point.values[self.ways].sum(axis=0) <= AT_BOUND
        has_room = self.program.terms.upper[closed] > AT_BOUND
        return self.order_count + np.flatnonzero((lines != FREE) & is_idle & pays & has_room)

    def fractional_volumes(self, point: Point) -> Floats:
        """For each binary, the MW between the point and the nearer integral value."""
        ratio = point.values[self.columns]
        return np.append(np.minimum(ratio, self.least - ratio) * self.energy, point.values[self.ways].min(axis=0))

    def flip_costs(self, point: Point) -> Floats:
        """For each free binary, a lower bound on the welfare lost by flipping it, from the reduced costs."""
        program, session = self.program, self.program.session
        ratio = point.values[program.blocks.ratio]
        reduced = program.reduced_costs(point.duals, program.terms)[program.blocks.ratio]
        of_blocks = np.where(ratio > ZERO, reduced * ratio, -reduced * session.blocks.min_ratio)

        orders, columns = session.complex, program.complex
        profit = program.profits(point.duals[program.balance])
        (if_active, if_inactive), now = columns.best_profits(profit, program.terms.upper), profit * point.values
        earned = now[columns.active] + orders.total(now[columns.rest]) + columns.total_of_stops(now[columns.stop])
        of_complex = earned - np.where(point.values[columns.active] > ZERO, if_inactive, if_active)
        return session.hours * np.concatenate([of_blocks, of_complex, np.zeros(self.ways.shape[1])]).clip(min=0)

    def forgone_profit(self, point: Point) -> Floats:
        """What each inactive order would earn in an hour at these prices, with the descendants that would gain."""
        program = self.program
        profit = program.profits(point.duals[program.balance])
        own = profit[program.blocks.ratio]
        of_blocks = own + program.blocks.families @ own.clip(min=0) - own.clip(min=0)
        of_complex, _ = program.complex.best_profits(profit, program.terms.upper)
        return np.append(of_blocks, of_complex).clip(min=0) * (point.values[self.columns] <= ZERO)

    def relatives(self, order: int) -> Ints:
        """An order, with a block's ancestors and descendants."""
        families = self.program.blocks.families
        if order >= families.shape[0]:
            return np.array([order])
        return np.union1d(families[[order]].indices, families[:, [order]].nonzero()[0])

    def with_descendants(self, orders: Ints) -> Bools:
        families, chosen = self.program.blocks.families, np.isin(np.arange(self.order_count), orders)
        return np.append(chosen[: families.shape[0]] @ families > 0, chosen[families.shape[0] :])

    def weakest(self, point: Point) -> Ints:
        """The worse half of the active orders that lose money at the point's duals, or else the least profitable."""
        active, margin = self.margins(point)
        return active[np.argsort(margin, kind="stable")[: max(1, int((margin < 0).sum()) // 2)]]

    def margins(self, point: Point) -> tuple[Ints, Floats]:
        """The active orders, and by how many EUR/MWh each meets its condition at the point's duals."""
        program, orders, columns = self.program, self.program.session.complex, self.program.complex
        prices = program.prices(point)
        earned = program.profits(prices) * point.values
        of_blocks = program.blocks.families @ earned[program.blocks.ratio]
        schedules = columns.schedules(point.values)
        income = (schedules * prices.reshape(-1, program.session.periods)[orders.zone]).sum(axis=1)
        needed = orders.fixed_term / program.session.hours + orders.variable_term * schedules.sum(axis=1)
        surplus = earned[columns.active] + orders.total(earned[columns.rest])
        of_complex = np.where(orders.scalable, surplus, orders.side * (income - needed))
        active = np.flatnonzero(point.values[self.columns] > ZERO)
        return active, np.concatenate([of_blocks, of_complex])[active] / self.energy[active].clip(min=ZERO)

    def least_margin(self, point: Point) -> float:
        """In EUR/MWh, and at most zero."""
        return float(self.margins(point)[1].min(initial=0))


def cost_of_moving(program: Program, point: Point, prices: Floats) -> Floats:
    """For each zone and period, the least welfare that its own curves lose if its price goes from the dual to this."""
    curves = program.curves
    dual_price, then = curves.dual_price(point.duals), curves.side * prices[curves.place]
    # Steps at the new price may stay as they are.
    nearest = curves.volume_at(then + 1e-6 * np.sign(dual_price - then))
    lost = curves.gap(nearest, dual_price) * ~curves.is_long
    return program.session.hours * sum_by(curves.place, lost, program.balance.stop)[program.unit_start]
