"""The shared order book, Art. 5(5): for each contract two sides, on which orders stand by price and then time."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Container, Iterator
from heapq import heapify, heappop, heappush
from typing import Literal

from msgspec import Struct

from coupling import limits

# An order's key is its price, and below that its timestamp. A buyer's price is negated, so the least key is the best.
# The timestamp ends with the order's zone, so that one out of reach is passed over without being fetched.
ZONE_BITS = limits.ZONES.bit_length()
STAMP_BITS = 36 + ZONE_BITS
ZONE, STAMP = (1 << ZONE_BITS) - 1, (1 << STAMP_BITS) - 1
NO_ORDER = 1 << 80
SPARE_KEYS = 100  # removed ones that a side may always keep

Status = Literal["resting", "suspended", "filled", "killed", "cancelled", "expired", "rejected"]
IN_BOOK = frozenset(("resting", "suspended"))


class BookOrder(Struct, gc=False):
    """An order as the engine holds it: in lots, and in cents that are negated for a buyer."""

    id: str
    number: int  # in the order of entry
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

    __slots__ = ("book", "entries", "front", "heaps", "opposite", "sells", "tops", "wholes")
    opposite: "Side"

    def __init__(self, book: "Book", sells: bool, zones: int) -> None:
        self.book, self.sells = book, sells
        self.entries: dict[int, BookOrder] = {}
        self.heaps: defaultdict[int, list[int]] = defaultdict(list)  # a removed key stays until it comes to the top
        self.tops = [NO_ORDER] * zones  # the best of each heap
        self.wholes: list[int] = []  # the keys of the all-or-none orders, sorted
        self.front = [NO_ORDER]  # the tops and the wholes together, sorted. The first is the best of all

    def add(self, entry: BookOrder) -> None:
        key = entry.key
        self.entries[key] = entry
        if entry.whole:
            insort(self.wholes, key)
        else:
            heappush(self.heaps[entry.zone], key)
            if key > (top := self.tops[entry.zone]):
                return
            self.tops[entry.zone] = key
            if top != NO_ORDER:
                del self.front[bisect_left(self.front, top)]
        insort(self.front, key)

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
            if heap:
                insort(self.front, heap[0])
        else:
            return
        del self.front[bisect_left(self.front, key)]

    def bound(self) -> int:
        """The orders on the other side whose keys are below this meet the price of the best on this side."""
        return bound_for(self.front[0] >> STAMP_BITS)

    def drop_removed(self, returning: Container[int]) -> None:
        """Clear removed keys from the heaps, once they outnumber the live ones. Suspended orders keep their keys."""
        entries = self.entries
        if sum(map(len, self.heaps.values())) > 2 * len(entries) + SPARE_KEYS:
            for heap in self.heaps.values():
                heap[:] = [key for key in heap if key in entries or key in returning]
                heapify(heap)

    def of_zone(self, zone: int) -> list[BookOrder]:
        keys = self.heaps.get(zone, []) + (self.wholes and self.wholes_in(1 << zone, NO_ORDER))
        return [self.entries[key] for key in keys if key in self.entries] if keys else []

    def best_of_each(self, zones: int, bound: int) -> list[BookOrder]:
        """Each of these zones' best divisible order, if its key is below the bound. Best first."""
        found, entries = [], self.entries
        for key in self.front:
            if key >= bound:
                break
            if zones >> (key & ZONE) & 1 and not (entry := entries[key]).whole:
                found.append(entry)
        return found

    def ever_larger(self, zones: int, bound: int) -> list[int]:
        """The keys of the orders that may start a stable flow, sorted.

        They are each zone's best order, and each later one that shows more volume than all before it in that zone.
        """
        keys, entries = [], self.entries
        for top in self.best_of_each(zones, bound):
            heap, largest = self.heaps[top.zone], 0
            for key in _below(heap, bound):
                if key in entries and entries[key].shown > largest:
                    largest = entries[key].shown
                    keys.append(key)
        keys.sort()
        return keys

    def wholes_in(self, zones: int, bound: int) -> list[int]:
        return [key for key in self.wholes[: bisect_left(self.wholes, bound)] if zones >> (key & ZONE) & 1]

    def divisible_in(self, zones: int, bound: int) -> Iterator[int]:
        """The keys of all that are below the bound, best first. It walks the heaps, and leaves them as they are."""
        ahead = [(top.key, 0, top.zone) for top in self.best_of_each(zones, bound)]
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


def _below(heap: list[int], bound: int) -> list[int]:
    """The heap's keys below the bound, sorted, without visiting the others. The heap's top must be below the bound."""
    places, size = [0], len(heap)
    for place in places:
        if (child := 2 * place + 1) < size and heap[child] < bound:
            places.append(child)
        if child + 1 < size and heap[child + 1] < bound:
            places.append(child + 1)
    return sorted([heap[place] for place in places]) if len(places) > 1 else heap[:1]
