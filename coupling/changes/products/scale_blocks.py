"""Multiply the number of blocks. Each zone keeps the volume that it offers and asks for, period by period."""

from dataclasses import replace

import numpy as np

from coupling.changes.naming import fresh_names
from coupling.changes.products.families import rivals, with_groups
from coupling.changes.shares import split
from coupling.session import NONE, Blocks, Zones
from coupling.tables import Bools, Floats, Ints

PRICE_SPREAD = 0.06  # of the model's price, and at least of EUR 20/MWh


def near(price: Floats, zone: Ints, zones: Zones, random: np.random.Generator) -> Floats:
    """Prices for copies of orders. An order at a price limit takes any price, and so does its copy."""
    low, high = zones.price_min[zone], zones.price_max[zone]
    drawn = price + random.normal(0, PRICE_SPREAD, len(price)) * np.maximum(abs(price), 20)
    return np.where((low < price) & (price < high), drawn.round(2).clip(low, high), price)


def add_blocks(blocks: Blocks, chosen: Ints, extra: int, zones: Zones, random: np.random.Generator) -> Blocks:
    """Copy the chosen blocks in rounds. Each shares its volume with its copies."""
    turn, place = np.divmod(np.arange(extra), len(chosen))
    new = slice(len(blocks), None)
    model = np.concatenate([np.arange(len(blocks)), chosen[place]])

    weights = random.uniform(0.4, 1.6, (len(model), 1)) * random.uniform(0.85, 1.15, blocks.volume[model].shape)
    weights[new] *= _shortened(blocks.volume[model[new]] > 0, random)
    copies = blocks.take(model[new])
    price = np.append(blocks.price, near(copies.price, copies.zone, zones, random))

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

    more = replace(
        blocks.take(model),
        id=blocks.id + fresh_names(blocks.id, copies.id),
        price=price,
        volume=split(blocks.volume, model, weights),
        parent=parent,
        group=group,
    )
    more = with_groups(more, (blocks.group_names[each] for _, each in new_groups))
    # A group offers the mean of its blocks, and the last round may have copied only some of them.
    return replace(more, volume=more.volume * (rivals(more) / rivals(blocks)[model])[:, None])


def _shortened(covered: Bools, random: np.random.Generator) -> Bools:
    """Each row's periods, less up to a quarter of them at either end."""
    count, rank = covered.sum(axis=1, keepdims=True), covered.cumsum(axis=1)
    early, late = random.integers(0, count // 4 + 1, (2, len(covered), 1))
    return (rank > early) & (rank <= count - late)
