"""An area's linear program with prices in it: each staircase stands at a weighted mean of its vertices."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from coupling.auction.model.binaries import FREE, NO, YES, ZERO, Fixings
from coupling.auction.price_bound.area import Area
from coupling.auction.price_bound.complex_steps import ComplexSteps
from coupling.auction.price_bound.conditions import Conditions, Variables
from coupling.auction.price_bound.line_rules import LineRules
from coupling.auction.price_bound.staircases import staircases_of
from coupling.network.builder import Builder, matrix_of
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints, spread

MOST_CREDIT = 1e5  # EUR/MWh: more than any two prices differ by
PENALTY = 10.0  # times the most loss that matters, for each unit by which a row is broken


@dataclass(frozen=True, eq=False)
class Limits:
    """What a node has decided, and the first and the last vertex that each staircase may stand at.

    The decisions are whether each order is active; then for each line rule, whether its prices obey it (or else the
    line stands at its limit).
    """

    decisions: Fixings
    first: Ints
    last: Ints


class PricedProgram:
    """It minimises the area's loss. Its columns are the area's, the children's credits, the prices and the vertices."""

    def __init__(self, area: Area, most_loss: float) -> None:
        self.area, program, binaries, root = area, area.program, area.binaries, area.root
        self.stairs = stairs = staircases_of(program, root.duals, area.units, most_loss)
        self.steps, self.rules = ComplexSteps(area, stairs), LineRules(area, stairs)
        self.order_count, self._may_run = binaries.order_count, self._affordable_orders(most_loss)
        self.children = area.orders[binaries.parent[area.orders] != NONE]
        self.order_of = np.full(len(area.columns), NONE)  # whose rejection puts each of the area's columns to zero
        self.order_of[area.of_column[binaries.columns[area.orders]]] = area.orders
        self.order_of[self.steps.column] = self.steps.order

        builder = Builder()
        builder.columns(area.cost, 0, 0)
        self.credits = builder.columns(np.zeros(len(self.children)), 0, 0)
        self.rises = builder.columns(np.zeros(stairs.unit_count), 0, 0)
        self.vertices, vertices = slice(builder.column_count, None), builder.columns(stairs.loss, 0, 0)
        self._add_balance(builder, vertices)
        self._add_means(builder, vertices)
        rows = self._add_own_rows(builder)
        self._add_conditions(builder, vertices)

        change, cost, matrix = (
            self.steps.change_of_variables(builder.column_count),
            builder.column_data()[0],
            builder.matrix(),
        )
        # `accepted <= volume active` turns into `withheld <= volume active`, so those rows stay as they are.
        changes = np.ones(builder.row_count)
        changes[rows[(program.is_implied & program.is_lazy)[area.rows]]] = 0
        self.matrix = (matrix + sparse.diags_array(changes) @ (matrix @ change)).tocsr().sorted_indices()
        self.balance = self.matrix[: stairs.unit_count, : len(area.columns)].tocoo()
        self.plain_balance = matrix[: stairs.unit_count, : len(area.columns)].tocoo()  # before the change of variables
        self.cost, self.constant = cost + cost @ change, -float(np.sum(area.cost * root.values[area.columns]))
        self.at_root = np.pad(root.values[area.columns], (0, len(cost) - len(area.columns)))
        self.at_root += change @ self.at_root

        # A last entry, which NONE picks, stands for a cut.
        self.row_lower, row_upper, self.is_lazy, _ = builder.row_data()
        self._row_limits = np.stack([np.append(self.row_lower, 0), np.append(row_upper, np.inf)])
        self.penalties = np.where(np.isfinite(self._row_limits), PENALTY * max(most_loss, 1_000), np.inf)
        self.penalties[:, rows] += abs(root.duals[area.rows])

    def whole_range(self) -> Limits:
        decisions = np.append(np.where(self._may_run, FREE, NO), np.full(len(self.rules), FREE)).astype(np.int8)
        return Limits(decisions, self.stairs.first, self.stairs.last)

    def deciding(self, limits: Limits, decision: int, value: int) -> Limits:
        """A rejected block takes its descendants with it, and an accepted one its ancestors."""
        decisions, binaries = limits.decisions.copy(), self.area.binaries
        decisions[decision] = value
        if decision < self.order_count and value == NO:
            decisions[binaries.families.indices[slice(*binaries.families.indptr[decision : decision + 2])]] = NO
        while decision < self.order_count and value == YES and (decision := binaries.parent[decision]) != NONE:
            decisions[decision] = YES
        return replace(limits, decisions=np.where(limits.decisions == FREE, decisions, limits.decisions))

    def column_limits(self, limits: Limits) -> Floats:
        """Lower and upper, stacked."""
        area, owner, (orders, rules) = self.area, self.stairs.owner, np.split(limits.decisions, [self.order_count])
        fixings = area.binaries.all_free()
        fixings[: self.order_count] = orders
        terms, found = area.binaries.terms(fixings), np.zeros((2, len(self.cost)))
        found[:, : len(area.columns)] = terms.lower[area.columns], terms.upper[area.columns]
        found[:, self.rules.column[rules == NO]] = self.rules.limit[rules == NO]
        found[:, self.credits] = np.outer([-MOST_CREDIT, MOST_CREDIT], orders[self.children] != NO)
        found[:, self.rises] = [[-np.inf], [np.inf]]
        vertex = np.arange(len(owner))
        found[1, self.vertices] = np.where((vertex >= limits.first[owner]) & (vertex <= limits.last[owner]), np.inf, 0)
        return found

    def row_limits(self, limits: Limits) -> Floats:
        found = self._row_limits.copy()
        found[0, :-1][self.rows_needing(limits.decisions != YES)] = -np.inf
        return found

    def rows_needing(self, decisions: Bools) -> Bools:
        """Those that hold only where one of these decisions is YES."""
        return np.append(decisions, False)[self._decision_needed]

    def _affordable_orders(self, most_loss: float) -> Bools:
        area, binaries = self.area, self.area.binaries
        is_dear = binaries.flip_costs(area.root)[: binaries.order_count] > most_loss * area.program.session.hours
        is_dear &= (area.root.values[binaries.columns] <= ZERO) & area.zones[binaries.zone]
        return ~binaries.with_descendants(np.flatnonzero(is_dear | (area.program.terms.upper[binaries.columns] == 0)))

    def _add_balance(self, builder: Builder, vertices: Ints) -> None:
        """One row for each time unit, in mean MW."""
        area, stairs, program = self.area, self.stairs, self.area.program
        unit = area.unit_of(places := np.flatnonzero(area.places))
        mean = matrix_of(unit, places, 1 / stairs.length[unit], (len(area.units), program.balance.stop))
        rows, of_columns = builder.rows(np.zeros(len(area.units)), 0), (mean @ program.supply[area.columns].T).tocoo()
        builder.put(rows[of_columns.row], of_columns.col, of_columns.data)
        staircase = np.repeat(np.arange(len(stairs.place)), stairs.length)
        covered = matrix_of(spread(stairs.place, stairs.length), staircase, 1, (mean.shape[1], len(stairs.place)))
        self.covers: sparse.csr_array = mean @ covered  # unit x staircase
        of_vertices = self.covers.tocsc()[:, stairs.owner].tocoo()
        builder.put(rows[of_vertices.row], vertices[of_vertices.col], stairs.supply[of_vertices.col])

    def _add_means(self, builder: Builder, vertices: Ints) -> None:
        """A staircase's weights sum to one, and give its time unit's price."""
        stairs = self.stairs
        builder.put(builder.rows(np.ones(len(stairs.place)), 1)[stairs.owner], vertices, 1)
        rows, own = builder.rows(np.zeros(stairs.unit_count), 0), stairs.owner < stairs.unit_count
        rise = stairs.price - self.area.root.duals[stairs.place[stairs.owner]]
        builder.put(rows[stairs.owner[own]], vertices[own], rise[own])
        builder.put(rows, self.rises, -1)

    def _add_own_rows(self, builder: Builder) -> Ints:
        area, program = self.area, self.area.program
        is_lazy = (program.is_lazy & ((area.root.duals == 0) | program.is_implied))[area.rows]
        rows = builder.rows(program.terms.row_lower[area.rows], program.row_upper[area.rows], lazy=is_lazy)
        own = program.matrix[area.rows][:, area.columns].tocoo()
        builder.put(rows[own.row], own.col, own.data)
        return rows

    def _add_conditions(self, builder: Builder, vertices: Ints) -> None:
        area, credit, blocks = self.area, np.full(self.order_count, NONE), len(self.area.program.session.blocks)
        credit[self.children] = self.credits
        conditions = Conditions(area, self.stairs, builder, Variables(credit, self.rises, vertices))
        orders = area.orders[self._may_run[area.orders]]
        conditions.add_blocks(orders[orders < blocks], self._may_run[:blocks])
        for order in orders[orders >= blocks].tolist():
            conditions.add_complex(order, self.steps)
        conditions.add_lines(self.rules, self.order_count + np.arange(len(self.rules)))
        self.margin_rows, self._decision_needed = conditions.margin_rows, conditions.decisions_needed()
