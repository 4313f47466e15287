"""Finding the resting orders of a book that cross, Annex 2, 1.1(r). Whether the network can carry them is not tried."""

from collections import defaultdict
from collections.abc import Iterator

from coupling.continuous.allocation import Allocator
from coupling.continuous.book import STAMP, STAMP_BITS, ZONE, Book, BookOrder, Side, bound_for

Pair = tuple[tuple[int, int, int], BookOrder, BookOrder]  # its rank, the later order, and the earlier


class Crosses:
    def __init__(self, allocator: Allocator) -> None:
        self.allocator, self.graph = allocator, allocator.graph

    def could_fill(self, whole: BookOrder) -> bool:
        """Whether one resting order within reach is large enough for this all-or-none order."""
        other, zones = whole.side.opposite, self._partners(whole)
        alike = (other.entries[key].left == whole.left for key in other.wholes_in(zones, bound_for(whole.price)))
        return any(alike) or any(self._large_enough(whole))

    def pairs(self, book: Book) -> Iterator[Pair]:
        """Pairs within reach whose prices and volumes agree. A divisible order is left out if a better one would do."""
        sell, buy = book.sell, book.buy
        bound = buy.bound()
        if self.allocator.stable:
            buyers = [buy.entries[key] for key in buy.ever_larger(self.graph.every_zone, sell.bound())]
            for seller in (sell.entries[key] for key in sell.ever_larger(self.graph.every_zone, bound)):
                zones, limit = self._partners(seller), bound_for(seller.price)
                yield from (_pair(seller, each) for each in buyers if each.key < limit and zones >> each.zone & 1)
        else:
            partners, crossing = self.allocator.partners, [key for key in sell.tops if key < bound]
            self.graph.work += len(crossing)
            for key in crossing:
                zones = partners(key & ZONE, True, book.first, book.end)
                for buyer in buy.best_of_each(zones, bound_for(key >> STAMP_BITS)):
                    yield _pair(sell.entries[key], buyer)
        if not sell.wholes and not buy.wholes:
            return
        buyers_of: defaultdict[int, list[BookOrder]] = defaultdict(list)
        for buyer in self._crossing_wholes(buy):
            buyers_of[buyer.left].append(buyer)
            yield from (_pair(buyer, seller) for seller in self._large_enough(buyer))
        for seller in self._crossing_wholes(sell):
            yield from (_pair(seller, buyer) for buyer in self._large_enough(seller))
            if alike := [buyer for buyer in buyers_of[seller.left] if buyer.price + seller.price <= 0]:
                zones = self._partners(seller)
                yield from (_pair(seller, buyer) for buyer in alike if zones >> buyer.zone & 1)

    def _crossing_wholes(self, side: Side) -> list[BookOrder]:
        return [side.entries[key] for key in side.wholes_in(self.graph.every_zone, side.opposite.bound())]

    def _large_enough(self, whole: BookOrder) -> Iterator[BookOrder]:
        other = whole.side.opposite
        if len(other.wholes) == len(other.entries):
            return
        for key in other.divisible_in(self._partners(whole), bound_for(whole.price)):
            self.graph.work += 1
            if other.entries[key].shown >= whole.left:
                yield other.entries[key]

    def _partners(self, entry: BookOrder) -> int:
        self.graph.work += 1
        return self.allocator.partners(entry.zone, entry.side.sells, entry.side.book.first, entry.side.book.end)


def _pair(one: BookOrder, other: BookOrder) -> Pair:
    later, earlier = (one, other) if one.key & STAMP > other.key & STAMP else (other, one)
    return (one.price + other.price, later.key & STAMP, earlier.key & STAMP), later, earlier
