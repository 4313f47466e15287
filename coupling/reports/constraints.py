"""The network's limits: how much of each is used, which bind, and their shadow prices.

Shadow prices are derived from the prices and flows, so they can be had for a stored result of either engine.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy

from coupling.decoupling import in_force
from coupling.network.builder import Builder, opens_unit
from coupling.network.reserves import ReserveNetwork, network_of
from coupling.reports import reserve_limits
from coupling.reports.reserves import reserve_report, with_markets_as_zones
from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats, Ints
from coupling.verifier import allocations
from coupling.verifier.network import flow_based_positions

BINDS = 1e-3  # MW
NO_SHARE = 1e-6
UNEXPLAINED = 1e4  # the weight of a price difference left unexplained, against that of a shadow price

Kind = Literal[
    "capacity", "ramp", "line_set", "line_set_ramp", "net_position", "net_position_ramp", "flow_based", "lta"
]


@dataclass(frozen=True, eq=False)
class Limit:
    """`least <= used <= most`, in MW, for each period of a line, set or zone, or each constraint of a region.

    A region's long-term allocations are one limit: all periods of the first, then of the second, and so on.
    """

    kind: Kind
    id: str
    period: Ints
    element: tuple[str, ...]  # the names of a region's constraints or allocations, if it has any
    used: Floats
    least: Floats
    most: Floats
    shadow_price: Floats  # EUR/MWh for one more MW of room; negative where it is `least` that binds
    share: Floats | float = 1  # with long-term allocations: the share of the limit that is in force, as `most` is


@dataclass(frozen=True)
class BindingConstraint:
    kind: Kind
    id: str
    element: str
    period: int  # counted from 0
    limit: float  # MW
    shadow_price: float  # EUR/MWh, never negative


def binding_constraints(session: Session, solution: Solution) -> list[BindingConstraint]:
    """By period, highest shadow price first. A limit of which no share is in force is left out."""
    found = []
    for limit in network_limits(session, solution):
        room = np.minimum(limit.most - limit.used, limit.used - limit.least)
        for row in np.flatnonzero((room < BINDS) & (limit.share > NO_SHARE)):
            element = limit.element[row] if limit.element else f"constraint {row}" if limit.kind == "flow_based" else ""
            figures = round(float(limit.used[row]), 3) + 0.0, abs(float(limit.shadow_price[row]))
            found.append(BindingConstraint(limit.kind, limit.id, element, int(limit.period[row]), *figures))
    return sorted(found, key=lambda each: (each.period, -each.shadow_price))


def network_limits(session: Session, solution: Solution) -> list[Limit]:
    """With reserves, `used` is energy's part, and `least` and `most` are what the reserves leave to it."""
    return limits_and_reserve_prices(session, solution)[0]


def limits_and_reserve_prices(
    session: Session, solution: Solution
) -> tuple[list[Limit], reserve_limits.ReserveShadowPrices | None]:
    session = in_force(session)
    lines, periods = session.lines, np.arange(session.periods)
    problem = _Problem(session, solution)
    network, (shadow, of_columns) = problem.network, problem.shadow_prices()

    units, split, capacity = session.line_units, network.split, of_columns[network.forward]
    least, most = -_least_in_unit(lines.backward, units), _least_in_unit(lines.forward, units)
    forward, backward = capacity[split], of_columns[network.backward]
    # Of a line's two ways, only the one that stands at a capacity has that capacity's price.
    at_forward, at_backward = (solution.flows > most - BINDS)[split], (solution.flows < least + BINDS)[split]
    rising = np.where(most[split] < 0, -backward, forward).clip(min=0) * at_forward
    falling = np.where(least[split] > 0, -forward, backward).clip(min=0) * at_backward
    capacity[split] = rising - falling
    capacity /= units[:, None]  # a column's income is that of its whole unit
    of_reserves = None
    slack = np.stack([problem.row_upper - problem.activity, problem.activity - problem.row_lower])
    if isinstance(network, ReserveNetwork):
        of_reserves = reserve_limits.shadow_prices(network, shadow)
        room, price = reserve_limits.leave_to_energy(network, slack, shadow)
        least, most = np.maximum(least, solution.flows - room[1]), np.minimum(most, solution.flows + room[0])
        capacity += price
    limits = [
        Limit("capacity", name, periods, (), solution.flows[n], least[n], most[n], capacity[n])
        for n, name in enumerate(lines.id)
    ]

    def of_rows(kind: Kind, name: str, rows: Ints, period: Ints, element: tuple[str, ...] = ()) -> Limit:
        lower, upper, used = problem.row_lower[rows], problem.row_upper[rows], problem.of_energy[rows]
        # A ramp's row is offset by the flow before and the nominations; here it is the change itself.
        offset = (lower + upper) / 2 if kind.endswith("ramp") else 0
        if of_reserves:
            lower, upper = used - slack[1, rows], used + slack[0, rows]
        return Limit(kind, name, period, element, used - offset, lower - offset, upper - offset, shadow[rows])

    families: list[tuple[Kind, tuple[str, ...], Ints]] = [
        ("ramp", lines.id, network.ramp_rows),
        ("line_set", session.line_sets.id, network.set_rows),
        ("line_set_ramp", session.line_sets.id, network.set_ramp_rows),
        ("net_position", session.zones.id, network.position_rows[: len(session.zones)]),
        ("net_position_ramp", session.zones.id, network.position_ramp_rows[: len(session.zones)]),
    ]
    for kind, ids, table in families:
        limits += [of_rows(kind, name, rows, periods) for name, rows in zip(ids, table, strict=True) if rows[0] >= 0]
    for number, (region, rows) in enumerate(zip(session.regions, network.margin_rows, strict=True)):
        limit = of_rows("flow_based", region.id, rows, region.period, region.element)
        if len(region.lta):  # the row counts the margin that goes to the allocations as used
            share = solution.lta_shares[number, region.period]
            ceded = (1 - share) * region.margin
            limit = replace(limit, used=limit.used - ceded, most=limit.most - ceded, share=share)
        limits.append(limit)
    # An allocation is limited by its own bound, and by the one row that it has in common with the ceded share.
    columns, with_share = (
        network.long_term.exchanges,
        abs(problem.matrix[:, network.long_term.ceded.ravel()]).sum(axis=1),
    )
    of_allocations = (problem.matrix.T @ (shadow * (with_share > 0)) + of_columns)[columns].clip(min=0)
    return [*limits, *_allocation_limits(session, solution, of_allocations)], of_reserves


def _least_in_unit(capacity: Floats, units: Ints) -> Floats:
    """Line x period: a line has one flow for a whole time unit, so the least capacity in it is the limit."""
    opens = opens_unit(units, capacity.shape[1]).ravel()
    return np.minimum.reduceat(capacity.ravel(), np.flatnonzero(opens))[opens.cumsum() - 1].reshape(capacity.shape)


def _allocation_limits(session: Session, solution: Solution, prices: Floats) -> Iterator[Limit]:
    zones = session.zones.id
    for region, flow_based, exchanges in allocations.in_use(session, solution):
        own, prices = np.split(prices, [len(exchanges)])
        allocation, period = np.indices(exchanges.shape).reshape(2, -1)
        names = tuple(f"{zones[start]} → {zones[end]}" for start, end in region.zones[region.lta.ends[allocation]])
        share, least = 1 - flow_based[period], np.full(len(period), -np.inf)
        most = share * region.lta.capacity.ravel()
        yield Limit("lta", region.id, period, names, exchanges.ravel(), least, most, own.ravel(), share)


class _Problem:
    """The network's part of the welfare problem, at a solution."""

    def __init__(self, session: Session, solution: Solution) -> None:
        builder = Builder()
        whole, priced = with_markets_as_zones(session, solution)
        balance = builder.rows(np.zeros(priced.prices.shape), 0)
        self.network = network = network_of(whole, builder, balance)
        cost, self.lower, self.upper = builder.column_data()
        self.row_lower, self.row_upper, _, _ = builder.row_data()
        self.matrix, self.first_limit = builder.matrix(), balance.size
        self.income = self.matrix[: balance.size].T @ (priced.prices + priced.premiums).ravel() - cost

        self.values = values = np.zeros(len(cost))
        values[network.forward] = solution.flows
        values[network.forward[network.split]] = solution.flows[network.split].clip(min=0)
        values[network.backward] = (-solution.flows[network.split]).clip(min=0)
        values[network.exchanges] = np.stack([solution.exchanges, -solution.exchanges]).clip(min=0)
        values[network.positions] = flow_based_positions(session, solution)[network.position_zones]
        network.long_term.put(values, solution.lta_exchanges, solution.lta_shares)
        self.activity = self.of_energy = self.matrix @ values
        if isinstance(network, ReserveNetwork) and (report := reserve_report(session, solution)):
            values[self.lower == self.upper] = self.lower[self.lower == self.upper]
            reserve_limits.set_values(network, report, values)
            self.activity = self.matrix @ values

    def shadow_prices(self) -> tuple[Floats, Floats]:
        """Those of the rows, and what they leave of each column's income: the price of the column's own limit."""
        at_upper, at_lower = self.activity > self.row_upper - BINDS, self.activity < self.row_lower + BINDS
        at_upper[: self.first_limit] = at_lower[: self.first_limit] = False
        rows, sign = (
            np.append(np.flatnonzero(at_upper), np.flatnonzero(at_lower)),
            np.ones(at_upper.sum() + at_lower.sum()),
        )
        sign[at_upper.sum() :] = -1
        can_rise, can_fall = self.values < self.upper - BINDS, self.values > self.lower + BINDS
        ways = self.network.lossy_ways.ravel()
        can_rise[ways[self.values[ways] < BINDS]] = False  # an unused way may count as closed

        shadow = np.zeros(len(self.activity))
        if len(rows):
            charges, each = self.matrix[rows].T.multiply(sign), scipy.sparse.eye_array(len(self.income))
            cost = np.concatenate([np.ones(len(rows)), UNEXPLAINED * can_rise, UNEXPLAINED * can_fall])
            found = scipy.optimize.linprog(cost, A_eq=scipy.sparse.hstack([charges, each, -each]), b_eq=self.income).x
            np.add.at(shadow, rows, sign * found[: len(rows)])
        left = self.income - self.matrix.T @ shadow
        return shadow.round(6) + 0.0, np.where(np.where(left > 0, can_rise, can_fall), 0, left).round(6) + 0.0
