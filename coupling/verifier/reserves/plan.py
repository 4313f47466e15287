"""What the TSOs do with reserves in a solution, as variables; and every limit on them, as rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from coupling.reserves import IS_DOWN, Reserves, ReserveSolution
from coupling.session import Region, Session
from coupling.tables import Floats, Ints
from coupling.verifier.moves import in_each_period
from coupling.verifier.network import each_way
from coupling.verifier.reserves.offers import accepted, cost, market_names

Key = tuple[str, int | str]  # a limit on energy: its rule, and its side (0 above, 1 below) or its region


@dataclass(frozen=True, eq=False)
class Limit:
    """`rows @ values <= most`. The rows are entry x period, or else a region's constraints."""

    rule: str
    kind: str
    ids: Sequence[object]
    rows: scipy.sparse.csr_array
    most: Floats


class Plan:
    """Each variable has a value in every period, from zero to `most`. The attributes number the variables.

    What is spare, what is allocated and what a minimum lacks are not in a solution, but follow from its volumes.
    """

    def __init__(self, session: Session, reserves: Reserves, found: ReserveSolution) -> None:
        self.session, self.reserves, self.found = session, reserves, found
        borders, sharing = reserves.borders, reserves.sharing
        cut_off = session.zones.decoupled[borders.from_zone] | session.zones.decoupled[borders.to_zone]
        may_cross = (reserves.may_cross & ~cut_off)[:, :, None]
        may_substitute = (reserves.zones.substitution.T & reserves.traded[:2, None])[:, :, None]
        self.values, self.most = np.zeros((2, 0, session.periods))
        self.met = self._add(found.met, reserves.demand)
        self.sent = self._add(each_way(found.exchanges), np.where(may_cross, np.inf, 0))  # way x product x border
        self.shared = self._add(found.shared, sharing.volume * may_cross[sharing.product, reserves.sharing_routes])
        self.substituted = self._add(found.substituted, np.where(may_substitute, np.inf, 0))
        self.spare = self._add(np.zeros(found.met.shape), np.where(reserves.traded, np.inf, 0)[:, None, None])
        self.held = self._add(np.zeros((2, 2, len(borders), session.periods)), np.inf)  # quality x way x border
        self.lacking = self._add(reserves.limits.least, np.where(reserves.limits.least > 0, np.inf, 0))
        needed = (self.procured @ self.values).reshape(found.met.shape)
        self.values[self.spare] = accepted(session, reserves, found) - needed
        self.values[self.held.ravel()] = np.maximum(*(rows @ self.values for rows in self._needs))
        self.values[self.lacking] = (reserves.limits.least - self._within_limits @ self.values).clip(min=0)

    @cached_property
    def procured(self) -> scipy.sparse.csr_array:
        """Product x zone: what the providers there must supply."""
        borders, sharing, market = self.reserves.borders, self.reserves.sharing, self._markets
        ends = np.stack([market[:, borders.from_zone], market[:, borders.to_zone]])
        return self._table(
            market.size,
            (market, self.met, 1),
            (market, self.spare, 1),
            (ends, self.sent, 1),
            (ends[::-1], self.sent, -1),
            (market[sharing.product, sharing.receiver], self.shared, -1),
            (market[:2], self.substituted, 1),
            (market[2:], self.substituted, -1),
        )

    @cached_property
    def allocated(self) -> tuple[scipy.sparse.csr_array, ...]:
        """For each way, border by border."""
        count = len(self.reserves.borders)
        return tuple(self._table(count, (np.arange(count), self.held[:, way], 1)) for way in (0, 1))

    @cached_property
    def worth(self) -> Floats:
        """What a MW of each variable adds to welfare in an hour, before it is paid for."""
        worth, price_max = np.zeros(self.values.shape), self.session.zones.price_max
        worth[self.met] = price_max[:, None] + self.reserves.precedence
        worth[self.lacking] = -(self.reserves.limits.zones * price_max).max(axis=1)[:, None]
        return worth

    @property
    def welfare(self) -> float:
        value = np.sum(self.worth * self.values) - np.sum(self.reserves.precedence * self.reserves.demand)
        return self.session.hours * float(value) - cost(self.session, self.reserves, self.found)

    @cached_property
    def income(self) -> Floats:
        prices = (self.found.prices + self.found.premiums).reshape(-1, self.session.periods)
        return self.worth - self.procured.T @ prices

    @cached_property
    def limits(self) -> list[Limit]:
        """Those on reserves alone."""
        session, reserves, market = self.session, self.reserves, self._markets
        sharing, limits, names = reserves.sharing, reserves.limits, market_names(session)
        cover = (market, self.met, -1), (market[sharing.product, sharing.receiver], self.shared, 1)
        given, substituted = (
            (market[sharing.product, sharing.provider], self.shared, 1),
            (market[2:], self.substituted, 1),
        )
        held, lacking = (
            self._table(each.size, (np.arange(each.size), each.ravel(), 1)) for each in (self.held, self.lacking)
        )
        common = np.flatnonzero(np.broadcast_to(reserves.borders.common, self.held.shape))
        tables: list[tuple[str, str, Sequence[object], scipy.sparse.csr_array, Floats | float]] = [
            ("sharing of reserves not held", "zone", names, self._table(market.size, *cover, given), 0),
            ("substitution beyond demand", "zone", names, self._table(market.size, *cover, substituted), 0),
            ("maximum procurement", "limit", limits.id, self._within_limits, limits.most),
            ("minimum procurement", "limit", limits.id, -self._within_limits - lacking, -limits.least),
            ("allocation", "entry", range(self.held.size), self._needs[0] - held, 0),
            ("allocation", "entry", range(len(common)), (self._needs[1] - held)[common], 0),
            *(("cap on reserves", "border", self.border_names, self.allocated[way], self.caps[way]) for way in (0, 1)),
        ]
        found = [
            Limit(rule, kind, ids, self.each_period(rows), np.broadcast_to(most, (len(ids), session.periods)))
            for rule, kind, ids, rows, most in tables
        ]
        for region, share in self._regions():
            kind, cap = f"region {region.id}, constraint", share * region.margin.clip(min=0)
            found.append(Limit("cap on reserves", kind, range(len(cap)), self.loading[region.id], cap))
        return found

    @cached_property
    def caps(self) -> Floats:
        """Way x border x period."""
        borders, lines = self.reserves.borders, self.session.lines
        caps = np.tile(borders.limit[:, None], (2, 1, self.session.periods))
        for border, line in zip(*self._lines.nonzero()[::-1], strict=True):
            capacity = np.stack([lines.forward[line], lines.backward[line]])
            share = np.minimum(borders.share[border] * capacity, capacity.sum(axis=0))
            caps[:, border] = np.minimum(caps[:, border], share.clip(min=0))
        return caps

    @cached_property
    def swings(self) -> dict[Key, scipy.sparse.csr_array]:
        """For each limit on energy, the most that activation could add to its rows."""
        session, borders, periods = self.session, self.reserves.borders, self.session.periods
        of_sets, zone = session.line_sets.sign @ self._lines, np.eye(len(session.zones))
        swings: dict[Key, scipy.sparse.csr_array] = {}
        for rule, signs in (
            ("capacity", self._lines),
            ("cumulative capacity", of_sets),
            ("ramp", self._lines),
            ("ramp of a line set", of_sets),
            ("net position ramp", zone[:, borders.from_zone] - zone[:, borders.to_zone]),
        ):
            along, against = scipy.sparse.csr_array(signs.clip(min=0)), scipy.sparse.csr_array((-signs).clip(min=0))
            reach = [along @ self.allocated[side] + against @ self.allocated[1 - side] for side in (0, 1)]
            for side in (0, 1):
                swings[rule, side] = self.each_period(reach[side])
                if "ramp" in rule:
                    swings[rule, side] += in_each_period(reach[1 - side], periods, lag=1)
        swings |= {("flow-based constraint", name): rows for name, rows in self.loading.items()}
        return {key: rows for key, rows in swings.items() if key not in self.set_aside}

    @cached_property
    def set_aside(self) -> dict[Key, Floats]:
        """What a fixed split keeps from energy, for each limit."""
        if not self.reserves.fixed_split:
            return {}
        caps = self.caps.clip(max=1e30)  # a border inside a region may have none, and counts on no line
        aside: dict[Key, Floats] = {("capacity", way): (self._lines @ caps[way]).ravel() for way in (0, 1)}
        return aside | {("flow-based constraint", r.id): share * r.margin.clip(min=0) for r, share in self._regions()}

    @cached_property
    def border_names(self) -> list[str]:
        borders, zones = self.reserves.borders, self.session.zones.id
        ends = zip(borders.line, borders.from_zone, borders.to_zone, strict=True)
        return [line or f"{zones[start]}-{zones[end]}" for line, start, end in ends]

    def each_period(self, table: scipy.sparse.csr_array) -> scipy.sparse.csr_array:
        return in_each_period(table, self.session.periods)

    @cached_property
    def _needs(self) -> list[scipy.sparse.csr_array]:
        """Quality x way x border, twice: up, and down. Unless the allocation is common, each is the sum of both."""
        borders, sharing, route = self.reserves.borders, self.reserves.sharing, self.reserves.sharing_routes
        place = np.arange(self.held.size).reshape(self.held.shape)
        way, product, border = np.indices(self.sent.shape)
        # Upward reserve sends power from provider to receiver, and downward reserve the other way.
        against = (sharing.provider == borders.to_zone[route]) != IS_DOWN[sharing.product]
        return [
            self._table(
                place.size,
                (place[product // 2, (way + product) % 2, border], self.sent, counts[product, border]),
                (place[sharing.product // 2, 1 * against, route], self.shared, counts[sharing.product, route]),
            )
            for counts in (np.equal(IS_DOWN, down)[:, None] | ~borders.common for down in (False, True))
        ]

    @cached_property
    def _within_limits(self) -> scipy.sparse.csr_array:
        limits = self.reserves.limits
        covered = limits.products[:, :, None] & limits.zones[:, None]
        return scipy.sparse.csr_array(covered.reshape(len(limits), self._markets.size) * 1.0) @ self.procured

    @cached_property
    def loading(self) -> dict[str, scipy.sparse.csr_array]:
        """By region: the flow on each constraint if everything that loads it is activated, and nothing else."""
        borders, periods, loading = self.reserves.borders, self.session.periods, {}
        for region, _ in self._regions():
            inside = np.flatnonzero(~self._lines.any(axis=0) & np.isin(borders.from_zone, region.zones))
            ptdf = np.zeros((len(region.ram), len(self.session.zones)))
            ptdf[:, region.zones] = region.ptdf
            along = ptdf[:, borders.from_zone[inside]] - ptdf[:, borders.to_zone[inside]]
            quality = np.arange(2)[:, None]
            column = self.held[quality, 1 * (along[:, None] < 0), inside] * periods + region.period[:, None, None]
            entries = np.tile(abs(along), 2).ravel(), column.ravel(), np.arange(len(along) + 1) * 2 * len(inside)
            loading[region.id] = scipy.sparse.csr_array(entries, shape=(len(along), self.values.size))
        return loading

    @cached_property
    def _lines(self) -> Floats:
        """Line x border."""
        table = np.zeros((len(self.session.lines), len(self.reserves.borders)))
        for border, name in enumerate(self.reserves.borders.line):
            if name:
                table[self.session.lines.id.index(name), border] = 1
        return table

    @property
    def _markets(self) -> Ints:
        return np.arange(4 * len(self.session.zones)).reshape(4, -1)

    def _regions(self) -> Iterator[tuple[Region, float]]:
        shares = self.reserves.region_share
        return ((region, shares[region.id]) for region in self.session.regions if region.id in shares)

    def _add(self, values: Floats, most: Floats | float) -> Ints:
        count, periods = self.values.shape
        self.values = np.vstack([self.values, values.reshape(-1, periods)])
        self.most = np.vstack([self.most, np.broadcast_to(most, values.shape).reshape(-1, periods)])
        return np.arange(count, len(self.values)).reshape(values.shape[:-1])

    def _table(self, size: int, *terms: tuple[Ints, Ints, np.ndarray | float]) -> scipy.sparse.csr_array:
        parts = zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
        row, variable, factor = (np.concatenate([each.ravel() for each in part]) for part in parts)
        table = scipy.sparse.csr_array((factor.astype(np.float64), (row, variable)), shape=(size, len(self.values)))
        table.eliminate_zeros()
        return table
