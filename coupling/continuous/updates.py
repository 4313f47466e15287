"""The TSOs' updates of capacities, nominations and flow-based parameters: Annex 2, 2.1(k) and (l), and 1.3(i)."""

from collections.abc import Hashable

import numpy as np

from coupling.continuous.capacity import Capacities
from coupling.continuous.events import Capacity, FlowBased
from coupling.continuous.timetable import Timetable, Turn


class Updates:
    def __init__(self, capacities: Capacities, timetable: Timetable) -> None:
        self.capacities, self.network, self.timetable = capacities, capacities.network, timetable
        self.priorities: dict[Hashable, int] = {}

    def receive(self, update: Capacity | FlowBased) -> None:
        if update.effective is not None and update.time is not None and update.effective > update.time:
            self.timetable.add(update.effective, Turn.UPDATES, self._apply, update)
        else:
            self._apply(update)

    def _apply(self, update: Capacity | FlowBased) -> None:
        if isinstance(update, FlowBased):
            region, period = [region.id for region in self.network.regions].index(update.region), update.period - 1
            if self._prevails(("flow_based", region, period), update.priority):
                ptdf = np.array(update.ptdf, dtype=float).reshape(-1, len(self.network.regions[region].zones))
                self.capacities.set_constraints(region, period, np.array(update.ram, dtype=float), ptdf)
            return
        line = self.network.lines.id.index(update.line)
        for name in ("forward", "backward", "nominated"):
            for period, megawatts in enumerate(getattr(update, name) or (), update.period - 1):
                if self._prevails((name, line, period), update.priority):
                    self.capacities.set_value(name, line, period, megawatts)

    def _prevails(self, value: Hashable, priority: int) -> bool:
        self.priorities[value] = max(priority, self.priorities.get(value, 0))
        return self.priorities[value] == priority
