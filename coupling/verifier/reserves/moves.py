"""The small moves that the network and the TSOs' rules allow, of energy and reserves together."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import scipy

from coupling.tables import Bools, Floats
from coupling.verifier.directions import room
from coupling.verifier.findings import MEGAWATT, Violation, first
from coupling.verifier.moves import NetworkMoves, stacked
from coupling.verifier.reserves.plan import Key, Limit, Plan


class JointMoves(NetworkMoves):
    """The variables are the network's, then the plan's. With `held`, the plan's have no room."""

    def __init__(self, energy: NetworkMoves, plan: Plan, *, held: bool = False) -> None:
        self.session, self.solution, self.flowing = energy.session, energy.solution, energy.flowing
        self.energy, self.plan = energy, plan
        self.income = np.vstack([energy.income, plan.income])
        self.room_up = np.append(energy.room_up, room(plan.most - plan.values) * (not held))
        self.room_down = np.append(energy.room_down, room(plan.values) * (not held))

    @cached_property
    def exports(self) -> scipy.sparse.csr_array:
        return self._beside(self.energy.exports, None)

    @cached_property
    def limits(self) -> tuple[scipy.sparse.csr_array, Floats]:
        values = self.plan.values.ravel()
        parts = [(self._beside(energy, swing), left) for _, energy, swing, left in self._on_energy]
        parts += [(self.of_plan(each.rows), each.most.ravel() - each.rows @ values) for each in self._on_reserves]
        return stacked(parts)

    def of_plan(self, rows: scipy.sparse.csr_array) -> scipy.sparse.csr_array:
        return self._beside(None, rows)

    def breaches(self) -> list[Violation]:
        found, values = [], self.plan.values.ravel()
        for limit in self._on_reserves:
            excess = (limit.rows @ values).reshape(limit.most.shape) - limit.most
            found += first(limit.rule, excess > MEGAWATT, limit.kind, limit.ids)
        for key, _, _, left in self._on_energy:
            if key in self.plan.swings or key in self.plan.set_aside:
                found += self._first(key, left < -MEGAWATT)
        return found

    @cached_property
    def _on_energy(self) -> list[tuple[Key, scipy.sparse.csr_array, scipy.sparse.csr_array | None, Floats]]:
        """Each limit on energy: its rows, those of the reserves, and the room that both leave."""
        lines, flows, plan = self.session.lines, self.solution.flows, self.plan
        sent = self.energy.each_period(self.energy.flow)
        parts = self.energy.parts | {
            ("capacity", 0): (sent, (lines.forward - flows).ravel()),
            ("capacity", 1): (-sent, (lines.backward + flows).ravel()),
        }
        found = []
        for key, (rows, left) in parts.items():
            swing = plan.swings.get(key)
            taken = plan.set_aside.get(key, 0) if swing is None else swing @ plan.values.ravel()
            found.append((key, rows, swing, left - taken))
        return found

    @cached_property
    def _on_reserves(self) -> list[Limit]:
        return [*self.plan.limits, *self._swings_alone()]

    def _swings_alone(self) -> Iterator[Limit]:
        """Reserves keep within a line set or a ramp without help from energy."""
        session = self.session
        lines, sets, zones = session.lines, session.line_sets, session.zones
        nominated = np.diff(lines.nominated, axis=1, prepend=lines.previous_flow[:, None])
        stopping = -zones.previous_net_position[:, None] * (np.arange(session.periods) == 0)
        for side, sign in enumerate((1, -1)):
            for rule, most in (
                ("cumulative capacity", (sets.forward, sets.backward)[side]),
                ("ramp", lines.ramp[:, None] - sign * nominated),
                ("ramp of a line set", sets.ramp[:, None] - sign * sets.sign @ nominated),
                ("net position ramp", zones.ramp[:, None] - sign * stopping),
            ):
                yield Limit(
                    f"{rule}, by reserves alone", *self._named(rule), self.plan.swings[rule, side], most.clip(min=0)
                )

    def _first(self, key: Key, broken: Bools) -> list[Violation]:
        rule = f"{key[0]}, with reserves"
        if key[0] == "flow-based constraint":
            return first(rule, broken, f"region {key[1]}, constraint", range(len(broken)))
        return first(rule, broken.reshape(-1, self.session.periods), *self._named(key[0]))

    def _named(self, rule: str) -> tuple[str, tuple[str, ...]]:
        if rule == "net position ramp":
            return "zone", self.session.zones.id
        return (
            ("line", self.session.lines.id) if rule in ("capacity", "ramp") else ("line set", self.session.line_sets.id)
        )

    def _beside(
        self, energy: scipy.sparse.csr_array | None, reserves: scipy.sparse.csr_array | None
    ) -> scipy.sparse.csr_array:
        count = next(each for each in (energy, reserves) if each is not None).shape[0]
        energy = scipy.sparse.csr_array((count, self.energy.income.size)) if energy is None else energy
        reserves = scipy.sparse.csr_array((count, self.plan.values.size)) if reserves is None else reserves
        return scipy.sparse.hstack([energy, reserves], format="csr")
