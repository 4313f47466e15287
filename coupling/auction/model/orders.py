"""The columns and rows of blocks, complex orders, and the steps that rules single out.

See docs/internals/algorithm.md.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from coupling.auction.model.loops import MergedBlocks
from coupling.network.builder import Builder, matrix_of, opens_unit
from coupling.session import NONE, SELL, Session
from coupling.tables import Bools, Floats, Ints, spread, sum_by, sums_before


class BlockColumns:
    def __init__(self, merged: MergedBlocks, builder: Builder, balance: Ints) -> None:
        self._blocks = blocks = merged.blocks
        self.ratio = ratio = builder.columns(merged.cost, 0, 1)
        builder.put(balance[blocks.zone], ratio[:, None], merged.supply)

        child = np.flatnonzero(blocks.parent != NONE)
        links = builder.rows(-np.inf, np.zeros(len(child)))
        builder.put(links, ratio[child], 1)
        builder.put(links, ratio[blocks.parent[child]], -1)

        member = np.flatnonzero(blocks.group != NONE)
        groups = builder.rows(-np.inf, np.ones(len(blocks.group_names)))
        builder.put(groups[blocks.group[member]], ratio[member], 1)
        self.rows = np.append(links, groups)

    @cached_property
    def families(self) -> sparse.csr_array:
        """Row by row, a block and all its descendants."""
        parent = self._blocks.parent
        members, heads = [np.arange(len(parent))], [np.arange(len(parent))]
        while (goes_on := parent[heads[-1]] != NONE).any():
            members.append(members[-1][goes_on])
            heads.append(parent[heads[-1][goes_on]])
        return matrix_of(np.concatenate(heads), np.concatenate(members), 1.0, (len(parent), len(parent)))


class ComplexColumns:
    """An order's `active` column carries its minimum volumes, from its cheapest steps. `rest` is what lies above."""

    def __init__(self, session: Session, builder: Builder, balance: Ints) -> None:
        self._orders = orders = session.complex
        owner = orders.owner
        self.place = owner * session.periods + orders.period  # of each step, in a table of order x period
        self.step_cost = orders.side[owner] * orders.price
        opens_period = np.diff(self.place, prepend=-1) != 0
        ahead = sums_before(orders.volume, np.flatnonzero(opens_period)[np.cumsum(opens_period) - 1])
        self.least = (orders.min_volume.ravel()[self.place] - ahead).clip(0, orders.volume)

        fixed_cost = orders.scalable * orders.fixed_term / session.hours
        can_run = (orders.min_volume <= self._by_period(orders.volume) + 1e-9).all(axis=1)
        self.active = builder.columns(fixed_cost + orders.total(self.step_cost * self.least), 0, can_run)
        self.rest = builder.columns(self.step_cost, 0, orders.volume - self.least)
        rows = balance[orders.zone[owner], orders.period]
        builder.put(balance[orders.zone], self.active[:, None], orders.side[:, None] * orders.min_volume)
        builder.put(rows, self.rest, orders.side[owner])

        # rest <= (volume - least) active
        only_if_active = builder.rows(-np.inf, np.zeros(len(owner)), lazy=True, implied=True)
        builder.put(only_if_active, self.rest, 1)
        builder.put(only_if_active, self.active[owner], self.least - orders.volume)

        # stop <= volume (1 - active), for the first step in each period of a scheduled stop
        self.stop_step = step = np.flatnonzero(opens_period & orders.scheduled_stop.ravel()[self.place])
        self.stop = builder.columns(self.step_cost[step], 0, orders.volume[step])
        builder.put(rows[step], self.stop, SELL)
        only_if_inactive = builder.rows(-np.inf, orders.volume[step], implied=True)
        builder.put(only_if_inactive, self.stop, 1)
        builder.put(only_if_inactive, self.active[owner[step]], orders.volume[step])

        # Within a time unit of its zone an order has a gradient of zero, and its scheduled stop has one volume.
        units = session.zone_units[orders.zone]
        opens = opens_unit(units, session.periods)
        # A zero gradient is one equation. As two inequalities, their duals could grow together without end.
        level = ~opens[:, 1:] | ((orders.gradient_up == 0) & (orders.gradient_down == 0))[:, None]
        room = np.where(level, 0, np.inf)
        self._put_changes(builder, builder.rows(-room, room), 0, 1)
        for gradient, sign in ((orders.gradient_up[:, None], 1), (orders.gradient_down[:, None], -1)):
            rows = builder.rows(-np.inf, np.where(np.isfinite(gradient) & ~level, 0, np.inf), lazy=True)
            self._put_changes(builder, rows, gradient, sign)
        self.has_gradient = np.isfinite(orders.gradient_up) | np.isfinite(orders.gradient_down) | (units > 1)
        later = np.flatnonzero(~opens.ravel()[self.place[step]])
        same_stop = builder.rows(0, np.zeros(len(later)))
        builder.put(same_stop, self.stop[later], 1)
        builder.put(same_stop, self.stop[later - 1], -1)

        # For these, being active changes nothing in the program but that the steps may run.
        self.is_free = (fixed_cost == 0) & ~orders.min_volume.any(axis=1) & ~orders.scheduled_stop.any(axis=1)

    def _put_changes(self, builder: Builder, rows: Ints, gradient: Floats | float, sign: int) -> None:
        """sign (volume(t) - volume(t - 1)) - gradient active"""
        orders, change = self._orders, np.diff(self._orders.min_volume, axis=1)
        builder.put(rows, self.active[:, None], sign * change - gradient)
        padded = np.pad(rows, ((0, 0), (1, 1)), constant_values=NONE)
        builder.put(padded[orders.owner, orders.period], self.rest, sign)
        builder.put(padded[orders.owner, orders.period + 1], self.rest, -sign)

    def step_volumes(self, values: Floats) -> Floats:
        accepted = self.least * values[self.active][self._orders.owner] + values[self.rest]
        accepted[self.stop_step] += values[self.stop]
        return accepted

    def schedules(self, values: Floats) -> Floats:
        return self._by_period(self.step_volumes(values))

    def best_profits(self, profit: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The most that each order could earn if active, with its gradients ignored, and if inactive."""
        rest, stop = (profit[columns].clip(min=0) * upper[columns] for columns in (self.rest, self.stop))
        return profit[self.active] + self._orders.total(rest), self.total_of_stops(stop)

    def total_of_stops(self, by_stop: Floats) -> Floats:
        return sum_by(self._orders.owner[self.stop_step], by_stop, len(self._orders))

    def _by_period(self, by_step: Floats) -> Floats:
        return sum_by(self.place, by_step, self._orders.min_volume.size).reshape(self._orders.min_volume.shape)


class StepColumns:
    """The curves' price-taking steps, then the merit orders. All other segments are in `CostCurves`."""

    def __init__(self, session: Session, builder: Builder, balance: Ints) -> None:
        curves, merit = session.curves, session.merit_orders
        limit = price_taking_limit(session, curves.zone, curves.side)
        self.segment = np.flatnonzero((curves.price_end == limit.repeat(curves.step_count)) & (curves.volume > 0))
        self.curve = curve = curves.owner_of(self.segment)
        zone, side, period = (
            np.concatenate([getattr(curves, name)[curve], getattr(merit, name)]) for name in ("zone", "side", "period")
        )
        self.length = length = np.concatenate([curves.length[curve], session.zone_units[merit.zone]])
        price = np.concatenate([limit[curve], merit.price])
        self.volume = np.concatenate([curves.volume[self.segment], merit.volume])
        self.accepted = builder.columns(side * length * price, 0, self.volume)
        self.of_curves, self.merit = np.split(self.accepted, [len(curve)])

        self.side, self.place = side, zone * session.periods + period
        step, place = np.repeat(np.arange(len(zone)), length), spread(self.place, length)
        builder.put(balance.ravel()[place], self.accepted[step], side[step])

        # Price-taking volume is counted in a table of side (buy, then sell) x zone x period.
        takes_price: Bools = price == price_taking_limit(session, zone, side)
        takes_price[len(curve) :] &= ~merit.pun
        step, place = step[takes_price[step]], place[takes_price[step]]
        self.taker_entry, self.taker = (side[step] == SELL) * balance.size + place, self.accepted[step]
        self.taker_volume = sum_by(self.taker_entry, self.volume[step], 2 * balance.size)


def price_taking_limit(session: Session, zone: Ints, side: Ints) -> Floats:
    return np.where(side == SELL, session.zones.price_min[zone], session.zones.price_max[zone])
