"""The linear relaxation in a warm model, solved again whenever the search changes its costs and bounds."""

import itertools
import math

from coupling.auction import effort
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.fixed_orders import FixedOrders
from coupling.auction.model.newton import newton_prices
from coupling.auction.model.pieces import Pieces
from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.simplex_meter import size_of
from coupling.auction.model.working_set import WorkingSet
from coupling.tables import Bools, Floats

# Multiples of the curves' tolerance on linear segments. `EXACT` leaves half of it to the search for prices.
EXACT, ROUGH = 0.5, 5_000
# The gap at which a rough solve may stop: a share of its lead over the cutoff, or these EUR for each curve.
LEAD_SHARE, LEAST_GAP = 0.02, 0.005
MANY_PLACES = 1_000  # zones times periods
SHRINKING_ATTEMPTS = 4  # after these a solve only adds to the model, so it terminates


def is_large(program: Program) -> bool:
    return program.balance.stop >= MANY_PLACES


class Relaxation:
    def __init__(self, program: Program, incumbent: Incumbent, guess: Point | None = None) -> None:
        self.program, self._incumbent, self._most_gap = program, incumbent, incumbent.parameters.rough_tolerance
        self._fixed, self._working_set = FixedOrders(program, guess), WorkingSet(program, incumbent, guess)
        self._model = self._working_set.model
        self._pieces = Pieces(program.curves, self._model, guess)
        incumbent.effort += effort.of_warm_model(size_of(self._model.highs))

    def solve(self, terms: Terms, tolerance: float = EXACT, cutoff: float = -math.inf) -> Point | None:
        """The best point within the terms. None if there is none, or none with more welfare than `cutoff`."""
        return self._solve(terms, tolerance, cutoff, self._most_gap if tolerance > EXACT else -math.inf)

    def solve_for_prices(self, terms: Terms, at_most: float = math.inf) -> Point | None:
        """Roughly, but with prices that are good enough to show which orders lose money."""
        return self._solve(terms, ROUGH, -math.inf, min(self._most_gap, LEAST_GAP), at_most)

    def solve_once(self, terms: Terms, cutoff: float) -> Point | None:
        """One run of the solver: a point near the best, which may violate lazy rows. Its bound is valid."""
        return self._solve(terms, ROUGH, cutoff, self._most_gap, at_most=1)

    def admit(self, columns: Bools) -> None:
        """These columns will have to move. Finding that out from an infeasible solve would spoil the warm basis."""
        self._working_set.add_columns(columns)

    def _solve(
        self, terms: Terms, tolerance: float, cutoff: float, most_gap: float, at_most: float = math.inf
    ) -> Point | None:
        program, curves, fixed, working_set = self.program, self.program.curves, self._fixed, self._working_set
        follows_slopes = curves.has_slopes and tolerance <= EXACT
        # The finest pieces differ in cost by less than HiGHS's perturbation, which then takes long to undo.
        self._model.perturb(not follows_slopes)
        for attempt in itertools.count(1):
            self._incumbent.effort += effort.of_revision(len(terms.cost), len(curves.curve), len(curves.volume))
            working_set.apply(fixed.applied_to(terms))
            if not self._model.solve():
                if working_set.add_all_columns() or fixed.unfix_all(terms):
                    continue
                break
            all_values, row_duals = self._model.solution()
            (values, duals), accepted = working_set.read(all_values, row_duals), self._pieces.accepted(all_values)
            dual_price, welfare = curves.dual_price(duals), program.welfare(values, accepted)
            # The Lagrangian bound. Only what is approximated, provisionally fixed or outside the model adds a gap.
            reduced_cost = program.reduced_costs(duals, terms)
            of_orders, of_columns = fixed.gap(terms, reduced_cost), working_set.gap(reduced_cost)
            gap = curves.gap(accepted, dual_price).sum() + of_orders.sum() + of_columns.sum()
            bound = welfare + program.session.hours * float(gap)
            if bound <= cutoff:
                break
            point = Point(terms, values, accepted, duals, welfare, bound)

            expected = self._expected_prices(accepted, dual_price) if follows_slopes and is_large(program) else None
            if attempt <= SHRINKING_ATTEMPTS and not (follows_slopes and attempt > 1):
                self._pieces.merge(dual_price)
                working_set.drop_columns(reduced_cost)
            violated = working_set.add_violated_rows(values)
            changed = violated | fixed.flip(of_orders) | working_set.price_in(reduced_cost, of_columns)
            is_last = attempt >= at_most
            if not (is_last or violated) and bound - welfare <= self._allowed_gap(welfare - cutoff, most_gap):
                return point
            changed |= self._pieces.refine(accepted, dual_price, tolerance, expected)
            if is_last or not changed:
                return point
        return None

    def _allowed_gap(self, lead: float, most: float) -> float:
        """Never more than the lead over the cutoff: a more exact solve might then prune the node."""
        count = max(len(self.program.curves.curve), 1)
        return min(lead, most * count, max(LEAD_SHARE * lead, LEAST_GAP * count))

    def _expected_prices(self, accepted: Floats, dual_price: Floats) -> Floats:
        basis = self._model.basis()
        rows, free = self._working_set.in_basis(basis)
        marginal = self._pieces.marginal(basis)
        return newton_prices(self.program.curves, accepted, dual_price, rows, free, marginal, self._incumbent)
