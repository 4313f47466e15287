"""What an active order, or a line that is not full, asks of the prices.

A row holds only in the nodes that have decided so. Its coefficients on two vertices, when interpolated, are never
stricter than the truth between them.
"""

from dataclasses import dataclass

import numpy as np

from coupling.auction.price_bound.area import Area
from coupling.auction.price_bound.complex_steps import ComplexSteps
from coupling.auction.price_bound.line_rules import LineRules
from coupling.auction.price_bound.staircases import Staircases
from coupling.network.builder import Builder
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints, sum_by

LENIENCE = 1e-4  # EUR/MWh: the verifier's tolerance, which is wider than that of the search for prices
# The shares of its distance from the root's dual at which a step under a gradient is taken to come into the money.
# Any share is valid. A small one is tight near the dual, and a large one far from it.
SHARES = (0.2, 1.0)


@dataclass(frozen=True, eq=False)
class Variables:
    """The numbers of an area's variables, beside its columns."""

    credit: Ints  # for each order: what a child adds to its ancestors' margins, in EUR/MWh of its own. Else NONE
    rises: Ints  # for each time unit, of the price above the root's dual
    vertices: Ints  # the weight of each vertex in its staircase


class Conditions:
    def __init__(self, area: Area, stairs: Staircases, builder: Builder, variables: Variables) -> None:
        self._area, self._stairs, self._builder, self._variables = area, stairs, builder, variables
        self._program, self._energy = area.program, area.binaries.energy.clip(min=1e-6)
        self._needs: list[tuple[Ints, Ints]] = []
        self.margin_rows = np.full(area.binaries.order_count, NONE)  # in EUR/MWh

    def decisions_needed(self) -> Ints:
        """For each row, the decision that must be YES for it to hold, or NONE."""
        needed = np.full(self._builder.row_count, NONE)
        for rows, decisions in self._needs:
            needed[rows] = decisions
        return needed

    def add_lines(self, rules: LineRules, decisions: Ints) -> None:
        rows = self._rows(decisions, rules.at_root - LENIENCE)
        self._builder.put(rows[rules.rule], self._variables.rises[rules.unit], -rules.weight)

    def add_blocks(self, blocks: Ints, may_run: Bools) -> None:
        """A block's own margin, with the credits of its descendants, is at least zero."""
        program, builder, credit, energy = self._program, self._builder, self._variables.credit, self._energy
        families = program.blocks.families[blocks]
        columns = program.blocks.ratio[blocks]
        own = program.supply[columns].tocoo()
        block, place, volume = own.row, own.col, own.data / energy[blocks[own.row]]
        rise = self._variables.rises[self._area.unit_of(place)]
        duals = self._area.root.duals[program.balance]
        at_root = (own @ duals - program.terms.cost[columns]) / energy[blocks]

        def margin_rows(wanted: Bools) -> Ints:
            rows = np.full(len(blocks), NONE)
            rows[wanted] = self._rows(blocks[wanted], -at_root[wanted] - LENIENCE)
            builder.put(rows[block], rise, volume)
            return rows

        is_local = families @ (may_run & ~self._area.zones[program.session.blocks.zone]) == 0
        self.margin_rows[blocks] = rows = margin_rows(is_local)
        head, member = families.nonzero()
        head, member = (each[(member != blocks[head]) & (credit[member] != NONE)] for each in (head, member))
        builder.put(rows[head], credit[member], energy[member] / energy[blocks[head]])

        # An accepted child's credit is its margin. Not so if it can be curtailed at a loss that its own children cover.
        is_child = credit[blocks] != NONE
        is_plain = (program.session.blocks.min_ratio[blocks] == 1) | (families @ may_run.astype(np.int64) == 1)
        builder.put(margin_rows(is_child & is_plain), credit[blocks], -1)

        # Any child's credit is at most the sum of its gains, unit by unit, with its margin spread over them by volume.
        rows = builder.rows(np.where(is_child, -LENIENCE, -np.inf), np.inf, lazy=True)
        builder.put(rows, credit[blocks], -1)
        spread_margin = at_root[block] * abs(volume) / sum_by(block, abs(volume), len(blocks))[block]
        opens = np.flatnonzero(is_child[block] & (program.unit_start[place] == place))
        entry, vertex = self._stairs.vertices_of(self._area.unit_of(place[opens]))
        entry, periods = opens[entry], self._stairs.length[self._stairs.owner[vertex]]
        gain = volume[entry] * (self._stairs.price[vertex] - duals[place[entry]]) + spread_margin[entry]
        builder.put(rows[block[entry]], self._variables.vertices[vertex], periods * gain.clip(min=0))

    def add_complex(self, order: int, steps: ComplexSteps) -> None:
        """Its margin is what its steps earn above their prices, or above the variable term, less the fixed term."""
        program, orders, stairs = self._program, self._program.session.complex, self._stairs
        number, own = order - len(program.session.blocks), np.flatnonzero(steps.order == order)
        side, price = orders.side[number], steps.price[own]
        fixed = orders.fixed_term[number] / program.session.hours * (1 if orders.scalable[number] else side)
        asked = price if orders.scalable[number] else np.full(len(own), orders.variable_term[number])
        if steps.follows_price[own].all():
            position = np.where(price > asked, steps.at[own], steps.above[own])  # at the money, it counts if that helps
            self.margin_rows[order] = self._add_margin(order, steps, own, asked, asked, position, fixed)
            return
        # Whatever the schedule, `accepted (price - asked)` is at most `volume max(price - level, 0) + accepted (level -
        # asked)`. The level follows the step's reduced cost, so that this is exact at the root.
        duals = np.where(program.is_implied, 0, self._area.root.duals)
        columns = program.complex.rest[steps.numbers[own]]
        distance = side * (program.transposed[columns] @ duals - program.terms.cost[columns])
        for share in reversed(SHARES):
            level = steps.dual[own] - share * distance
            position = stairs.position(steps.unit[own], level, "left")
            self.margin_rows[order] = self._add_margin(order, steps, own, asked, level, position, fixed)

    def _add_margin(
        self, order: int, steps: ComplexSteps, own: Ints, asked: Floats, level: Floats, position: Ints, fixed: float
    ) -> int:
        """Each step earns the price less its `level`: a seller's from its `position` on, and a buyer's before it."""
        builder, stairs, energy = self._builder, self._stairs, self._energy[order]
        unit, side, volume, least = steps.unit[own], steps.side[own], steps.volume[own], steps.least[own]
        at_first = side * least - volume * (side < 0)
        places = np.tile(unit, 2), np.append(stairs.first[unit], position)
        supply = stairs.totals_from(*places, np.append(at_first, volume))
        cost = stairs.totals_from(
            *places, np.append(side * least * asked - volume * (side < 0) * level, volume * level)
        )
        row, (_, vertex) = self._rows(np.array([order]), fixed / energy - LENIENCE), stairs.vertices_of(np.unique(unit))
        builder.put(row, self._variables.vertices[vertex], (stairs.price * supply - cost)[vertex] / energy)
        builder.put(row, steps.column[own], side * (level - asked) / energy)
        return int(row[0])

    def _rows(self, decisions: Ints, lower: Floats | float) -> Ints:
        rows = self._builder.rows(np.broadcast_to(lower, decisions.shape), np.inf, lazy=True)
        self._needs.append((rows, decisions))
        return rows
