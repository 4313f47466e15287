"""Linked families and exclusive groups of blocks."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from coupling.changes.naming import fresh_names
from coupling.changes.products.loops import loop_heads, unlooped
from coupling.session import NONE, Blocks
from coupling.tables import Ints


def lineage(blocks: Blocks) -> tuple[Ints, Ints]:
    """The head of each block's family, and how many generations the block is below it."""
    head, depth = np.arange(len(blocks)), np.zeros(len(blocks), dtype=np.int64)
    while (has_parent := blocks.parent[head] != NONE).any():
        head, depth = np.where(has_parent, blocks.parent[head], head), depth + has_parent
    return head, depth


def kin(blocks: Blocks) -> Ints:
    """A number that the blocks of one family or loop, and the families of one exclusive group, have in common."""
    head = loop_heads(blocks)[lineage(blocks)[0]]
    return np.where(blocks.group[head] == NONE, head, len(blocks) + blocks.group[head])


def by_family(blocks: Blocks, chosen: Ints, random: np.random.Generator) -> Ints:
    """In random order, but with families, loops and exclusive groups together and parents first."""
    lot = random.random(len(blocks) + len(blocks.group_names))[kin(blocks)]
    return chosen[np.lexsort((lineage(blocks)[1][chosen], lot[chosen]))]


def rivals(blocks: Blocks) -> Ints:
    """The size of each block's exclusive group, or 1."""
    return np.append(np.bincount(blocks.group[blocks.group != NONE]), 1)[blocks.group]


def unlinked(blocks: Blocks, chosen: Ints) -> Blocks:
    parent = blocks.parent.copy()
    parent[chosen] = NONE
    return replace(blocks, parent=parent)


def ungrouped(blocks: Blocks, chosen: Ints) -> Blocks:
    """A group offers the volume of one of its blocks. Those that leave take their share of it with them."""
    group = blocks.group.copy()
    group[chosen] = NONE
    after = replace(blocks, group=group)
    return replace(after, volume=blocks.volume * (rivals(after) / rivals(blocks))[:, None])


def with_groups(blocks: Blocks, names: Iterable[str]) -> Blocks:
    """Name the exclusive groups that new blocks have brought."""
    return replace(blocks, group_names=blocks.group_names + fresh_names(blocks.group_names, names))


def without_blocks(blocks: Blocks, removed: Ints) -> Blocks:
    """A child that loses its parent becomes an unlinked block, and so do the others of a loop."""
    blocks = unlooped(blocks, removed)
    kept = np.setdiff1d(np.arange(len(blocks)), removed)
    position = np.full(len(blocks) + 1, NONE)  # the last entry stands for "no parent"
    position[kept] = np.arange(len(kept))
    return replace(blocks.take(kept), parent=position[blocks.parent[kept]])
