"""The steps of an area's complex orders, measured from what is in the money at the root.

A step's column holds its *departure*: the MW withheld if the root's dual puts the step in the money, and otherwise the
MW accepted. The rest goes with the order's `active` column. So an order moves like a block, and needs few lazy rows.
"""

import numpy as np
from scipy import sparse

from coupling.auction.model.binaries import YES, Fixings
from coupling.auction.price_bound.area import Area
from coupling.auction.price_bound.staircases import Staircases
from coupling.network.builder import matrix_of
from coupling.tables import Bools, Floats, Ints


class ComplexSteps:
    def __init__(self, area: Area, stairs: Staircases) -> None:
        program, orders = area.program, area.program.session.complex
        self.numbers: Ints = np.flatnonzero(area.zones[orders.zone[orders.owner]])
        owner, rest = orders.owner[self.numbers], program.complex.rest[self.numbers]
        place = orders.zone[owner] * program.session.periods + orders.period[self.numbers]
        self._stairs, self.unit, self.order = stairs, area.unit_of(place), len(program.session.blocks) + owner
        self.column, self.active = area.of_column[rest], area.of_column[program.complex.active[owner]]
        self.volume, self.least = program.terms.upper[rest], program.complex.least[self.numbers]
        self.price, self.side, self.dual = orders.price[self.numbers], orders.side[owner], area.root.duals[place]
        self.is_withheld = self.side * (self.dual - self.price) > 0
        self.rises = (self.side > 0) != self.is_withheld  # whether it is a higher price that makes it depart
        # Without gradients, an active order takes every step that is in the money, and none that is out of it.
        self.follows_price: Bools = (np.isinf(orders.gradient_up) & np.isinf(orders.gradient_down))[owner]
        self.at, self.above = (stairs.position(self.unit, self.price, side) for side in ("left", "right"))

    def change_of_variables(self, size: int) -> sparse.csr_array:
        """The matrix of `accepted = volume * active - withheld`, less the identity."""
        own, active, volume = (each[self.is_withheld] for each in (self.column, self.active, self.volume))
        return matrix_of(
            np.tile(own, 2), np.append(own, active), np.append(np.full(len(own), -2), volume), (size, size)
        )

    def following(self, decisions: Fixings) -> Bools:
        """The steps whose departure the price decides."""
        return self.follows_price & (decisions[self.order] == YES)

    def supplies(self, chosen: Bools) -> tuple[Floats, Floats]:
        """For each vertex, the least and the most MW that these steps' departures add, if they follow its price."""
        stairs, unit = self._stairs, self.unit[chosen]
        volume = self.volume[chosen] / stairs.length[unit]
        lowest = stairs.totals_from(unit, stairs.first[unit], -volume * ~self.rises[chosen])
        least, most = (lowest + stairs.totals_from(unit, each[chosen], volume) for each in (self.above, self.at))
        return least, most

    def departure_losses(self, chosen: Bools) -> tuple[Floats, Floats]:
        """For each vertex, what these steps lose by departing: as the price rises to it, and as it falls to it."""
        stairs, loss = self._stairs, self.volume * abs(self.dual - self.price)
        up, down = chosen & self.rises, chosen & ~self.rises
        unit = self.unit[down]
        of_falling = stairs.totals_from(
            np.tile(unit, 2), np.append(stairs.first[unit], self.at[down]), np.append(loss[down], -loss[down])
        )
        return stairs.totals_from(self.unit[up], self.above[up], loss[up]), of_falling
