"""Why each block was accepted or rejected, and which orders were rejected paradoxically."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from coupling.reports.reserves import with_markets_as_zones
from coupling.result import Solution
from coupling.session import NONE, SELL, Session
from coupling.tables import Floats, sum_by

AT_THE_MONEY = 0.005  # EUR/MWh
WHOLE = 1 - 1e-6

PRICES = "the mean price of its periods, EUR {mean_price:,.2f}/MWh, is {relation} its limit of EUR {price:,.2f}/MWh"
SENTENCES = {
    "in_the_money": f"Accepted: {PRICES}.",
    "at_the_money": f"Accepted at a ratio of {{ratio:.3g}}, at the money: {PRICES}.",
    "saved_by_children": f"Accepted although {PRICES}, because its children make up the loss.",
    "limited": f"Accepted at a ratio of only {{ratio:.3g}} although {PRICES}: its parent or group allows no more.",
    "out_of_the_money": f"Rejected: {PRICES}.",
    "not_needed": f"Rejected at the money: {PRICES}, so it would have gained nothing.",
    "parent_rejected": f"Rejected although {PRICES}, because its parent {{other}} is not accepted far enough.",
    "group_taken": f"Rejected although {PRICES}, because {{other}} of its exclusive group was accepted.",
    "paradoxically_rejected": f"Paradoxically rejected: {PRICES}, and it forgoes EUR {{surplus:,.2f}}. The search "
    "found no better valid result with it: accepting a block moves the prices, and no block may make a loss.",
}
LOOP = "its loop {loop}, whose blocks together"
LOOP_SENTENCES = {
    "in_the_money": f"Accepted with {LOOP} gain EUR {{gain:,.2f}}.",
    "at_the_money": f"Accepted at a ratio of {{ratio:.3g}} with {LOOP} break even.",
    "limited": f"Accepted at a ratio of only {{ratio:.3g}} with {LOOP} gain at prices that a shortage has capped.",
    "out_of_the_money": f"Rejected with {LOOP} would have lost EUR {{gain:,.2f}}.",
    "not_needed": f"Rejected with {LOOP} would only have broken even.",
    "paradoxically_rejected": f"Paradoxically rejected with {LOOP} forgo EUR {{gain:,.2f}}. The search found no "
    "better valid result with it: accepting a loop moves the prices, and no loop may make a loss.",
}


@dataclass(frozen=True)
class BlockOutcome:
    id: str
    zone: str
    side: str
    code: str  # a key of SENTENCES
    other: str | None  # the parent or the rival that stood in its way
    loop: str
    ratio: float
    price: float
    mean_price: float  # weighted by the block's volumes
    energy: float  # MWh, if accepted in full
    surplus: float  # EUR at the clearing prices, if accepted in full
    loop_surplus: float  # the same for its whole loop, which then decides; or else its own

    @property
    def accepted(self) -> bool:
        return self.ratio > 0

    @property
    def sentence(self) -> str:
        if self.loop:
            return LOOP_SENTENCES[self.code].format(gain=abs(self.loop_surplus), **vars(self))
        above = self.mean_price - self.price
        relation = "equal to" if abs(above) <= AT_THE_MONEY else "above" if above > 0 else "below"
        return SENTENCES[self.code].format(relation=relation, **vars(self))


@dataclass(frozen=True)
class LoopOutcome:
    id: str
    zone: str
    code: str  # a key of LOOP_SENTENCES
    ratio: float
    surplus: float  # EUR at the clearing prices, if accepted in full
    blocks: tuple[str, ...]


def loop_outcomes(blocks: Iterable[BlockOutcome]) -> list[LoopOutcome]:
    """One for each loop, in the order of their first blocks."""
    members = defaultdict(list)
    for block in blocks:
        if block.loop:
            members[block.loop].append(block)
    return [
        LoopOutcome(name, own[0].zone, own[0].code, own[0].ratio, own[0].loop_surplus, tuple(each.id for each in own))
        for name, own in members.items()
    ]


def block_outcomes(session: Session, solution: Solution) -> list[BlockOutcome]:
    """One for each block, in the session's order."""
    return _outcomes(*with_markets_as_zones(session, solution))[: len(session.blocks)]


def offer_outcomes(session: Session, solution: Solution) -> list[BlockOutcome]:
    """One for each offer of balancing capacity that is indivisible or linked, in the session's order."""
    return _outcomes(*with_markets_as_zones(session, solution))[len(session.blocks) :]


def _outcomes(session: Session, solution: Solution) -> list[BlockOutcome]:
    blocks, ratio = session.blocks, solution.block_ratios
    total = blocks.volume.sum(axis=1)
    money = (blocks.volume * solution.prices[blocks.zone]).sum(axis=1)
    mean_price = np.divide(money, total, out=blocks.price.copy(), where=total > 0)
    energy, own_margin = session.hours * total, blocks.side * (mean_price - blocks.price)
    # A loop is judged as a whole, and any other block alone.
    looped = blocks.loop_number != NONE
    whole = np.where(looped, len(blocks) + blocks.loop_number, np.arange(len(blocks)))
    loop_surplus, loop_energy = (sum_by(whole, each, 0)[whole] for each in (energy * own_margin, energy))
    margin = np.where(looped, loop_surplus / loop_energy.clip(min=1e-12), own_margin)

    # The last entry of each table is for a block with no parent, or no group.
    groups = len(blocks.group_names) + 1
    group_room = 1 - sum_by(blocks.group % groups, ratio * (blocks.group != NONE), groups)
    rival, by_ratio = np.full(groups, NONE), np.argsort(ratio, kind="stable")
    rival[blocks.group[by_ratio]] = by_ratio
    needed = np.maximum(blocks.min_ratio, 1e-6) * WHOLE
    reasons = {
        "at_the_money": (ratio > 0) & (abs(margin) <= AT_THE_MONEY),
        "saved_by_children": (ratio > 0) & (margin < 0) & ~looped,
        "in_the_money": ratio > WHOLE,
        "limited": ratio > 0,
        "out_of_the_money": margin < -AT_THE_MONEY,
        "not_needed": margin <= AT_THE_MONEY,
        "parent_rejected": np.append(ratio, 1)[blocks.parent] < needed,
        "group_taken": group_room[blocks.group] < needed,
    }
    codes = np.select(list(reasons.values()), list(reasons), "paradoxically_rejected").tolist()
    others = {"parent_rejected": blocks.parent, "group_taken": rival[blocks.group]}
    figures = np.column_stack([ratio, blocks.price, mean_price, energy, energy * own_margin, loop_surplus]).tolist()
    return [
        BlockOutcome(
            blocks.id[block],
            session.zones.id[blocks.zone[block]],
            "sell" if blocks.side[block] == SELL else "buy",
            code,
            blocks.id[others[code][block]] if code in others else None,
            blocks.loop[block],
            *figures[block],
        )
        for block, code in enumerate(codes)
    ]


def paradoxically_rejected(session: Session, solution: Solution) -> dict[str, list[str]]:
    """The ids of rejected `blocks`, `flexible` and `complex` orders that would have gained at the clearing prices."""
    flexible = (solution.flexible_starts == NONE) & (_best_flexible_margin(session, solution) > AT_THE_MONEY)
    complex_orders = ~solution.complex_active & _complex_would_run(session, solution)
    return {
        "blocks": [each.id for each in block_outcomes(session, solution) if each.code == "paradoxically_rejected"],
        "flexible": [session.flexible.id[order] for order in np.flatnonzero(flexible)],
        "complex": [session.complex.id[order] for order in np.flatnonzero(complex_orders)],
    }


def _best_flexible_margin(session: Session, solution: Solution) -> Floats:
    orders, running = session.flexible, np.pad(solution.prices.cumsum(axis=1), ((0, 0), (1, 0)))
    order, start = np.nonzero(orders.may_start)
    zone, length = orders.zone[order], orders.length[order]
    margin = orders.side[order] * (
        (running[zone, start + length] - running[zone, start]) / length - orders.price[order]
    )
    best = np.full(len(orders), -np.inf)
    np.maximum.at(best, order, margin)
    return np.where(orders.volume > 0, best, 0)


def _complex_would_run(session: Session, solution: Solution) -> np.ndarray:
    """Whether the order's steps in the money, with its minimum volumes, meet its condition. Gradients are ignored."""
    orders, owner = session.complex, session.complex.owner
    price = solution.prices[orders.zone[owner], orders.period]
    margin = orders.side[owner] * (price - orders.price)
    cell, before = owner * session.periods + orders.period, np.cumsum(orders.volume) - orders.volume
    forced = (orders.min_volume.ravel()[cell] - before + before[np.searchsorted(cell, cell)]).clip(0, orders.volume)
    energy = session.hours * np.where(margin > AT_THE_MONEY, orders.volume, forced)
    beyond_terms = orders.total(energy * (price - orders.variable_term[owner])) - orders.fixed_term
    covered = orders.total(energy * margin) > orders.fixed_term
    return (orders.total(energy) > 0) & np.where(orders.scalable, covered, orders.side * beyond_terms >= 0)
