"""Some zones, cut out of the program by pricing all the other rows at the root's duals.

Any valid result has the root's bound as its welfare, less a sum of losses: one for each curve, column and row. None is
negative. So areas that count different losses can each be bounded alone, and their bounds add up.
"""

import numpy as np

from coupling.auction.model.binaries import Binaries
from coupling.auction.model.program import Point
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints


class Area:
    """Money is EUR for an hour of each period. A line to another zone stays, and buys or sells there at the dual."""

    def __init__(self, binaries: Binaries, root: Point, zones: Bools, others: "list[Area]") -> None:
        """The losses that `others` count are left to them."""
        self.binaries, self.root, self.zones = binaries, root, zones
        self.program = program = binaries.program
        self.places: Bools = np.repeat(zones, program.session.periods)
        self.units: Ints = np.unique(program.unit_start[self.places])
        self.orders: Ints = np.flatnonzero(zones[binaries.zone])
        self.is_whole = bool(zones.all())

        balance, rest = abs(program.supply), abs(program.matrix[program.balance.stop :])
        held = balance @ self.places > 0
        held[binaries.columns[self.orders]] = True
        # Such as the level of a storage order, which trades nothing itself.
        held |= (balance.sum(axis=1) == 0) & ((rest @ held) @ rest > 0)
        self.columns: Ints = np.flatnonzero(held)
        self.of_column: Ints = np.where(held, np.cumsum(held) - 1, NONE)  # for each of the program's, its number here
        self.rows: Ints = program.balance.stop + np.flatnonzero((rest @ ~held == 0) & (rest @ held > 0))

        shadow_prices = np.zeros(len(root.duals))
        shadow_prices[self.rows] = root.duals[self.rows]
        reduced_cost = program.reduced_costs(root.duals, program.terms)
        for other in others:
            shadow_prices[other.rows], reduced_cost[other.columns] = 0, 0
        self.reduced_cost: Floats = -reduced_cost[self.columns]
        self.cost: Floats = (program.transposed @ shadow_prices - reduced_cost)[self.columns]

    def unit_of(self, places: Ints) -> Ints:
        return np.searchsorted(self.units, self.program.unit_start[places])

    def loss_at(self, point: Point) -> float:
        curves, root = self.program.curves, self.root
        of_curves = curves.gap(point.accepted, curves.dual_price(root.duals))[self.places[curves.place]]
        return float(of_curves.sum() + np.sum(self.cost * (point.values - root.values)[self.columns]))
