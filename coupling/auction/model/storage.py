"""The columns and rows of storage orders. See docs/internals/algorithm.md."""

import numpy as np
from scipy import sparse

from coupling.network.builder import Builder, matrix_of, opens_unit
from coupling.session import Session
from coupling.tables import Floats, Ints, ranks, sums_before


class StorageColumns:
    """Each order has a `charge`, a `discharge`, a `level` and one of the `rows` for each time unit of its zone.

    They lie end to end, order by order. The level is that at the end of the unit. It is counted in MW for one period,
    so the dual of its row is the value of stored energy in EUR/MWh.
    """

    def __init__(self, session: Session, builder: Builder, balance: Ints) -> None:
        self._orders = orders = session.storage
        opens = opens_unit(session.zone_units[orders.zone], session.periods)
        self._unit = np.cumsum(opens).reshape(opens.shape) - 1  # of each order and period
        self.owner, period = owner, _ = np.nonzero(opens)
        length = session.zone_units[orders.zone[owner]]
        is_first, is_last = period == 0, period + length == session.periods

        most_in, most_out = orders.charge[owner], orders.discharge[owner]
        self.charge = builder.columns(0, 0, most_in)
        self.discharge = builder.columns(length * orders.spread[owner], 0, most_out)
        builder.put(balance[orders.zone], self.charge[self._unit], -1)
        builder.put(balance[orders.zone], self.discharge[self._unit], 1)
        self.trades = np.append(self.charge, self.discharge)

        # level before + efficiency charge - discharge = level
        initial, capacity = (each[owner] / session.hours for each in (orders.initial, orders.capacity))
        self.is_last, self._initial, self._capacity = is_last, initial, capacity
        self._stored = np.stack([length * orders.efficiency[owner], -length])  # by a MW charged, and discharged
        self.level = builder.columns(0, initial * is_last, np.where(is_last, initial, capacity))
        self.rows = builder.rows(-initial * is_first, -initial * is_first)
        builder.put(self.rows[~is_first], self.level[~is_last], 1)
        builder.put(self.rows, self.trades.reshape(2, -1), self._stored)
        builder.put(self.rows, self.level, -1)

        # charge / most_in + discharge / most_out <= 1, in MW of the smaller of the two
        smaller = np.minimum(most_in, most_out)
        self.in_turn = in_turn = builder.rows(-np.inf, np.where(smaller > 0, smaller, np.inf), lazy=True)
        builder.put(in_turn, self.charge, smaller / most_in.clip(min=1e-12))
        builder.put(in_turn, self.discharge, smaller / most_out.clip(min=1e-12))

    def schedules(self, values: Floats) -> tuple[Floats, Floats]:
        """Order x period: the MW charged, and the MW discharged."""
        return values[self.charge[self._unit]], values[self.discharge[self._unit]]

    def levels(self, values: Floats) -> Floats:
        """Those that follow from the charges and discharges."""
        stored = (self._stored * values[self.trades].reshape(2, -1)).sum(axis=0)
        return self._initial + sums_before(stored, np.searchsorted(self.owner, self.owner)) + stored

    def furthest_out(self, levels: Floats, tolerance: float) -> Ints:
        """In each stretch of units in which an order is overfull or overdrawn, the worst."""
        excess = np.maximum(-levels, levels - self._capacity)
        out = np.flatnonzero(excess > tolerance)
        stretch = np.cumsum((np.diff(out, prepend=0) > 1) | (np.diff(levels[out] > 0, prepend=False)), dtype=np.int64)
        return out[ranks(stretch, -excess[out]) == 0]

    def by_order(self, of_columns: Floats) -> sparse.csr_array:
        """Order x column: these figures, for the columns in which each order trades."""
        shape = len(self._orders), len(of_columns)
        return matrix_of(np.tile(self.owner, 2), self.trades, of_columns[self.trades], shape)
