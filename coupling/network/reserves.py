"""The network, with the capacity that reserves take from it. One method for each family of constraints."""

from collections.abc import Callable

import numpy as np

from coupling.network.builder import Builder
from coupling.network.energy import Network
from coupling.network.procurement import Procurement
from coupling.reserves import IS_DOWN, Reserves
from coupling.session import NONE, Region, Session
from coupling.tables import Floats, Ints, product


def network_of(session: Session, builder: Builder, balance: Ints) -> Network:
    if session.reserves:
        return ReserveNetwork(session, session.reserves, builder, balance)
    return Network(session, builder, balance)


class ReserveNetwork(Network):
    """`allocated` is way x border x period: the most power that activation could send that way."""

    def __init__(self, session: Session, reserves: Reserves, builder: Builder, balance: Ints) -> None:
        super().__init__(session, builder, balance)
        self.reserves, borders = reserves, reserves.borders
        self.procurement = Procurement(session, reserves, builder, balance)
        position = {name: number for number, name in enumerate(session.lines.id)} | {None: NONE}
        self.line = np.array([position[name] for name in borders.line], dtype=np.int64)
        self.on_lines = np.flatnonzero(self.line != NONE)
        self.caps = self._caps()
        self.allocated = builder.columns(0, 0, np.minimum(self.caps, self.procurement.enough))
        self._one = builder.columns([0], 1, 1)  # carries constants into rows that are made already
        self.allocation_rows = self._add_allocation()
        self.capacity_rows = self._add_capacities()
        shared = [(region, rows) for region, rows in self.flow_based_rows if region.id in reserves.region_share]
        self.share_rows = {region.id: self._add_margins(region, rows) for region, rows in shared}
        self.flow_based_rows += [(region, self.share_rows[region.id]) for region, _ in shared]
        # For the rows of a limit on energy, those that say the same with every activation: above, then below.
        self.swing_rows = self._add_swings()
        self.columns = slice(0, builder.column_count)

    def _caps(self) -> Floats:
        """The TSOs' caps. A flow that a negative capacity forces keeps its room."""
        session, borders, on_lines = self.session, self.reserves.borders, self.on_lines
        is_open = ~session.zones.decoupled[borders.from_zone] & ~session.zones.decoupled[borders.to_zone]
        caps = np.zeros((2, len(borders), session.periods)) + np.where(is_open, borders.limit, 0)[:, None]
        capacity = self._capacities()
        of_lines = np.minimum(borders.share[on_lines, None] * capacity.clip(min=0), capacity.sum(axis=0))
        caps[:, on_lines] = np.minimum(caps[:, on_lines], of_lines)
        return caps

    def _capacities(self) -> Floats:
        return np.stack([self.session.lines.forward, self.session.lines.backward])[:, self.line[self.on_lines]]

    def _add_allocation(self) -> Ints:
        """The products' uses add up to the allocation. Where it is common, up and down count as the greater."""
        builder, reserves, bought = self._builder, self.reserves, self.procurement
        totals = builder.rows(0, np.zeros(self.caps.shape))
        builder.put(totals, self.allocated, -1)
        common = np.flatnonzero(reserves.borders.common)
        self.of_quality = builder.columns(np.zeros((2, 1, 1, 1)), 0, np.minimum(self.caps[:, common], bought.enough))
        builder.put(totals[:, common], self.of_quality, 1)
        rows = np.stack([totals] * 4)  # product x way x border x period
        rows[:, :, common] = builder.rows(-np.inf, np.zeros((4, *self.of_quality.shape[1:])))
        builder.put(rows[:, :, common], self.of_quality.repeat(2, axis=0), -1)

        # Downward reserve, when activated, sends power from the receiver to the provider.
        product, border = bought.crossings
        for way, columns in enumerate(bought.exchanges):
            builder.put(rows[product, way ^ IS_DOWN[product], border], columns, 1)
        sharing, route = reserves.sharing.take(bought.agreements), reserves.sharing_routes[bought.agreements]
        against = (sharing.provider != reserves.borders.from_zone[route]) ^ IS_DOWN[sharing.product]
        builder.put(rows[sharing.product, against.astype(np.int64), route], bought.shared, 1)
        return rows

    def _add_capacities(self) -> Ints:
        """flow + allocated <= capacity, each way. Under a fixed split the whole cap counts, whatever is allocated."""
        builder, on_lines = self._builder, self.on_lines
        fixed, lines = self.reserves.fixed_split, np.eye(len(self.session.lines))[self.line[on_lines]]
        rows = builder.rows(-np.inf, self._capacities() - fixed * self.caps[:, on_lines])
        self._put_flows(rows[0], lines)
        self._put_flows(rows[1], -lines)
        builder.put(rows, self.allocated[:, on_lines], float(not fixed))
        return rows

    def _add_margins(self, region: Region, margin_rows: Ints) -> Ints:
        """An allocation counts on each constraint that it would load, and earns no credit on those it would relieve."""
        builder, borders = self._builder, self.reserves.borders
        member = np.full(len(self.session.zones), NONE)
        member[region.zones] = np.arange(len(region.zones))
        inside = np.flatnonzero((self.line == NONE) & (member[borders.from_zone] != NONE))
        along = region.ptdf[:, member[borders.from_zone[inside]]] - region.ptdf[:, member[borders.to_zone[inside]]]
        cap = self.reserves.region_share[region.id] * region.margin.clip(min=0)
        rows = builder.rows(-np.inf, cap, lazy=True)
        for columns, loading in zip(self.allocated[:, inside], (along, -along), strict=True):
            for each in (rows,) if self.reserves.fixed_split else (rows, margin_rows):
                builder.put(each[:, None], columns.T[region.period], loading.clip(min=0))
        if self.reserves.fixed_split:
            builder.put(margin_rows, self._one, cap)
        return rows

    def _add_swings(self) -> list[tuple[Ints, Ints]]:
        """Line sets and every kind of ramp hold whatever is activated: Annex 1, 3.6."""
        lines, sets, zones = self.session.lines, self.session.line_sets, self.session.zones
        borders = self.reserves.borders
        of_lines, each = (np.arange(len(lines))[:, None] == self.line) * 1.0, np.eye(len(lines))
        zone = np.arange(len(zones))[:, None]
        of_zones = (zone == borders.from_zone) * 1.0 - (zone == borders.to_zone)
        nominated, before = self._nominated_change, self._position_before

        def flows(signs: Floats) -> Callable[[Ints, int], None]:
            return lambda rows, sign: self._put_flows(rows, sign * signs)

        def ramps(ramp: Floats, used: Floats, signs: Floats, put: Callable[[Ints, int], None]) -> Ints:
            return self._add_swing(np.stack([ramp[:, None] - used, ramp[:, None] + used]), signs, put, is_ramp=True)

        of_sets = sets.sign @ of_lines
        return [
            (self.set_rows, self._add_swing(np.stack([sets.forward, sets.backward]), of_sets, flows(sets.sign))),
            (self.ramp_rows, ramps(lines.ramp, nominated, of_lines, flows(each))),
            (self.set_ramp_rows, ramps(sets.ramp, product(sets.sign, nominated), of_sets, flows(sets.sign))),
            (self.position_ramp_rows, ramps(zones.ramp, -before, of_zones, self._put_exports)),
        ]

    def _add_swing(
        self, room: Floats, signs: Floats, put_energy: Callable[[Ints, int], None], is_ramp: bool = False
    ) -> Ints:
        """energy + swing <= room, above and below; and swing <= room, so that reserves never force energy to flow.

        `signs` is entry x border. A ramp's swing runs from one period's lowest activation to the next one's highest.
        """
        room = np.where(signs.any(axis=1, keepdims=True), room, np.inf)
        joint, alone = (self._builder.rows(-np.inf, each, lazy=True) for each in (room, room.clip(min=0)))
        entry, border = np.nonzero(signs)
        for side, sign in enumerate((1, -1)):
            way = (signs[entry, border] * sign < 0).astype(np.int64)
            put_energy(joint[side], sign)
            for rows in (joint[side], alone[side]):
                self._builder.put(rows[entry], self.allocated[way, border], 1)
                if is_ramp:
                    self._builder.put(rows[entry, 1:], self.allocated[1 - way, border, :-1], 1)
            if is_ramp:
                put_energy(joint[side][:, 1:], -sign)
        return joint
