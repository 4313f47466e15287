"""The shared order book, Art. 5(5): for each contract two sides, on which orders stand by price and then time."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from heapq import heappop, heappush
from operator import itemgetter
from typing import Literal

from msgspec import Struct

from coupling.continuous.graph import REMEMBERED, members

# An order's key is its price, and below that its timestamp. A buyer's price is negated, so the least key is the best.
STAMP_BITS = 36
STAMP = (1 << STAMP_BITS) - 1
NO_ORDER = 1 << 80

Status = Literal["resting", "suspended", "filled", "killed", "cancelled", "expired", "rejected"]


class BookOrder(Struct, gc=False):
    """An order as the engine holds it: in lots, and in cents that are negated for a buyer."""

    id: str
    side: "Side"
    zone: int
    hub: str
    price: int
    left: int
    whole: bool = False  # all-or-none
    peak: int = 0
    peak_step: int = 0
    expires: float | None = None
    traded: int = 0
    shown: int = 0
    key: int = 0
    status: Status = "rejected"

    def become(self, copy: "BookOrder") -> None:
        """Restores what trading has changed since the copy was made."""
        self.price, self.key, self.status = copy.price, copy.key, copy.status
        self.left, self.traded, self.shown = copy.left, copy.traded, copy.shown


def bound_for(price: int) -> int:
    """This price meets that of each order on the other side whose key is less than the bound."""
    return (1 - price) << STAMP_BITS


class Side:
    """Each zone has a heap of its divisible orders, so that zones out of reach cost nothing to pass over."""

    __slots__ = ("best", "book", "entries", "heaps", "opposite", "sells", "tops", "wholes")
    opposite: "Side"

    def __init__(self, book: "Book", sells: bool, zones: int) -> None:
        self.book, self.sells = book, sells
        self.entries: dict[int, BookOrder] = {}
        self.heaps: defaultdict[int, list[int]] = defaultdict(list)  # a removed key stays until it comes to the top
        self.best = NO_ORDER
        self.tops = [NO_ORDER] * zones  # the best of each heap
        self.wholes: list[int] = []  # the keys of the all-or-none orders, sorted

    def add(self, entry: BookOrder) -> None:
        key = entry.key
        self.entries[key] = entry
        if key < self.best:
            self.best = key
        if entry.whole:
            insort(self.wholes, key)
        else:
            heappush(self.heaps[entry.zone], key)
            if key < self.tops[entry.zone]:
                self.tops[entry.zone] = key

    def remove(self, entry: BookOrder) -> None:
        key, entries = entry.key, self.entries
        del entries[key]
        if entry.whole:
            del self.wholes[bisect_left(self.wholes, key)]
        elif self.tops[entry.zone] == key:
            heap = self.heaps[entry.zone]
            while heap and heap[0] not in entries:
                heappop(heap)
            self.tops[entry.zone] = heap[0] if heap else NO_ORDER
        if key == self.best:
            self.best = min(min(self.tops), self.wholes[0]) if self.wholes else min(self.tops)

    def of_zone(self, zone: int) -> list[BookOrder]:
        keys = [*self.heaps.get(zone, ()), *self.wholes_in(1 << zone, NO_ORDER)]
        return [self.entries[key] for key in keys if key in self.entries]

    def best_of_each(self, zones: int, bound: int) -> list[int]:
        """The key of each of these zones' best divisible order, if it is below the bound. Best first."""
        return sorted([key for key in _picker(zones)(self.tops) if key < bound])

    def ever_larger(self, zones: int, bound: int) -> list[int]:
        """The same, and each that shows more than all before it in its zone: it may reach a minimum stable flow."""
        keys, largest = [], defaultdict[int, int](int)
        for key in self.divisible_in(zones, bound):
            entry = self.entries[key]
            if entry.shown > largest[entry.zone]:
                largest[entry.zone] = entry.shown
                keys.append(key)
        return keys

    def wholes_in(self, zones: int, bound: int) -> list[int]:
        entries = self.entries
        return [key for key in self.wholes[: bisect_left(self.wholes, bound)] if zones >> entries[key].zone & 1]

    def divisible_in(self, zones: int, bound: int) -> Iterator[int]:
        """The keys of all that are below the bound, best first. It walks the heaps, and leaves them as they are."""
        ahead = [(top, 0, self.entries[top].zone) for top in self.best_of_each(zones, bound)]
        last = None  # an order that was put back has its key in the heap twice
        while ahead and ahead[0][0] < bound:
            key, place, zone = heappop(ahead)
            for below, each in enumerate(self.heaps[zone][2 * place + 1 : 2 * place + 3], 2 * place + 1):
                heappush(ahead, (each, below, zone))
            if key != last and key in self.entries:
                yield (last := key)


class Book:
    """One contract's orders. It delivers in the periods `first` to `end` - 1, counted from 0."""

    __slots__ = ("buy", "end", "first", "is_block", "sell")

    def __init__(self, first: int, end: int, zones: int, is_block: bool) -> None:
        self.first, self.end, self.is_block = first, end, is_block
        self.buy, self.sell = Side(self, False, zones), Side(self, True, zones)
        self.buy.opposite, self.sell.opposite = self.sell, self.buy

    def entries(self) -> list[BookOrder]:
        return [*self.buy.entries.values(), *self.sell.entries.values()]


@lru_cache(REMEMBERED)
def _picker(zones: int) -> Callable[[list[int]], Sequence[int]]:
    chosen = list(members(zones))
    return itemgetter(*chosen) if len(chosen) > 1 else itemgetter(slice(chosen[0], chosen[0] + 1))
