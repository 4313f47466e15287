"""The conditions that a line puts on its two prices: it is at a limit, or moving towards that limit would not pay."""

import numpy as np

from coupling.auction.price_bound.area import Area
from coupling.auction.price_bound.staircases import Staircases
from coupling.tables import Floats, Ints, sum_by


class LineRules:
    """Each rule says that `column` stands at `limit`, or else its `excess` is at most zero.

    Only lines within the area have rules, and only those whose flow depends on prices alone, with no ramp or premium.
    """

    def __init__(self, area: Area, stairs: Staircases) -> None:
        program, terms = area.program, area.program.terms
        lines = area.columns[area.columns < program.network.columns.stop]
        ends = abs(program.supply[lines])
        is_plain = np.diff(program.transposed[lines].indptr) == np.diff(ends.indptr)
        is_plain &= (ends @ ~area.places == 0) & np.isfinite(terms.upper - terms.lower)[lines]
        is_plain &= (terms.lower < terms.upper)[lines] & (not program.session.has_curtailment_rule)
        # One way of a line with losses can count as closed. If it would pay, that takes a negative price.
        may_be_negative = np.zeros(program.balance.stop)
        may_be_negative[area.places] = stairs.price[stairs.first[area.unit_of(np.flatnonzero(area.places))]] < 0
        may_close = np.isin(lines, program.network.lossy_ways) & (ends @ may_be_negative > 0)
        rising, falling = lines[is_plain & ~may_close], lines[is_plain]

        lines, sign = np.append(rising, falling), np.repeat([1, -1], [len(rising), len(falling)])
        self.column: Ints = area.of_column[lines]
        self.limit: Floats = np.append(terms.upper[rising], terms.lower[falling])
        self.at_root: Floats = sign * program.profits(area.root.duals[program.balance])[lines]
        entries = program.supply[lines].tocoo()
        # One *end* for each time unit that the line touches, with the weight of its price in the excess.
        pairs, end = np.unique(entries.row * np.int64(len(area.units)) + area.unit_of(entries.col), return_inverse=True)
        self.rule, self.unit = np.divmod(pairs, len(area.units))
        self.supply = sum_by(end, entries.data, len(pairs)) / stairs.length[self.unit]  # mean MW for each MW sent
        self.weight = sign[self.rule] * self.supply * stairs.length[self.unit]

    def __len__(self) -> int:
        return len(self.column)

    def excess(self, rises: Floats) -> Floats:
        """What a move towards the limit would earn for each MW."""
        return self.at_root + sum_by(self.rule, self.weight * rises[self.unit], len(self))
