"""Multiply the number of blocks. Each zone keeps the volume that it offers and asks for, period by period."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.naming import FreshNames
from coupling.changes.products.families import by_family, rivals
from coupling.changes.products.limit import simplify
from coupling.changes.room import require_within
from coupling.changes.shares import scaled_count, split
from coupling.session import NONE, Blocks, Session
from coupling.tables import Bools, Ints

PRICE_SPREAD = 0.06  # of the model's price, and at least of EUR 20/MWh


def scale_blocks(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
    blocks = session.blocks
    chosen = by_family(blocks, np.flatnonzero(in_zone[blocks.zone]), random)
    wanted = scaled_count(len(chosen), factor, random)
    require_within(len(blocks) - len(chosen) + wanted, limits.BLOCKS, "blocks")
    if wanted > len(chosen):
        return replace(session, blocks=_add_blocks(session, chosen, wanted - len(chosen), random))
    if wanted < len(chosen):
        return simplify(session, "blocks", chosen[wanted:], random)
    return session


def _add_blocks(session: Session, chosen: Ints, extra: int, random: np.random.Generator) -> Blocks:
    """Copy the chosen blocks in rounds. Each shares its volume with its copies."""
    blocks, zones = session.blocks, session.zones
    turn, place = np.divmod(np.arange(extra), len(chosen))
    new = slice(len(blocks), None)
    model = np.concatenate([np.arange(len(blocks)), chosen[place]])

    weights = random.uniform(0.4, 1.6, (len(model), 1)) * random.uniform(0.85, 1.15, (len(model), session.periods))
    weights[new] *= _shortened(blocks.volume[model[new]] > 0, random)
    price = blocks.price[model]
    drawn = price[new] + random.normal(0, PRICE_SPREAD, extra) * np.maximum(abs(price[new]), 20)
    low, high = zones.price_min[blocks.zone[model[new]]], zones.price_max[blocks.zone[model[new]]]
    # An order at a price limit takes any price, and one at another price would not.
    price[new] = np.where((low < price[new]) & (price[new] < high), drawn.round(2).clip(low, high), price[new])

    # A copied child is linked to its parent's copy of the same round, if that parent was among the chosen.
    place_of = np.full(len(blocks) + 1, NONE)  # the last entry stands for "no parent"
    place_of[chosen] = np.arange(len(chosen))
    parent = blocks.parent[model]
    parent_place = place_of[parent[new]]
    parent[new] = np.where(parent_place == NONE, parent[new], len(blocks) + turn * len(chosen) + parent_place)

    group = blocks.group[model]
    grouped = np.flatnonzero(group[new] != NONE)
    new_groups, number = np.unique(np.column_stack([turn, group[new]])[grouped], axis=0, return_inverse=True)
    group[len(blocks) + grouped] = len(blocks.group_names) + number.ravel()

    ids, group_names = FreshNames(blocks.id), FreshNames(blocks.group_names)
    more = replace(
        blocks.take(model),
        id=(*blocks.id, *(ids.like(blocks.id[each]) for each in model[new])),
        price=price,
        volume=split(blocks.volume, model, weights),
        parent=parent,
        group=group,
        group_names=(*blocks.group_names, *(group_names.like(blocks.group_names[each]) for _, each in new_groups)),
    )
    # A group offers the mean of its blocks, and the last round may have copied only some of them.
    return replace(more, volume=more.volume * (rivals(more) / rivals(blocks)[model])[:, None])


def _shortened(covered: Bools, random: np.random.Generator) -> Bools:
    """Each row's periods, less up to a quarter of them at either end."""
    count, rank = covered.sum(axis=1, keepdims=True), covered.cumsum(axis=1)
    early, late = random.integers(0, count // 4 + 1, (2, len(covered), 1))
    return (rank > early) & (rank <= count - late)
