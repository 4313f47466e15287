"""Looped blocks are accepted together, so an operation takes a loop whole or not at all."""

from dataclasses import replace

import numpy as np

from coupling.session import NONE, Blocks
from coupling.tables import Bools, Floats, Ints


def loop_heads(blocks: Blocks) -> Ints:
    """The first block of each block's loop, or else the block itself."""
    _, first, loop = np.unique(blocks.loop_number, return_index=True, return_inverse=True)
    return np.where(blocks.loop_number == NONE, np.arange(len(blocks)), first[loop])


def in_loops_of(blocks: Blocks, chosen: Ints) -> Bools:
    """All blocks of the loops that the chosen ones belong to."""
    return np.isin(blocks.loop_number, blocks.loop_number[chosen]) & (blocks.loop_number != NONE)


def unlooped(blocks: Blocks, chosen: Ints) -> Blocks:
    """A loop that loses a block is no longer what its trader meant, so all its blocks become separate ones."""
    ends = in_loops_of(blocks, chosen).tolist()
    return replace(
        blocks, loop=tuple("" if is_ended else name for name, is_ended in zip(blocks.loop, ends, strict=True))
    )


def least_in_loop(blocks: Blocks, values: Floats) -> Floats:
    """For each block, the least value in its loop, or else its own."""
    head, least = loop_heads(blocks), values.copy()
    np.minimum.at(least, head, values)
    return least[head]


def cut_between_loops(blocks: Blocks, ordered: Ints, count: int) -> tuple[Ints, int]:
    """An order of these blocks, and a count near this one, such that the first so many cut no loop in two.

    A loop's blocks lie side by side in `ordered`. Other blocks take the place of a cut loop, if there are enough.
    """
    loop = blocks.loop_number[ordered]
    if not 0 < count < len(ordered) or loop[count] == NONE or loop[count] != loop[count - 1]:
        return ordered, count
    members = np.flatnonzero(loop == loop[count])
    start, end = int(members[0]), int(members[-1]) + 1
    waits = (loop != NONE) & (np.arange(len(loop)) >= start)
    if (~waits).sum() >= count:
        return np.append(ordered[~waits], ordered[waits]), count
    return ordered, end if end - count <= count - start else start
