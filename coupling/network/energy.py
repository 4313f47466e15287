"""The network's columns and rows, with one method for each family of constraints. See docs/internals/algorithm.md."""

import numpy as np

from coupling import limits
from coupling.network.builder import Builder, matrix_of, opens_unit
from coupling.network.long_term import LongTermColumns
from coupling.session import Region, Session
from coupling.tables import Bools, Floats, Ints, product, spread


class Network:
    def __init__(self, session: Session, builder: Builder, balance: Ints) -> None:
        self.session = session
        self._builder = builder
        # What each group of columns (entry x period) adds to its zones' exports.
        self._exports: list[tuple[Ints, Ints, Floats | float]] = []
        self.exchanges = np.zeros((2, 0, session.periods), dtype=np.int64)  # way x border x period
        self.positions = np.zeros((0, session.periods), dtype=np.int64)  # in the plain regions
        self.position_zones = np.zeros(0, dtype=np.int64)
        self._position_before = np.pad(session.zones.previous_net_position[:, None], ((0, 0), (0, session.periods - 1)))
        self._nominated_change = np.diff(session.lines.nominated, axis=1, prepend=session.lines.previous_flow[:, None])

        self._add_flows()
        self.margin_rows = [self._add_region(region) for region in session.regions]
        self.flow_based_rows = list(zip(session.regions, self.margin_rows, strict=True))
        self.long_term = self._add_long_term_allocations()
        self._put_exports(balance, -1)
        self._add_zone_units(balance)
        self.position_rows = self._add_net_position_limits()
        self.position_ramp_rows = self._add_net_position_ramps()
        self.ramp_rows = self._add_ramps(np.eye(len(session.lines)), session.lines.ramp)
        self.set_rows = self._add_line_set_limits()
        self.set_ramp_rows = self._add_ramps(session.line_sets.sign, session.line_sets.ramp)
        self.columns = slice(0, builder.column_count)

    def flows(self, values: Floats) -> Floats:
        flows = values[self.forward]
        flows[self.split] -= values[self.backward]
        return flows

    def _add_flows(self) -> None:
        """One signed column serves a plain line. Losses or a tariff need a column for each way.

        A line with a longer time unit has the same column in all the periods of a unit.
        """
        lines, builder = self.session.lines, self._builder
        opens = opens_unit(self.session.line_units, self.session.periods)
        is_split = (lines.loss > 0) | (lines.tariff > 0)
        self.split = split = np.flatnonzero(is_split)
        # A negative capacity one way is a least flow the other way.
        least = np.where(is_split, 0, -np.inf)[:, None]
        self.forward = builder.unit_columns(
            opens, lines.tariff[:, None], np.maximum(-lines.backward, least), np.maximum(lines.forward, least)
        )
        self.backward = builder.unit_columns(
            opens[split],
            lines.tariff[split, None],
            (-lines.forward[split]).clip(min=0),
            lines.backward[split].clip(min=0),
        )
        arriving = (1 - lines.loss)[:, None]
        self._exports += [
            (lines.from_zone, self.forward, 1),
            (lines.to_zone, self.forward, -arriving),
            (lines.to_zone[split], self.backward, 1),
            (lines.from_zone[split], self.backward, -arriving[split]),
        ]
        self._list_lossy_units(opens & (lines.loss > 0)[:, None])

    def _list_lossy_units(self, opens: Bools) -> None:
        """Lines with losses, unit by unit: the column of each way, and for each end, the weights of its mean price."""
        session = self.session
        self.lossy_lines, self.lossy_periods = line, period = np.nonzero(opens)
        self.lossy_ways = np.stack([self.forward[opens], self.backward[opens[self.split]]])
        length, shape = session.line_units[line], (len(line), len(session.zones) * session.periods)
        unit = np.repeat(np.arange(len(line)), length)
        self.lossy_ends = [
            matrix_of(unit, spread(zone[line] * session.periods + period, length), 1 / length[unit], shape)
            for zone in (session.lines.from_zone, session.lines.to_zone)
        ]

    def _add_region(self, region: Region) -> Ints:
        rows = self._builder.rows(-np.inf, region.margin, lazy=True)
        (self._add_exchanges if region.is_intuitive else self._add_positions)(region, rows)
        return rows

    def _add_positions(self, region: Region, margin_rows: Ints) -> None:
        """Positions sum to zero, and `ptdf . positions <= margin`."""
        builder, periods = self._builder, self.session.periods
        positions = builder.columns(np.zeros((len(region.zones), periods)), -np.inf, np.inf)
        builder.put(builder.rows(np.zeros(periods), 0), positions, 1)
        builder.put(margin_rows[:, None], positions.T[region.period], region.ptdf)
        self._exports.append((region.zones, positions, 1))
        self.positions = np.concatenate([self.positions, positions])
        self.position_zones = np.concatenate([self.position_zones, region.zones])

    def _add_exchanges(self, region: Region, margin_rows: Ints) -> None:
        """An exchange on an intuitive border earns no credit for relieving a constraint, so it is never adverse."""
        builder, ends = self._builder, region.zones[region.borders]
        most = np.where(self.session.zones.decoupled[ends].any(axis=1), 0, limits.VOLUME)
        exchanges = builder.columns(np.zeros((2, len(ends), self.session.periods)), 0, most[:, None])
        for way, (start, end) in zip(exchanges, (region.borders.T, region.borders.T[::-1]), strict=True):
            loading = region.ptdf[:, start] - region.ptdf[:, end]
            loading = np.where(region.intuitive, loading.clip(min=0), loading)
            builder.put(margin_rows[:, None], way.T[region.period], loading)
            self._exports += [(region.zones[start], way, 1), (region.zones[end], way, -1)]
        self.exchanges = np.concatenate([self.exchanges, exchanges], axis=1)

    def _add_long_term_allocations(self) -> LongTermColumns:
        columns = LongTermColumns(self.session, self._builder, self.margin_rows)
        self._exports += [(columns.ends[:, 0], columns.exchanges, 1), (columns.ends[:, 1], columns.exchanges, -1)]
        return columns

    def _add_zone_units(self, balance: Ints) -> None:
        """In a zone with a longer time unit, exports are the same in each period of a unit, and so is the price.

        For the price, a free column joins the balance of each period to the one before. It makes their duals equal,
        and carries nothing, since neither orders nor exports differ between the two.
        """
        builder = self._builder
        within = ~opens_unit(self.session.zone_units, self.session.periods)[:, 1:]
        joints = builder.columns(np.zeros(within.sum()), -np.inf, np.inf)
        builder.put(balance[:, 1:][within], joints, 1)
        builder.put(balance[:, :-1][within], joints, -1)

        may_differ = np.zeros_like(within)
        for zone, columns, _ in self._exports:
            np.logical_or.at(may_differ, zone, columns[:, 1:] != columns[:, :-1])
        room = np.pad(np.where(within & may_differ, 0, np.inf), ((0, 0), (1, 0)), constant_values=np.inf)
        rows = builder.rows(-room, room)
        self._put_exports(rows, 1)
        self._put_exports(rows[:, 1:], -1)

    def _put_exports(self, rows: Ints, sign: int) -> None:
        """Add the exports of each zone in periods 0, 1, ... to its rows, zone x period."""
        for zone, columns, share in self._exports:
            self._builder.put(rows[zone], columns[:, : rows.shape[1]], sign * share)

    def _add_net_position_limits(self) -> Ints:
        zones = self.session.zones
        rows = self._builder.rows(zones.net_position_min, zones.net_position_max)
        self._put_exports(rows, 1)
        return rows

    def _add_net_position_ramps(self) -> Ints:
        zones, before = self.session.zones, self._position_before
        rows = self._builder.rows(before - zones.ramp[:, None], before + zones.ramp[:, None])
        self._put_exports(rows, 1)
        self._put_exports(rows[:, 1:], -1)
        return rows

    def _put_flows(self, rows: Ints, sign: Floats) -> None:
        """Add the signed flows of each set of lines in periods 0, 1, ... to its rows, set x period."""
        for columns, signs in ((self.forward, sign), (self.backward, -sign[:, self.split])):
            group, line = np.nonzero(signs)
            self._builder.put(rows[group], columns[line, : rows.shape[1]], signs[group, line, None])

    def _add_line_set_limits(self) -> Ints:
        sets = self.session.line_sets
        rows = self._builder.rows(-sets.backward, sets.forward)
        self._put_flows(rows, sets.sign)
        return rows

    def _add_ramps(self, sign: Floats, ramp: Floats) -> Ints:
        """A ramp limits the change of the whole flow, with what was nominated before the auction."""
        used = product(sign, self._nominated_change)
        rows = self._builder.rows(-ramp[:, None] - used, ramp[:, None] - used)
        self._put_flows(rows, sign)
        self._put_flows(rows[:, 1:], -sign)
        return rows
