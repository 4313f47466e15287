"""A polytope with a known point, narrowed by one objective after another until only a point is left."""

from collections.abc import Callable
from contextlib import suppress

import daqp
import numpy as np
from scipy import sparse

from coupling.auction.incumbent import OutOfBudgetError
from coupling.auction.model.solver import AT_BOUND, Clock, Constraints, Model, SolverError
from coupling.auction.pricing import sparse_least_squares
from coupling.tables import Floats, Ints

NO_DUAL = 1e-9
DAQP_OUT_OF_TIME = -7
# In variables. The least-squares solver is dense, so it gets independent parts a few at a time.
BATCH, MANY, LARGEST_PART = 60, 500, 3_000
LARGEST_DENSE_PART = 500  # where the sparse solver may be used


class Polytope:
    """Only the variables that can still move are held, in `movable`, and `moves` limits their change from `point`."""

    def __init__(self, limits: Constraints, point: Floats, clock: Clock, narrow: float = 1e-9) -> None:
        """A variable with less room than `narrow` stays where it is."""
        self.point = point.copy()
        self.movable = np.arange(len(point))
        self.moves = limits
        self._clock, self._narrow = clock, narrow
        self._shift(point)
        self._simplify()

    def maximise(self, gain: Floats) -> bool:
        """Keep the solutions of most gain. False if all had the same."""
        gain, moves = gain[self.movable], self.moves
        if not gain.any():
            return False
        model = Model(gain, moves, self._clock)
        worst, _ = optimum(model)
        model.highs.changeColsCost(len(gain), np.arange(len(gain)), -gain)
        best, duals = optimum(model)
        self._move(best)
        self._hold(abs(gain + moves.matrix.T @ duals) > NO_DUAL, abs(duals) > NO_DUAL)
        return bool(np.sum(gain * (best - worst)) > AT_BOUND)

    def level(self, served: sparse.csr_array, totals: Floats) -> bool:
        """Raise the least of the ratios `served @ x / totals`, then the next, and so on. False if none moved."""
        rows = served[:, self.movable]
        varies = np.flatnonzero(np.diff(rows.indptr))
        now, totals, rows = (served @ self.point)[varies], totals[varies], rows[varies]
        if not len(varies):
            return False
        model = Model(np.zeros(len(self.movable)), self.moves, self._clock, presolve=False)
        step = raise_levels(model, rows, now, totals, optimum)
        self._move(step)
        zero = np.zeros(len(now))
        self.moves = with_rows(self.moves, rows, zero, zero)
        self._simplify()
        return bool(abs(rows @ step).max() > AT_BOUND)

    def nearest(self, target: Floats, weight: Floats, *, coupled: bool) -> Ints:
        """Keep the solutions with the least `sum(weight (x - target)^2)`. Returns the weighted variables that moved.

        On a `coupled` day, the sparse solver takes the large parts, and those on which the dense one cycles.
        """
        if len(self.movable) > MANY:
            self._hold_what_equations_fix()
        movable, moves = self.movable, self.moves
        aim, weight = (target - self.point)[movable], weight[movable]
        if not weight.any():
            return movable[:0]
        step = np.where(weight > 0, aim.clip(moves.lower, moves.upper), 0)  # right for a variable that is in no row
        for columns, rows in self._batches(weight):
            part = Constraints(
                moves.lower[columns],
                moves.upper[columns],
                moves.matrix[rows][:, columns],
                moves.row_lower[rows],
                moves.row_upper[rows],
            )
            step[columns] = self._nearest_in(part, aim[columns], weight[columns], coupled)
        self._move(step)
        self._hold(weight > 0, np.zeros(len(moves.row_lower), dtype=np.bool_))
        return movable[(weight > 0) & (abs(step) > AT_BOUND)]

    def _nearest_in(self, part: Constraints, aim: Floats, weight: Floats, coupled: bool) -> Floats:
        if not coupled:
            return _least_squares(part, aim, weight, self._clock.allow_run())
        if len(aim) <= LARGEST_DENSE_PART:
            with suppress(SolverError):
                return _least_squares(part, aim, weight, self._clock.allow_run())
        return sparse_least_squares.least_squares(part, aim, weight, self._clock)

    def _hold_what_equations_fix(self) -> None:
        """Find the variables that the equations fix: they are zero in random vectors projected onto the null space."""
        moves = self.moves
        equations = moves.matrix[np.flatnonzero(moves.row_lower == moves.row_upper)]
        if not equations.shape[0]:
            return
        equations = sparse.diags_array(1 / sparse.linalg.norm(equations, axis=1)) @ equations
        # Equations may repeat one another. The small diagonal allows that, and repeating the step undoes its bias.
        normal = equations @ equations.T + 1e-10 * sparse.eye_array(equations.shape[0])
        factors = sparse.linalg.splu(normal.tocsc())
        trials = np.random.default_rng(0).standard_normal((len(self.movable), 3))
        for _ in range(4):
            trials -= equations.T @ factors.solve(equations @ trials)
        self._hold(abs(trials).max(axis=1) < 1e-11, np.zeros(len(moves.row_lower), dtype=np.bool_))

    def _batches(self, weight: Floats) -> list[tuple[Ints, Ints]]:
        """The independent parts that have both rows and weights, gathered into batches of columns and rows."""
        matrix, width = self.moves.matrix, len(self.movable)
        lead = matrix.indices[matrix.indptr[:-1]]
        links = (np.ones(matrix.nnz), (np.repeat(lead, np.diff(matrix.indptr)), matrix.indices))
        count, part = sparse.csgraph.connected_components(sparse.coo_array(links, (width, width)), directed=False)
        needed = (np.bincount(part[lead], minlength=count) > 0) & (np.bincount(part, weight, count) > 0)
        batch = np.where(needed, np.cumsum(np.bincount(part) * needed) // BATCH, -1)[part]
        return [(np.flatnonzero(batch == b), np.flatnonzero(batch[lead] == b)) for b in np.unique(batch[batch >= 0])]

    def _move(self, step: Floats) -> None:
        self.point[self.movable] += step
        self._shift(step)

    def _shift(self, step: Floats) -> None:
        """The zero step stays feasible, so the solver's rounding cannot empty the set."""
        moves, activity = self.moves, self.moves.matrix @ step
        is_range = moves.row_lower < moves.row_upper
        self.moves = Constraints(
            np.minimum(moves.lower - step, 0),
            np.maximum(moves.upper - step, 0),
            moves.matrix,
            np.where(is_range, np.minimum(moves.row_lower - activity, 0), 0),
            np.where(is_range, np.maximum(moves.row_upper - activity, 0), 0),
        )

    def _hold(self, columns: np.ndarray, rows: np.ndarray) -> None:
        moves = self.moves
        moves.lower[columns] = moves.upper[columns] = moves.row_lower[rows] = moves.row_upper[rows] = 0
        self._simplify()

    def _simplify(self) -> None:
        """Drop variables that cannot move and rows that cannot bind. Turn rows of one variable into bounds."""
        lower, upper, matrix = self.moves.lower, self.moves.upper, self.moves.matrix.tocsr(copy=True)
        row_lower, row_upper = self.moves.row_lower, self.moves.row_upper
        matrix.eliminate_zeros()
        row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        column, value = matrix.indices, matrix.data
        while True:
            live = (upper - lower > self._narrow)[column]
            row, column, value = row[live], column[live], value[live]
            alone = np.bincount(row, minlength=len(row_lower))[row] == 1
            if not alone.any():
                break
            ends = np.stack([row_lower[row[alone]], row_upper[row[alone]]]) / value[alone]
            np.maximum.at(lower, column[alone], ends.min(axis=0))
            np.minimum.at(upper, column[alone], ends.max(axis=0))
            row, column, value = row[~alone], column[~alone], value[~alone]

        reach = value * np.stack([lower[column], upper[column]])
        least, most = (np.bincount(row, ends, len(row_lower)) for ends in (reach.min(axis=0), reach.max(axis=0)))
        can_bind, free = (least < row_lower) | (most > row_upper), upper - lower > self._narrow
        kept = can_bind[row]
        places = (np.cumsum(can_bind)[row[kept]] - 1, np.cumsum(free)[column[kept]] - 1)
        matrix = sparse.csr_array((value[kept], places), shape=(can_bind.sum(), free.sum()))
        self.movable = self.movable[free]
        self.moves = Constraints(lower[free], upper[free], matrix, row_lower[can_bind], row_upper[can_bind])


def raise_levels(
    model: Model,
    rows: sparse.csr_array,
    now: Floats,
    totals: Floats,
    solve: Callable[[Model], tuple[Floats, Floats]],
    *,
    worth: float = 1,
    blocking: float = NO_DUAL,
    slack: Floats | float = 0,
) -> Floats:
    """The step that raises the least of the ratios `(now + rows @ step) / totals`, then the next, and so on.

    The level is counted in MW of the largest total, which keeps the duals well above the solver's tolerance. Each MW
    has this `worth`, and a ratio can rise no further if its dual is above `blocking`. It may then fall back by
    `slack` MW.
    """
    first_row, ratio_column, scale = model.highs.getNumRow(), rows.shape[1], totals.max()
    model.highs.addCol(-worth, 0, scale, 0, np.zeros(0, np.int32), np.zeros(0))
    model.add_rows(sparse.hstack([rows, -totals[:, None] / scale], format="csr"), -now, np.full(len(now), np.inf))
    rising = np.ones(len(now), dtype=np.bool_)
    while rising.any():
        found, duals = solve(model)
        blocked = rising & (duals[first_row : first_row + len(now)] > blocking)
        if found[-1] >= scale - AT_BOUND or not blocked.any():
            break
        floors = totals * found[-1] / scale - now - slack
        for entry in np.flatnonzero(blocked).tolist():
            model.highs.changeCoeff(first_row + entry, ratio_column, 0)
            model.highs.changeRowBounds(first_row + entry, floors[entry], np.inf)
        rising &= ~blocked
    return found[:-1]


def tightened(limits: Constraints, tolerance: float, kept: int) -> Constraints | None:
    """With rows of one variable as bounds, and without those that then cannot bind. None if a row cannot be met.

    The first `kept` rows stay. HiGHS's presolve does this too, but takes longer, and loses the starting point.
    """
    matrix, lower, upper = limits.matrix.tocsr(copy=True), limits.lower.copy(), limits.upper.copy()
    matrix.eliminate_zeros()
    counts = np.diff(matrix.indptr)
    alone = matrix.indptr[:-1][counts == 1]
    ends = np.stack([limits.row_lower, limits.row_upper])[:, counts == 1] / matrix.data[alone]
    np.maximum.at(lower, matrix.indices[alone], ends.min(axis=0))
    np.minimum.at(upper, matrix.indices[alone], ends.max(axis=0))
    if np.any(lower > upper + tolerance):
        return None
    lower, upper = np.minimum(lower, upper).clip(min=limits.lower), np.maximum(lower, upper).clip(max=limits.upper)
    reach, row = matrix.data * np.stack([lower, upper])[:, matrix.indices], np.repeat(np.arange(len(counts)), counts)
    least, most = (np.bincount(row, ends, len(counts)) for ends in (reach.min(axis=0), reach.max(axis=0)))
    room = tolerance * (1 + np.bincount(row, abs(matrix.data), len(counts)))
    if np.any((least > limits.row_upper + room) | (most < limits.row_lower - room)):
        return None
    rows = (counts != 1) & ((least < limits.row_lower) | (most > limits.row_upper))
    rows[:kept] = True
    return Constraints(lower, upper, matrix[rows], limits.row_lower[rows], limits.row_upper[rows])


def with_rows(limits: Constraints, rows: sparse.sparray, lower: Floats, upper: Floats) -> Constraints:
    matrix = sparse.vstack([limits.matrix, rows], format="csr")
    row_limits = np.append(limits.row_lower, lower), np.append(limits.row_upper, upper)
    return Constraints(limits.lower, limits.upper, matrix, *row_limits)


def widened(rows: sparse.sparray, width: int) -> sparse.csr_array:
    """The same rows, with zeros for further variables."""
    rows = rows.tocsr()
    return sparse.csr_array((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], width))


def optimum(model: Model) -> tuple[Floats, Floats]:
    if not model.solve():
        raise SolverError("a set with a known member was called empty")
    return model.solution()


def _least_squares(limits: Constraints, aim: Floats, weight: Floats, seconds: float) -> Floats:
    """By DAQP, an exact active-set method. HiGHS's own quadratic solver cycles on programs as degenerate as these."""
    if len(aim) > LARGEST_PART:
        raise SolverError(f"a tie joins {len(aim):,} variables")
    weight = weight / weight.max()
    upper = np.append(limits.upper, limits.row_upper).clip(max=1e30)
    lower = np.append(limits.lower, limits.row_lower).clip(min=-1e30)
    # Variables of no weight make the program singular. Proximal steps solve it, without bias.
    proximal = 0 if weight.all() else 1e-4 * weight[weight > 0].min()
    problem = (np.diag(weight), -weight * aim, limits.matrix.toarray(), upper, lower, np.zeros(len(upper), np.intc))
    step, _, outcome, _ = daqp.solve(
        *problem, eps_prox=proximal, primal_tol=1e-9, iter_limit=10_000 + 20 * len(aim), time_limit=seconds
    )
    if outcome == DAQP_OUT_OF_TIME:
        raise OutOfBudgetError
    if outcome < 1:
        raise SolverError(f"the least-squares solver stopped with code {outcome}")
    return step
