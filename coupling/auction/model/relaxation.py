"""The warm linear program, solved again and again as the search changes its terms."""

import itertools
import math

from coupling.auction.incumbent import Incumbent
from coupling.auction.model.fixed_orders import Parking
from coupling.auction.model.newton import settled_prices
from coupling.auction.model.pieces import Pieces
from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.working_set import WorkingSet
from coupling.tables import Floats

# Multiples of the ladder's tolerance on linear segments. `EXACT` leaves half of it to the search for prices.
EXACT, ROUGH = 0.5, 5_000
# A rough solve may stop this near to its bound: a share of its lead over the cutoff, or these EUR for each curve.
LEAD_SHARE, LEAST_REGRET = 0.02, 0.005
MANY_PLACES = 1_000  # zones times periods
TIDYING_ATTEMPTS = 4  # after these a solve only adds to the model, so it must end


def is_large(program: Program) -> bool:
    return program.balance.stop >= MANY_PLACES


class Relaxation:
    def __init__(self, program: Program, incumbent: Incumbent, guess: Point | None = None) -> None:
        self.program, self._most_regret = program, incumbent.parameters.rough_tolerance
        self._parking, self._set = Parking(program, guess), WorkingSet(program, incumbent, guess)
        self._model = self._set.model
        self.is_large = is_large(program)
        self._pieces = Pieces(program.ladder, self._model, guess)

    def solve(self, terms: Terms, tolerance: float = EXACT, cutoff: float = -math.inf) -> Point | None:
        """The best point within the terms. None if there is none, or none with more welfare than `cutoff`."""
        return self._solve(terms, tolerance, cutoff, self._most_regret if tolerance > EXACT else -math.inf)

    def solve_closely(self, terms: Terms, at_most: float = math.inf) -> Point | None:
        """Roughly, but with prices that are good enough to show which orders lose money."""
        return self._solve(terms, ROUGH, -math.inf, min(self._most_regret, LEAST_REGRET), at_most)

    def glance(self, terms: Terms, cutoff: float) -> Point | None:
        """One run of the solver: a point near the best, which may break lazy rows. Its bound holds."""
        return self._solve(terms, ROUGH, cutoff, self._most_regret, at_most=1)

    def _solve(
        self, terms: Terms, tolerance: float, cutoff: float, most_regret: float, at_most: float = math.inf
    ) -> Point | None:
        program, ladder, parking, held = self.program, self.program.ladder, self._parking, self._set
        follows_slopes = ladder.has_slopes and tolerance <= EXACT
        # The finest pieces differ in cost by less than HiGHS's perturbation, which then takes long to undo.
        self._model.perturb(not follows_slopes)
        for attempt in itertools.count(1):
            held.apply(parking.holding(terms))
            if not self._model.solve():
                if held.recall_all() or parking.release(terms):
                    continue
                break
            all_values, row_duals = self._model.solution()
            (values, duals), accepted = held.read(all_values, row_duals), self._pieces.accepted(all_values)
            faced, welfare = ladder.faced(duals), program.welfare(values, accepted)
            # The Lagrangian bound: whatever the model holds in full is already at its best for these duals.
            margin = program.transposed @ duals - terms.cost
            of_orders, of_columns = parking.regret(terms, margin), held.regret(margin)
            regret = ladder.regret(accepted, faced).sum() + of_orders.sum() + of_columns.sum()
            bound = welfare + program.session.hours * float(regret)
            if bound <= cutoff:
                break
            point = Point(terms, values, accepted, duals, welfare, bound)

            expected = self._expected_prices(accepted, faced) if follows_slopes and self.is_large else None
            if attempt <= TIDYING_ATTEMPTS and not (follows_slopes and attempt > 1):
                self._pieces.merge(faced)
                held.shelve(margin)
            broken = held.add_broken_rows(values)
            changed = broken | parking.turn(of_orders) | held.recall(margin, of_columns)
            is_last = attempt >= at_most
            if not (is_last or broken) and bound - welfare <= self._allowed_regret(welfare - cutoff, most_regret):
                return point
            changed |= self._pieces.refine(accepted, faced, tolerance, expected)
            if is_last or not changed:
                return point
        return None

    def _allowed_regret(self, lead: float, most: float) -> float:
        """Never more than the lead over the cutoff: a closer solve might then rule the point out."""
        curves = max(len(self.program.ladder.curve), 1)
        return min(lead, most * curves, max(LEAD_SHARE * lead, LEAST_REGRET * curves))

    def _expected_prices(self, accepted: Floats, faced: Floats) -> Floats:
        basis = self._model.basis()
        rows, free = self._set.in_basis(basis)
        return settled_prices(self.program.ladder, accepted, faced, rows, free, self._pieces.marginal(basis))
