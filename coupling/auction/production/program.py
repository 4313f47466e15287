"""The welfare problem as a linear program, with one function for each family of constraints.

It minimises cost for an hour of each period, so the duals of the balance rows are the prices in EUR/MWh.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from coupling.session import NONE, Floats, Ints, Session, spread


@dataclass(frozen=True, eq=False)
class Rows:
    """`lower <= on_flows @ flows + on_blocks @ ratios <= upper`."""

    lower: Floats
    upper: Floats
    on_flows: sparse.sparray | None = None
    on_blocks: sparse.sparray | None = None


class Program:
    """Columns: flows (forward, then backward), block ratios, curve steps. Rows: balance, then the other families."""

    def __init__(self, session: Session) -> None:
        self.session = session
        lines, blocks, curves = session.lines, session.blocks, session.curves
        self.line_periods = len(lines) * session.periods
        self.flows = slice(0, 2 * self.line_periods)
        self.blocks = slice(self.flows.stop, self.flows.stop + len(blocks))
        self.steps = slice(self.blocks.stop, self.blocks.stop + len(curves.price))
        self.balance = slice(0, len(session.zones) * session.periods)

        # A negative capacity one way is a least flow the other way.
        capacity = np.stack([lines.forward, lines.backward])
        self.lower = np.concatenate([(-capacity[::-1]).clip(min=0).ravel(), np.zeros(len(blocks) + len(curves.price))])
        self.upper = np.concatenate([capacity.clip(min=0).ravel(), np.ones(len(blocks)), curves.volume])
        self.cost = np.concatenate(
            [
                np.tile(np.repeat(lines.tariff, session.periods), 2),
                blocks.side * blocks.price * blocks.volume.sum(axis=1),
                (curves.side * curves.length)[curves.curve_of_step] * curves.price,
            ]
        )

        self.exports = line_exports(session)
        self.block_supply = block_supply(session)
        families = [
            balance(self.exports, self.block_supply),
            net_position_limits(session, self.exports),
            ramps(session),
            linked_blocks(session),
            exclusive_groups(session),
        ]
        self.row_lower = np.concatenate([rows.lower for rows in families])
        self.row_upper = np.concatenate([rows.upper for rows in families])
        self.flow_and_block_columns = sparse.vstack([self._widen(rows) for rows in families], format="csc")
        self.curve_columns = curve_supply(session, len(self.row_lower))

    def matrix(self) -> sparse.csc_array:
        step_columns = self.curve_columns[:, self.session.curves.curve_of_step]
        return sparse.hstack([self.flow_and_block_columns, step_columns], format="csc")

    @cached_property
    def lossy(self) -> Ints:
        """The forward columns of lines with losses. Each one's backward column is `line_periods` further on."""
        return np.flatnonzero(np.repeat(self.session.lines.loss > 0, self.session.periods))

    @cached_property
    def lossy_ends(self) -> Ints:
        """For each of `lossy`, the balance rows of its two ends."""
        lines, periods = self.session.lines, self.session.periods
        line, period = np.divmod(self.lossy, periods)
        return np.column_stack([lines.from_zone[line], lines.to_zone[line]]) * periods + period[:, None]

    @cached_property
    def families(self) -> sparse.csr_array:
        """Row by row, a block and all its descendants."""
        parent = self.session.blocks.parent
        members, heads = [np.arange(len(parent))], [np.arange(len(parent))]
        while (goes_on := parent[heads[-1]] != NONE).any():
            members.append(members[-1][goes_on])
            heads.append(parent[heads[-1][goes_on]])
        return _matrix(np.concatenate(heads), np.concatenate(members), 1.0, (len(parent), len(parent)))

    def _widen(self, rows: Rows) -> sparse.sparray:
        parts = ((rows.on_flows, self.flows.stop), (rows.on_blocks, len(self.session.blocks)))
        return sparse.hstack(
            [sparse.csr_array((len(rows.lower), width)) if part is None else part for part, width in parts]
        )


def curve_supply(session: Session, row_count: int) -> sparse.csc_array:
    """What one MW of each curve adds to the balance rows. All of a curve's steps share its column."""
    curves = session.curves
    rows = spread(curves.zone * session.periods + curves.period, curves.length)
    curve = np.repeat(np.arange(len(curves)), curves.length)
    return _matrix(rows, curve, curves.side[curve].astype(np.float64), (row_count, len(curves))).tocsc()


def block_supply(session: Session) -> sparse.csr_array:
    blocks = session.blocks
    block, period = np.nonzero(blocks.volume)
    shape = (len(session.zones) * session.periods, len(blocks))
    return _matrix(
        blocks.zone[block] * session.periods + period, block, blocks.side[block] * blocks.volume[block, period], shape
    )


def line_exports(session: Session) -> sparse.csr_array:
    """A flow leaves its sender in full, and reaches its receiver less the loss."""
    lines, periods = session.lines, session.periods

    def rows_of(*ends: Ints) -> Ints:
        return (np.concatenate(ends)[:, None] * periods + np.arange(periods)).ravel()

    senders, receivers = rows_of(lines.from_zone, lines.to_zone), rows_of(lines.to_zone, lines.from_zone)
    columns, shape = np.arange(len(senders)), (len(session.zones) * periods, len(senders))
    arriving = np.tile(np.repeat(1 - lines.loss, periods), 2)
    return _matrix(senders, columns, 1.0, shape) - _matrix(receivers, columns, arriving, shape)


def balance(exports: sparse.csr_array, supply: sparse.csr_array) -> Rows:
    """Supply less demand equals exports. The curves' part is `curve_supply`."""
    zero = np.zeros(exports.shape[0])
    return Rows(zero, zero, on_flows=-exports, on_blocks=supply)


def net_position_limits(session: Session, exports: sparse.csr_array) -> Rows:
    lower, upper = session.zones.net_position_min.ravel(), session.zones.net_position_max.ravel()
    limited = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
    return Rows(lower[limited], upper[limited], on_flows=exports[limited])


def ramps(session: Session) -> Rows:
    lines, periods = session.lines, session.periods
    column = np.flatnonzero(np.repeat(np.isfinite(lines.ramp), periods))
    line, period = np.divmod(column, periods)
    row, later, shape = np.arange(len(column)), period > 0, (len(column), len(lines) * periods)
    change = _matrix(row, column, 1.0, shape) - _matrix(row[later], column[later] - 1, 1.0, shape)
    start = np.where(later, 0, lines.previous_flow[line])
    return Rows(start - lines.ramp[line], start + lines.ramp[line], on_flows=sparse.hstack([change, -change]))


def linked_blocks(session: Session) -> Rows:
    parent = session.blocks.parent
    child = np.flatnonzero(parent != NONE)
    row, shape = np.arange(len(child)), (len(child), len(parent))
    excess = _matrix(row, child, 1.0, shape) - _matrix(row, parent[child], 1.0, shape)
    return Rows(np.full(len(child), -np.inf), np.zeros(len(child)), on_blocks=excess)


def exclusive_groups(session: Session) -> Rows:
    blocks = session.blocks
    member, count = np.flatnonzero(blocks.group != NONE), len(blocks.group_names)
    total = _matrix(blocks.group[member], member, 1.0, (count, len(blocks)))
    return Rows(np.full(count, -np.inf), np.ones(count), on_blocks=total)


def _matrix(rows: Ints, columns: Ints, values: Floats | float, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.broadcast_to(values, rows.shape), (rows, columns)), shape=shape)
