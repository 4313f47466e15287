"""Looped blocks have one ratio and one condition, so the program holds each loop as a single block."""

from dataclasses import replace

import numpy as np

from coupling.network.builder import matrix_of
from coupling.session import NONE, Blocks
from coupling.tables import Floats, Ints


class MergedBlocks:
    """In `blocks`, a loop's first block stands for it, with the volume that the loop trades on either side.

    A loop has no one side or price, so `supply` and `cost` say what each of these blocks does when it is taken whole.
    """

    def __init__(self, given: Blocks) -> None:
        looped, head = np.flatnonzero(given.loop_number != NONE), np.arange(len(given))
        head[looped] = looped[np.unique(given.loop_number[looped], return_index=True)[1]][given.loop_number[looped]]
        heads, merged = np.unique(head, return_inverse=True)
        self.of_given: Ints = merged
        members = matrix_of(merged, np.arange(len(given)), 1.0, (len(heads), len(given)))
        self.supply: Floats = members @ (given.side[:, None] * given.volume)  # block x period
        self.cost: Floats = members @ (given.side * given.price * given.volume.sum(axis=1))
        self.loops = np.unique(merged[looped])

        min_ratio = np.zeros(len(heads))
        np.maximum.at(min_ratio, merged, given.min_ratio)
        parent = np.append(merged, NONE)[given.parent[heads]]
        self.blocks = replace(given.take(heads), volume=members @ given.volume, min_ratio=min_ratio, parent=parent)
