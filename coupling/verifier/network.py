"""Flows keep to the network's limits, and earn the most congestion income that those allow."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from coupling.result import Solution
from coupling.session import Bools, Floats, Session
from coupling.verifier.findings import EURO, MEGAWATT, PRICE, Violation, first


def check(session: Session, solution: Solution) -> list[Violation]:
    found = _check_limits(session, solution)
    if not found and len(session.lines) and not _IncomeTest(session, solution).passes():
        found.append(Violation("congestion income", "other flows would earn more at these prices"))
    return found


def tariffs(session: Session, solution: Solution) -> float:
    return session.hours * float(np.sum(session.lines.tariff[:, None] * abs(solution.flows)))


def _sent(flows: Floats) -> Floats:
    """Direction x line x period."""
    return np.stack([flows.clip(min=0), (-flows).clip(min=0)])


def _exports(session: Session) -> sparse.csr_array:
    """What one MW sent, by direction, line and period, adds to the export of each zone and period."""
    lines = session.lines
    each = sparse.eye_array(len(session.zones), format="csr")
    start, end, arriving = each[lines.from_zone], each[lines.to_zone], sparse.diags_array(1 - lines.loss)
    by_line = sparse.vstack([start - arriving @ end, end - arriving @ start]).T
    return sparse.kron(by_line, sparse.eye_array(session.periods), format="csr")


def _changes(session: Session, flows: Floats) -> Floats:
    return np.diff(flows, axis=1, prepend=session.lines.previous_flow[:, None])


def _check_limits(session: Session, solution: Solution) -> list[Violation]:
    zones, lines, flows, positions = session.zones, session.lines, solution.flows, solution.net_positions
    exported = (_exports(session) @ _sent(flows).ravel()).reshape(positions.shape) if len(lines) else 0
    over_capacity = (flows > lines.forward + MEGAWATT) | (-flows > lines.backward + MEGAWATT)
    beyond_limit = (positions < zones.net_position_min - MEGAWATT) | (positions > zones.net_position_max + MEGAWATT)
    return [
        *first("balance", abs(exported - positions) > MEGAWATT, "zone", zones.id),
        *first("capacity", over_capacity, "line", lines.id),
        *first("ramp", abs(_changes(session, flows)) > lines.ramp[:, None] + MEGAWATT, "line", lines.id),
        *first("net position limit", beyond_limit, "zone", zones.id),
    ]


class _IncomeTest:
    """Looks for a move away from the flows that gains more than the price tolerance on each MW moved."""

    def __init__(self, session: Session, solution: Solution) -> None:
        lines, prices = session.lines, solution.prices
        self.sent = _sent(solution.flows)
        capacity = np.stack([lines.forward, lines.backward])
        self.room_up = (capacity.clip(min=0) - self.sent).clip(min=0)
        self.room_down = (self.sent - (-capacity[::-1]).clip(min=0)).clip(min=0)

        exports = _exports(session)
        self.income = -(exports.T @ prices.ravel()).reshape(self.sent.shape) - lines.tariff[:, None]
        self.rows, self.room_in_rows = self._side_constraints(session, solution, exports)

        lossy = (lines.loss > 0)[:, None]
        flowing = self.sent > MEGAWATT / 1000
        self.closed = lossy & flowing[::-1]
        self.may_close = lossy & ~flowing.any(axis=0) & (prices[lines.from_zone] + prices[lines.to_zone] < 0)

    def passes(self) -> bool:
        """An idle line with losses may count one way as closed, so search for a choice of ways that passes."""
        choices = [(self.closed, self.may_close)]
        while choices:
            closed, undecided = choices.pop()
            if self._can_gain(closed | undecided):
                continue  # even with both ways closed
            if not undecided.any():
                return True
            line, period = np.argwhere(undecided)[0]
            rest = undecided.copy()
            rest[line, period] = False
            for way in np.argsort(self.income[:, line, period]):  # the more tempting way is closed first
                choice = closed.copy()
                choice[way, line, period] = True
                choices.append((choice, rest))
        return False

    def _can_gain(self, closed: Bools) -> bool:
        gain = np.concatenate([self.income.ravel(), -self.income.ravel()]) - 2 * PRICE
        room = np.concatenate([np.where(closed, 0, self.room_up).ravel(), self.room_down.ravel()])
        if np.sum(gain.clip(min=0) * room) <= EURO:
            return False  # not even if the lines were independent
        best_move = linprog(
            -gain,
            A_ub=sparse.hstack([self.rows, -self.rows]),
            b_ub=self.room_in_rows,
            bounds=np.column_stack([np.zeros(len(room)), room]),
        )
        return bool(-best_move.fun > EURO)

    @staticmethod
    def _side_constraints(
        session: Session, solution: Solution, exports: sparse.csr_array
    ) -> tuple[sparse.csr_array, Floats]:
        """Ramps and net position limits as `rows @ move <= room`."""
        zones, lines, periods = session.zones, session.lines, session.periods
        difference = sparse.eye_array(periods) - sparse.eye_array(periods, k=-1)
        forward_change = sparse.kron(sparse.eye_array(len(lines)), difference)
        change = sparse.hstack([forward_change, -forward_change])
        changed = _changes(session, solution.flows)
        rows = sparse.vstack([change, -change, exports, -exports], format="csr")
        room = np.concatenate(
            [
                lines.ramp[:, None] - changed,
                lines.ramp[:, None] + changed,
                zones.net_position_max - solution.net_positions,
                solution.net_positions - zones.net_position_min,
            ]
        ).ravel()
        limited = np.flatnonzero(np.isfinite(room))
        return rows[limited], room[limited].clip(min=0)
