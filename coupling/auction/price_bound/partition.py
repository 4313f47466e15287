"""Which zones are bounded together.

Any choice is valid. A good area is small, and holds the zones that its loss affects.
"""

import numpy as np

from coupling.auction.model.binaries import Binaries
from coupling.auction.model.program import Point
from coupling.auction.price_bound.area import Area
from coupling.network.builder import matrix_of
from coupling.tables import Bools, Floats, sum_by

FEW_PLACES, MOST_PLACES = 200, 700  # zones times periods: of a day that is one area at once, and of any area
ONE_PRICE = 1e-3  # EUR/MWh
OFTEN = 0.5  # of the periods: zones that share a price so often start in one area
MAIN_NEIGHBOURS = 0.3  # of the most that any neighbour takes up


class Partition:
    def __init__(self, binaries: Binaries, root: Point) -> None:
        self._binaries, self._root, program = binaries, root, binaries.program
        self._periods, self._count = program.session.periods, len(program.session.zones)
        places = np.arange(program.balance.stop)
        of_places = matrix_of(places, places // self._periods, 1, (len(places), self._count))
        self._touches = (abs(program.supply) @ of_places).sign()  # column x zone

    def losses(self, point: Point) -> Floats:
        """Roughly what each zone's own curves and orders lose at this point."""
        program, root = self._binaries.program, self._root
        of_curves = program.curves.gap(point.accepted, program.curves.dual_price(root.duals))
        of_columns = program.profits(root.duals[program.balance]) * (root.values - point.values)
        of_columns[program.network.columns] = 0
        of_orders = sum_by(self._binaries.zone, of_columns[self._binaries.columns], self._count)
        of_columns[self._binaries.columns] = 0
        return (
            sum_by(program.curves.place // self._periods, of_curves, self._count)
            + of_orders
            + of_columns @ self._touches
        )

    def around(self, zone: int, taken: Bools) -> Bools:
        """The zone, with the free ones that mostly share its price, if they are few."""
        if self._count * self._periods <= FEW_PLACES:
            return np.ones(self._count, dtype=np.bool_)
        prices = self._root.duals[self._binaries.program.balance].reshape(self._count, -1)
        zones = ((abs(prices - prices[zone]) < ONE_PRICE).mean(axis=1) >= OFTEN) & ~taken
        return zones if zones.sum() * self._periods <= MOST_PLACES / 2 else np.arange(self._count) == zone

    def grown(self, area: Area, values: Floats, others: list[Area]) -> Bools | None:
        """The area's zones, the neighbours that absorb most of its changed exports, and those neighbours' areas."""
        program, lines = area.program, area.columns < area.program.network.columns.stop
        moved = np.zeros(len(self._root.values))
        moved[area.columns[lines]] = abs(values[: len(lines)] - self._root.values[area.columns])[lines]
        taken_up = moved @ self._touches
        for region in program.session.regions:
            # A position in a flow-based region touches only its own zone.
            own = program.network.positions[np.isin(program.network.position_zones, region.zones)]
            taken_up[region.zones] += moved[own].sum()
        taken_up[area.zones] = 0
        zones = area.zones.copy()
        for zone in np.argsort(-taken_up, kind="stable")[: (taken_up > MAIN_NEIGHBOURS * taken_up.max()).sum()]:
            joining = next((other.zones for other in others if other.zones[zone]), np.arange(self._count) == zone)
            for region in program.session.regions:
                if zone in region.zones and area.zones[region.zones].any():
                    joining = joining | np.isin(np.arange(self._count), region.zones)
            joining = np.any([joining, *(other.zones for other in others if np.any(other.zones & joining))], axis=0)
            if (zones | joining).sum() * self._periods <= MOST_PLACES:
                zones |= joining
        return zones if np.any(zones != area.zones) else None
