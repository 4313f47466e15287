"""Multiply the number of blocks. Each zone keeps the volume that it offers and asks for, period by period."""

from dataclasses import replace

import numpy as np

from coupling.changes.naming import fresh_names
from coupling.changes.products.families import rivals, with_groups
from coupling.changes.products.loops import cut_between_loops, loop_heads
from coupling.changes.room import require_orders
from coupling.changes.shares import split
from coupling.session import NONE, Blocks, Session, Zones
from coupling.tables import Bools, Floats, Ints

PRICE_SPREAD = 0.06  # of the model's price, and at least of EUR 20/MWh


def near(price: Floats, zone: Ints, zones: Zones, random: np.random.Generator) -> Floats:
    """Prices for copies of orders. An order at a price limit takes any price, and so does its copy."""
    low, high = zones.price_min[zone], zones.price_max[zone]
    drawn = price + random.normal(0, PRICE_SPREAD, len(price)) * np.maximum(abs(price), 20)
    return np.where((low < price) & (price < high), drawn.round(2).clip(low, high), price)


def add_blocks(session: Session, chosen: Ints, extra: int, random: np.random.Generator) -> Blocks:
    """Copy the chosen blocks in rounds. Each shares its volume with its copies."""
    blocks, zones, (rounds, rest) = session.blocks, session.zones, divmod(extra, len(chosen))
    chosen, rest = cut_between_loops(blocks, chosen, rest)
    if not (extra := rounds * len(chosen) + rest):
        return blocks
    require_orders("blocks", len(blocks) + extra)
    turn, place = np.divmod(np.arange(extra), len(chosen))
    new = slice(len(blocks), None)
    model = np.concatenate([np.arange(len(blocks)), chosen[place]])

    copies = blocks.take(model[new])
    more = replace(blocks.take(model), loop=blocks.loop + _copied_loops(blocks, copies, turn))
    weights = _weights(more, new, session.zone_units[more.zone, None], random)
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
        more,
        id=blocks.id + fresh_names(blocks.id, copies.id),
        price=price,
        volume=split(blocks.volume, model, weights),
        parent=parent,
        group=group,
    )
    more = with_groups(more, (blocks.group_names[each] for _, each in new_groups))
    # A group offers the mean of its blocks, and the last round may have copied only some of them.
    return replace(more, volume=more.volume * (rivals(more) / rivals(blocks)[model])[:, None])


def _copied_loops(blocks: Blocks, copies: Blocks, turn: Ints) -> tuple[str, ...]:
    """A loop's copies of one round form a loop of their own."""
    keys = list(zip(turn.tolist(), copies.loop, strict=True))
    wanted = list(dict.fromkeys(key for key in keys if key[1]))
    names = dict(zip(wanted, fresh_names(blocks.loop, (name for _, name in wanted)), strict=True))
    return tuple(names.get(key, "") for key in keys)


def _weights(blocks: Blocks, new: slice, unit: Ints, random: np.random.Generator) -> Floats:
    """Block x period, constant in each time unit. A loop has one weight throughout, which keeps it in balance."""
    size, shape = random.uniform(0.4, 1.6, (len(blocks), 1)), random.uniform(0.85, 1.15, blocks.volume.shape)
    weights = size * np.take_along_axis(shape, np.arange(shape.shape[1]) // unit * unit, axis=1)
    weights[new] *= _shortened(blocks.volume[new] > 0, unit[new], random)
    return np.where(blocks.loop_number[:, None] == NONE, weights, size[loop_heads(blocks)])


def _shortened(covered: Bools, unit: Ints, random: np.random.Generator) -> Bools:
    """Each row's time units, less up to a quarter of them at either end."""
    count, rank = covered.sum(axis=1, keepdims=True) // unit, -(-covered.cumsum(axis=1) // unit)
    early, late = random.integers(0, count // 4 + 1, (2, len(covered), 1))
    return (rank > early) & (rank <= count - late)
