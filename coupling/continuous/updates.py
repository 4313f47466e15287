"""The TSOs' updates of capacities, nominations and flow-based parameters: Annex 2, 2.1(k) and (l), and 1.3(i)."""

from collections.abc import Hashable

import numpy as np

from coupling.continuous.capacity import Capacities
from coupling.continuous.events import Capacity, FlowBased


class Updates:
    def __init__(self, capacities: Capacities) -> None:
        self.capacities, self.network = capacities, capacities.network
        self.priorities: dict[Hashable, int] = {}

    def apply(self, update: Capacity | FlowBased) -> bool:
        """Returns whether all its values were taken."""
        return self._constraints(update) if isinstance(update, FlowBased) else self._line(update)

    def _line(self, update: Capacity) -> bool:
        line, taken = self.network.lines.id.index(update.line), True
        for name in ("forward", "backward", "nominated"):
            for period, megawatts in enumerate(getattr(update, name) or (), update.period - 1):
                if self._prevails((name, line, period), update.priority):
                    self.capacities.set_value(name, line, period, megawatts)
                else:
                    taken = False
        return taken

    def _constraints(self, update: FlowBased) -> bool:
        region, period = [region.id for region in self.network.regions].index(update.region), update.period - 1
        if taken := self._prevails(("flow_based", region, period), update.priority):
            ptdf = np.array(update.ptdf, dtype=float).reshape(-1, len(self.network.regions[region].zones))
            self.capacities.set_constraints(region, period, np.array(update.ram, dtype=float), ptdf)
        return taken

    def _prevails(self, value: Hashable, priority: int) -> bool:
        self.priorities[value] = max(priority, self.priorities.get(value, 0))
        return self.priorities[value] == priority
