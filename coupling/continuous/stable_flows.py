"""Minimum stable flows, Annex 2, 3.2: of a line, of a set of lines, or of a zone's net position."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from coupling.continuous.constraints import NO_EFFECT, NOISE
from coupling.continuous.graph import Legs, legs_of
from coupling.continuous.market import LOTS

if TYPE_CHECKING:
    from coupling.continuous.capacity import Capacities


class StableFlow(NamedTuple):
    kind: Literal["line", "set", "zone"]
    number: int
    minimum: float
    signs: dict[int, float]  # by line: how its flow counts; for a zone, only its nomination does


Move = tuple[StableFlow, float, int]  # with the MW that a lot adds, and the legs to set aside if none fits


class StableFlows:
    """It keeps no state: each figure is read from the capacities when it is needed."""

    def __init__(self, capacities: "Capacities", limits: list[StableFlow]) -> None:
        self.capacities, self.limits = capacities, limits
        self.of_zone = {each.number: each for each in limits if each.kind == "zone"}
        self.of_lines = [each for each in limits if each.kind != "zone"]
        self.legs = legs_of(line for each in self.of_lines for line in each.signs)
        self.existing = np.zeros_like(capacities.network.zones.net_position_min)
        for region in capacities.network.regions:
            self.existing[region.zones] = region.existing_positions
        self._to_start = [  # each such line's forward leg, and the lots that start its flow
            (2 * each.number, (each.minimum - NOISE) * capacities.arrives[each.number] * LOTS)
            for each in limits
            if each.kind == "line"
        ]
        self._moves: dict[Legs, list[Move]] = {}

    @classmethod
    def of(cls, capacities: "Capacities") -> "StableFlows | None":
        market, network, lines = capacities.market, capacities.network, capacities.network.lines
        limits = []
        for line, name in enumerate(lines.id):
            limits.append(StableFlow("line", line, market.of_line(name).min_stable_flow, {line: 1}))
        for number, (name, signs) in enumerate(zip(network.line_sets.id, network.line_sets.sign, strict=True)):
            limits.append(StableFlow("set", number, market.of_set(name).min_stable_flow, _nonzero(signs)))
        for zone, name in enumerate(network.zones.id):
            exports = 1.0 * (lines.from_zone == zone) - (lines.to_zone == zone)
            limits.append(StableFlow("zone", zone, market.of_zone(name).min_stable_flow, _nonzero(exports)))
        limits = [each for each in limits if each.minimum]
        return cls(capacities, limits) if limits else None

    def level(self, limit: StableFlow, period: int) -> float:
        """MW, with nominations and auctions."""
        capacities = self.capacities
        level = sum(sign * capacities.nominated[line, period] for line, sign in limit.signs.items())
        if limit.kind == "zone":
            return float(level + self.existing[limit.number, period] + capacities.of_zone[limit.number].level[period])
        for line, sign in limit.signs.items():
            lots = capacities.limit[period][2 * line] - capacities.room[period][2 * line]
            level += sign * (lots / LOTS / capacities.arrives[line] + capacities.auctioned[line, period])
        return float(level)

    def on_route(self, legs: Legs, first: int, end: int, lots: int) -> tuple[int, int]:
        """The most of these lots that leave every flow stable, and a leg to set aside if that is none."""
        if legs not in self._moves:
            self._moves[legs] = [move for each in self.of_lines if (move := self._move(each, legs))]
        return self._most(self._moves[legs], first, end, lots)

    def bar(self, source: int, sink: int, first: int, end: int, lots: int) -> bool:
        """Whether every route has an idle line that so few lots cannot start. It spares most hopeless searches."""
        capacities = self.capacities
        for period in range(first, end):
            room, at_zero, idle = capacities.room[period], capacities.netting_ends[period], 0
            for leg, needed in self._to_start:
                if lots < needed and room[leg] == at_zero[leg] and room[leg + 1] == at_zero[leg + 1]:
                    idle |= 3 << leg
            if idle and not capacities.graph.reach(capacities.open[period] & ~idle, source, True) >> sink & 1:
                return True
        return False

    def between(self, source: int, sink: int, first: int, end: int, lots: int) -> int:
        """The same for the two net positions."""
        ends = ((source, 1 / LOTS), (sink, -1 / LOTS))
        moves = [(self.of_zone[zone], weight, 0) for zone, weight in ends if zone in self.of_zone]
        return self._most(moves, first, end, lots)[0]

    def _move(self, limit: StableFlow, legs: Legs) -> Move | None:
        weights = {
            leg: (-1) ** (leg % 2) * limit.signs[leg // 2] / LOTS / self.capacities.arrives[leg // 2]
            for leg in legs
            if leg // 2 in limit.signs
        }
        if abs(total := sum(weights.values())) <= NO_EFFECT:
            return None
        return limit, total, 1 << next(leg for leg, weight in weights.items() if weight * total > 0)

    def _most(self, moves: list[Move], first: int, end: int, lots: int) -> tuple[int, int]:
        # Each figure is turned so that the lots raise it.
        figures = [
            (self.level(limit, period) * math.copysign(1, weight), abs(weight), limit.minimum, legs)
            for limit, weight, legs in moves
            for period in range(first, end)
        ]
        blamed = 0
        while lots > 0:
            for level, weight, minimum, legs in figures:
                if NOISE < abs(after := level + weight * lots) < minimum - NOISE:
                    stop = 0 if after > 0 else -minimum
                    lots, blamed = min(math.floor((stop - level + NOISE) / weight), lots - 1), legs
                    break
            else:
                return lots, 0
        return 0, blamed


def _nonzero(signs: Iterable[float]) -> dict[int, float]:
    return {line: float(sign) for line, sign in enumerate(signs) if sign}
