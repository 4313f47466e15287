"""Tables held column by column, as a session's lists are."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BATCH = 30_000  # steps


@dataclass(frozen=True, eq=False)
class Table:
    """Each field has one item for each entry, except the fields named in `per_step` and `shared`."""

    per_step: ClassVar[tuple[str, ...]] = ()
    shared: ClassVar[tuple[str, ...]] = ()

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, entries: Ints) -> Self:
        """These entries, in this order. References to other entries are left as they are."""
        return replace(self, **{name: _pick(getattr(self, name), entries) for name in self._per_entry()})

    def where(self, chosen: Bools) -> Self:
        return self.take(np.flatnonzero(chosen))

    def without(self, entries: Ints) -> Self:
        return self.take(np.setdiff1d(np.arange(len(self)), entries))

    def join(self, other: Self) -> Self:
        names = [*self._per_entry(), *self.per_step]
        return replace(self, **{name: _chain(getattr(self, name), getattr(other, name)) for name in names})

    def _per_entry(self) -> list[str]:
        return [field.name for field in fields(self) if field.name not in (*self.per_step, *self.shared)]


@dataclass(frozen=True, eq=False)
class SteppedTable(Table):
    """Orders made of steps. The steps of all orders lie end to end in the `per_step` fields."""

    step_count: Ints

    @cached_property
    def first_step(self) -> Ints:
        return np.cumsum(self.step_count) - self.step_count

    @cached_property
    def owner(self) -> Ints:
        """The order that each step belongs to."""
        return np.repeat(np.arange(len(self)), self.step_count)

    def owner_of(self, steps: Ints) -> Ints:
        """For a few steps, this is cheaper than `owner`."""
        return np.searchsorted(self.first_step, steps, "right") - 1

    def steps_of(self, entry: int) -> slice:
        return slice(self.first_step[entry], self.first_step[entry] + self.step_count[entry])

    def total(self, by_step: Floats) -> Floats:
        """Add up a figure of each step, order by order."""
        return sum_by(self.owner, by_step, len(self))

    def batches(self) -> Iterator[tuple[slice, slice, Self]]:
        """Some entries at a time: their places, their steps' places, and a view of them.

        Arithmetic on a batch stays in the processor's cache, and takes little memory.
        """
        cuts = [0, *(np.flatnonzero(np.diff(self.first_step // BATCH)) + 1).tolist(), len(self)]
        ends = np.append(0, np.cumsum(self.step_count))
        for start, stop in pairwise(cuts):
            entries, steps = slice(start, stop), slice(ends[start], ends[stop])
            of_entries = {name: getattr(self, name)[entries] for name in self._per_entry()}
            of_steps = {name: getattr(self, name)[steps] for name in self.per_step}
            yield entries, steps, replace(self, **of_entries, **of_steps)

    def take(self, entries: Ints) -> Self:
        taken, starts = super().take(entries), self.first_step[entries]
        size = taken.step_count.sum()
        taken = replace(taken, **{name: np.empty_like(getattr(self, name), shape=size) for name in self.per_step})
        for own, _, batch in taken.batches():
            steps = spread(starts[own], batch.step_count)
            for name in self.per_step:
                getattr(batch, name)[:] = getattr(self, name)[steps]
        return taken


def sums_before(values: Floats, head: Ints) -> Floats:
    """For each entry, the sum of the earlier entries of its group. `head` is the first entry of each one's group."""
    # The running total starts again at each head, or it would grow too large to be taken apart precisely.
    heads, added = np.flatnonzero(head[1:] != head[:-1]) + 1, np.zeros(len(values))
    added[1:] = values[:-1]
    if len(heads):
        added[heads] -= np.add.reduceat(values, np.append(0, heads))[:-1]
    before = added.cumsum()
    return before - before[head]


def spread(starts: Ints, counts: Ints) -> Ints:
    """The ranges `start .. start + count`, end to end."""
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


def sum_by(key: Ints, values: Floats, length: int) -> Floats:
    return np.bincount(key, values, length).astype(np.float64, copy=False)


def product(left: np.ndarray, right: np.ndarray) -> Floats:
    """`left @ right`, the same on every processor. BLAS sums in an order that depends on the one it finds."""
    return np.einsum("...i,ij->...j" if right.ndim == 2 else "...i,i->...", left, right)


def ranks(group: Ints, key: Floats | Ints) -> Ints:
    """Each entry's place within its group, counted from the lowest key."""
    order, rank = np.lexsort((key, group)), np.empty_like(group)
    rank[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return rank


def alike(*columns: np.ndarray) -> tuple[Ints, Ints]:
    """The first entry of each group of equal entries, and each entry's group."""
    _, first, group = np.unique(np.column_stack(columns), axis=0, return_index=True, return_inverse=True)
    return first, group.ravel()


def _pick(column: Any, entries: Ints) -> Any:
    return (
        tuple(map(column.__getitem__, np.asarray(entries).tolist())) if isinstance(column, tuple) else column[entries]
    )


def _chain(first: Any, second: Any) -> Any:
    return first + second if isinstance(first, tuple) else np.concatenate([first, second])
