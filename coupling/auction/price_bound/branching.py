"""What is wrong with a node's relaxed point, and the split that is expected to raise the bound most."""

from dataclasses import dataclass, replace

import numpy as np

from coupling.auction.model.binaries import FREE, NO, YES, ZERO
from coupling.auction.price_bound.node_solver import Relaxed
from coupling.auction.price_bound.priced_program import Limits, PricedProgram
from coupling.auction.price_bound.tightening import Tightening
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints, sum_by

LOSES = -1e-6  # EUR/MWh
REACH = 0.1  # of the most loss that matters: a staircase's slope is measured as far as it loses this
PRIOR = 1.0  # the weight of the mean gain of a whole kind of split, as a number of splits
ORDER, RULE, PRICE = range(3)


@dataclass(frozen=True, eq=False)
class Split:
    kind: int
    subject: int  # a decision; or, after the decisions, a staircase
    expected: Floats  # what each side was estimated to add to the bound, before any correction
    score: float
    vertex: int = NONE  # at which a staircase is split


class Brancher:
    """Pseudocost branching: an estimate from the curves' slopes is corrected by what earlier splits gained."""

    def __init__(self, priced: PricedProgram, most_loss: float) -> None:
        self._priced, self._binaries, stairs, balance = priced, priced.area.binaries, priced.stairs, priced.balance
        self._decisions = priced.order_count + len(priced.rules)
        near = stairs.loss <= REACH * most_loss + np.minimum.reduceat(stairs.loss, stairs.first)[stairs.owner]
        near[:-1] |= near[1:] & (np.diff(stairs.owner) == 0)
        rise, width = (
            np.maximum.reduceat(np.where(near, each, -np.inf), stairs.first)
            - np.minimum.reduceat(np.where(near, each, np.inf), stairs.first)
            for each in (stairs.price, stairs.supply)
        )
        self._slope = (stairs.length * (rise + 0.01) / (width + 1))[: stairs.unit_count]
        own = np.flatnonzero(priced.order_of[balance.col] != NONE)
        self._column, self._volume = balance.col[own], balance.data[own]
        pairs = priced.order_of[self._column] * stairs.unit_count + balance.row[own]
        pairs, self._pair = np.unique(pairs, return_inverse=True)
        self._pair_order, self._pair_unit = np.divmod(pairs, stairs.unit_count)
        self._child_supply = priced.area.program.supply[self._binaries.columns[priced.children]]
        # For each side, the sum of the logarithms of gain over estimate, and their number.
        self._by_subject, self._by_kind = np.zeros((2, 2, self._decisions + len(stairs.place))), np.zeros((2, 2, 3))

    def ratios(self, limits: Limits, relaxed: Relaxed) -> Floats:
        """Each order's ratio.

        An order that is decided as accepted gets a positive ratio, even if its minimum is zero.
        """
        area, binaries, ratio = self._priced.area, self._binaries, np.zeros(self._binaries.order_count)
        ratio[area.orders] = relaxed.values[area.of_column[binaries.columns[area.orders]]]
        return np.where(limits.decisions[: len(ratio)] == YES, ratio.clip(min=binaries.least + 2 * ZERO), ratio)

    def splits(self, limits: Limits, relaxed: Relaxed, tightening: Tightening, affordable: float) -> list[Split]:
        """The best of each kind."""
        found = []
        for kind, (subjects, expected, vertices) in enumerate(
            (self._orders(limits, relaxed, tightening), self._rules(limits, relaxed, tightening), self._prices(relaxed))
        ):
            if len(subjects):
                (errors, counts), (total, count) = self._by_subject[:, :, subjects], self._by_kind[:, :, kind, None]
                gains = expected * np.exp((errors + PRIOR * total / (count + PRIOR)) / (counts + PRIOR))
                scores = np.sqrt(gains.clip(0, affordable).prod(axis=0))
                best = int(scores.argmax())
                found.append(Split(kind, int(subjects[best]), expected[:, best], scores[best], int(vertices[best])))
        return found

    def child(self, limits: Limits, split: Split, side: int) -> Limits:
        if split.kind != PRICE:
            return self._priced.deciding(limits, split.subject, side)
        end = (limits.last, limits.first)[side].copy()
        end[split.subject - self._decisions] = split.vertex
        return replace(limits, first=end) if side else replace(limits, last=end)

    def learn(self, split: Split, side: int, gained: float) -> None:
        expected = split.expected[side] + 1e-6
        error = np.log((max(gained, 0) + 0.02 * expected) / expected)
        self._by_subject[:, side, split.subject] += error, 1
        self._by_kind[:, side, split.kind] += error, 1

    def _orders(self, limits: Limits, relaxed: Relaxed, tightening: Tightening) -> tuple[Ints, Floats, Ints]:
        """The orders to branch on: below their minimum, losing money, or covering an ancestor's loss by a credit."""
        binaries, ratio = self._binaries, self.ratios(limits, relaxed)
        is_free, missing = limits.decisions[: len(ratio)] == FREE, (binaries.least - ratio).clip(min=0) * (ratio > ZERO)
        deficit = self._deficits(relaxed, ratio, is_free)
        orders = np.flatnonzero(is_free & ((missing > 2 * ZERO) | (deficit > 0)))
        traded = sum_by(self._pair, self._volume * relaxed.values[self._column], len(self._pair_order))
        impact = sum_by(self._pair_order, traded**2 * self._slope[self._pair_unit] / 2, len(ratio))
        impact = (binaries.families @ impact)[orders] + 1e-6
        of_accepting = (2 * impact * missing[orders] / ratio[orders].clip(min=1e-3) + deficit[orders]) ** 2 / (
            4 * impact
        )
        return orders, np.stack([tightening.costs[NO, orders] + impact, of_accepting]), orders

    def _deficits(self, relaxed: Relaxed, ratio: Floats, is_free: Bools) -> Floats:
        """The money that each active order lacks, with each credit replaced by the child's true margin.

        An undecided child answers for what a decided ancestor lacks, as far as its credit is too high.
        """
        priced, binaries, program, children = (
            self._priced,
            self._binaries,
            self._priced.area.program,
            self._priced.children,
        )
        surplus = np.where(priced.margin_rows != NONE, relaxed.slack[priced.margin_rows], 0) * binaries.energy
        too_high = np.zeros(len(ratio))
        if len(children):
            prices = priced.area.root.duals[program.balance].copy()
            prices[priced.area.places] += relaxed.values[priced.rises][
                priced.area.unit_of(np.flatnonzero(priced.area.places))
            ]
            earned = self._child_supply @ prices - program.terms.cost[binaries.columns[children]]
            too_high[children] = relaxed.values[priced.credits] * binaries.energy[children] - earned * (
                ratio[children] > ZERO
            )
            surplus -= binaries.families @ too_high - too_high
        deficit = -surplus * ((priced.margin_rows != NONE) & (ratio > ZERO) & (surplus < LOSES * binaries.energy))
        return (
            np.maximum(deficit, np.minimum((deficit * ~is_free) @ binaries.families, too_high))
            if len(children)
            else deficit
        )

    def _rules(self, limits: Limits, relaxed: Relaxed, tightening: Tightening) -> tuple[Ints, Floats, Ints]:
        priced, rules = self._priced, self._priced.rules
        broken = tightening.broken_rules[limits.decisions[priced.order_count + tightening.broken_rules] == FREE]
        slope = sum_by(rules.rule, self._slope[rules.unit] * rules.supply**2, len(rules))[broken]
        distance = (relaxed.values[rules.column] - rules.limit)[broken]
        excess, decisions = rules.excess(relaxed.values[priced.rises])[broken], priced.order_count + broken
        expected = np.stack([slope * distance**2 / 2, excess**2 / slope / 2]) + tightening.costs[:, decisions]
        return decisions, expected, decisions

    def _prices(self, relaxed: Relaxed) -> tuple[Ints, Floats, Ints]:
        """The staircases to branch on. Each mixes distant vertices, and so has a price that does not fit its volume."""
        stairs, weights = self._priced.stairs, relaxed.values[self._priced.vertices]
        taken = np.flatnonzero(weights > ZERO)
        ends = np.searchsorted(stairs.owner[taken], np.arange(stairs.unit_count + 1))
        mixed = np.flatnonzero(np.diff(ends) > 1)
        low, high = taken[ends[mixed]], taken[ends[mixed + 1] - 1]
        supply = sum_by(stairs.owner[taken], (weights * stairs.supply)[taken], len(stairs.place))
        below = np.add.reduceat(stairs.supply < supply[stairs.owner], stairs.first)
        middle = np.clip((stairs.first + below)[mixed], low + 1, high - 1)
        gain = relaxed.rate[self._priced.vertices][middle]
        useful = (high > low + 1) & np.isfinite(gain) & (gain > 0)
        return self._decisions + mixed[useful], np.tile(gain[useful], (2, 1)), middle[useful]
