"""Active blocks keep to their ratios, take the most profitable ones, and lose no money. So do flexible orders.

The blocks of a loop have one ratio, and are judged as one block.
"""

from dataclasses import replace

import numpy as np
import scipy

from coupling.result import Solution
from coupling.session import NONE, Blocks, Session
from coupling.tables import Bools, Floats, Ints, sum_by
from coupling.verifier.directions import Directions
from coupling.verifier.findings import EURO, PRICE, RATIO, Violation, first


def check(session: Session, solution: Solution) -> list[Violation]:
    blocks, ratio = session.blocks, solution.block_ratios
    active = ratio > RATIO
    found = _check_ratios(blocks, ratio, active) + _check_flexible(session, solution)
    if found:
        return found
    margin = blocks.side[:, None] * (solution.prices[blocks.zone] - blocks.price[:, None])
    profit = session.hours * (margin * blocks.volume).sum(axis=1)  # at a ratio of 1
    slack = session.hours * blocks.volume.sum(axis=1) * PRICE
    premium = session.hours * blocks.side * (solution.premiums[blocks.zone] * blocks.volume).sum(axis=1)
    head, looped = _heads(blocks), blocks.loop_number != NONE
    profit, slack, premium = (sum_by(head, each, len(blocks)) for each in (profit, slack, premium))
    losing = active & (_with_descendants(blocks, ratio * (profit + slack)) < -EURO)
    least = blocks.min_ratio.copy()
    np.maximum.at(least, head, blocks.min_ratio)
    improvable = _improvable(replace(blocks, min_ratio=least), ratio, active, profit + premium, slack)
    return [
        *first("block loses money", losing & ~looped, "block", blocks.id),
        *first("loop loses money", losing & looped, "loop", blocks.loop),
        *first("block ratio not the most profitable", improvable & ~looped, "block", blocks.id),
        *first("loop's ratio not the most profitable", improvable & looped, "loop", blocks.loop),
    ]


def net_supply(session: Session, solution: Solution) -> Floats:
    blocks = session.blocks
    supply = np.zeros((len(session.zones), session.periods))
    np.add.at(supply, blocks.zone, (blocks.side * solution.block_ratios)[:, None] * blocks.volume)
    np.add.at(supply, session.flexible.zone, _flexible_supply(session, solution))
    return supply


def welfare(session: Session, solution: Solution) -> float:
    blocks = session.blocks
    cost = np.sum(blocks.side * blocks.price * solution.block_ratios * blocks.volume.sum(axis=1))
    return -session.hours * float(cost + session.flexible.price @ _flexible_supply(session, solution).sum(axis=1))


def _flexible_supply(session: Session, solution: Solution) -> Floats:
    orders, start, period = session.flexible, solution.flexible_starts[:, None], np.arange(session.periods)
    runs = (start != NONE) & (start <= period) & (period < start + orders.length[:, None])
    return (orders.side * orders.volume)[:, None] * runs


def _check_flexible(session: Session, solution: Solution) -> list[Violation]:
    orders, start, supply = session.flexible, solution.flexible_starts, _flexible_supply(session, solution)
    allowed = (orders.may_start & (start[:, None] == np.arange(session.periods))).any(axis=1)
    profit = (supply * (solution.prices[orders.zone] - orders.price[:, None]) + abs(supply) * PRICE).sum(axis=1)
    return [
        *first("flexible order's period", (start != NONE) & ~allowed, "order", orders.id),
        *first("flexible order loses money", session.hours * profit < -EURO, "order", orders.id),
    ]


def _check_ratios(blocks: Blocks, ratio: Floats, active: Bools) -> list[Violation]:
    out_of_range = (ratio < np.where(active, blocks.min_ratio, 0) - RATIO) | (ratio > 1 + RATIO)
    above_parent = (blocks.parent != NONE) & (ratio > ratio[blocks.parent] + RATIO)
    grouped = blocks.group != NONE
    group_total = np.bincount(blocks.group[grouped], ratio[grouped], len(blocks.group_names))
    return [
        *first("block ratio", out_of_range, "block", blocks.id),
        *first("child above its parent", above_parent, "block", blocks.id),
        *first("exclusive group", group_total > 1 + RATIO, "group", blocks.group_names),
        *first("looped blocks differ in ratio", abs(ratio - ratio[_heads(blocks)]) > RATIO, "loop", blocks.loop),
    ]


def _heads(blocks: Blocks) -> Ints:
    """For a looped block, the first of its loop. For any other, itself."""
    _, heads, loop = np.unique(blocks.loop_number, return_index=True, return_inverse=True)
    return np.where(blocks.loop_number == NONE, np.arange(len(blocks)), heads[loop])


def _with_descendants(blocks: Blocks, own: Floats) -> Floats:
    total, ancestor = own.copy(), blocks.parent
    while (has_one := ancestor != NONE).any():
        np.add.at(total, ancestor[has_one], own[has_one])
        ancestor = np.where(has_one, blocks.parent[ancestor], NONE)
    return total


def _improvable(blocks: Blocks, ratio: Floats, active: Bools, profit: Floats, slack: Floats) -> Bools:
    """The blocks whose ratios could move, within their limits, for a gain beyond the price tolerance."""
    room_up = np.where(active, 1 - ratio, 0).clip(min=0)
    room_down = np.where(active, ratio - blocks.min_ratio, 0).clip(min=0)
    tempted = (profit - slack).clip(min=0) * room_up + (-profit - slack).clip(min=0) * room_down
    if tempted.sum() <= EURO:
        return np.zeros(len(blocks), dtype=np.bool_)

    child, member = np.flatnonzero(blocks.parent != NONE), np.flatnonzero(blocks.group != NONE)
    each = scipy.sparse.eye_array(len(blocks), format="csr")
    groups = scipy.sparse.csr_array(
        (np.ones(len(member)), (blocks.group[member], member)), shape=(len(blocks.group_names), len(blocks))
    )
    links = scipy.sparse.vstack([each[child] - each[blocks.parent[child]], groups], format="csr")
    ceiling = np.concatenate([np.zeros(len(child)), np.ones(len(blocks.group_names))])
    move = Directions(room_up, room_down, links, (ceiling - links @ ratio).clip(min=0)).best(profit, slack)
    return (tempted > 0) & (move is None or np.sum(profit * move - slack * abs(move)) > EURO)
