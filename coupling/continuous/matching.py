"""Matching by price and then time, Art. 5(9) to (11), and the resolving of crossed books, Annex 2, 1.1(r)."""

import weakref
from collections.abc import Iterable, Iterator
from itertools import count
from operator import itemgetter

from msgspec import structs

from coupling.continuous.allocation import Allocator
from coupling.continuous.book import NO_ORDER, STAMP_BITS, ZONE, ZONE_BITS, Book, BookOrder, Side, bound_for
from coupling.continuous.crosses import Crosses, Pair
from coupling.continuous.market import CENTS, LOTS, MarketSetup
from coupling.continuous.records import Trade
from coupling.continuous.shipping import Shipping


class Matcher:
    """Between events no two resting orders can trade. To keep that so, few books need a second look:

    - the `suspect` ones, where two zones are newly joined or an order has changed in a way that may let it trade;
    - the `watched` ones, where orders cross over an open route that something else bars, when any flow near them moves.
    """

    def __init__(self, market: MarketSetup, allocator: Allocator) -> None:
        self.market, self.allocator, self.zones = market, allocator, market.network.zones.id
        self.crosses = Crosses(allocator)
        self.highest: list[int] = [round(price * CENTS) for price in market.network.zones.price_max.tolist()]
        self.lowest: list[int] = [round(price * CENTS) for price in market.network.zones.price_min.tolist()]
        self.books: dict[tuple[int, int], Book] = {}
        self.books_in: list[list[Book]] = [[] for _ in range(market.network.periods)]
        self.suspect: dict[Book, None] = {}  # unlike a set, a dict keeps its order from run to run
        self.watched: dict[Book, None] = {}
        self.trades: list[Trade] = []
        self.shipping = Shipping.of(market, allocator)
        self.stamps = count(1 << ZONE_BITS, 1 << ZONE_BITS)
        self.now: float | None = None
        self.work = 0
        self._mark = 0  # of the allocator, before the latest allocation
        self._before: list[tuple[BookOrder, BookOrder]] | None = None  # while tentative: each order met, and a copy
        weakref.finalize(self, _empty, self.books.values()).atexit = False

    def book(self, period: int, length: int) -> Book:
        if (book := self.books.get((period, length))) is None:
            is_block = self.market.product(period, length) == "block"
            book = self.books[period, length] = Book(period - 1, period - 1 + length, len(self.zones), is_block)
            for books in self.books_in[book.first : book.end]:
                books.append(book)
        return book

    def sweep(self, order: BookOrder) -> bool:
        """Trades again and again with the best order that it can. Returns whether one within reach was barred."""
        side, allocator, bound = order.side, self.allocator, bound_for(order.price)
        other, book = side.opposite, side.book
        while order.left and other.front[0] < bound:
            zones, barred = allocator.partners(order.zone, side.sells, book.first, book.end), False
            for key in self._with_larger(other, zones, bound) if allocator.stable else other.front:
                if key >= bound:
                    return barred
                if not zones >> (key & ZONE) & 1:
                    continue
                resting = other.entries[key]
                if not resting.whole or resting.left <= order.left:
                    lots = order.left if order.left < resting.shown else resting.shown
                    lots, charge = self._allocate(order, resting, lots, resting.whole)
                    if lots:
                        self._trade(order, resting, lots, charge)
                        break
                    barred = True
        return False

    def _with_larger(self, side: Side, zones: int, bound: int) -> Iterator[int]:
        """The keys to try in place of a side's `front`, since an order too small for a stable flow may hide a larger.

        The best order in reach usually trades, so the others are looked for only after it.
        """
        first = next(key for key in side.front if key >= bound or zones >> (key & ZONE) & 1)
        yield first
        yield from sorted(key for key in side.ever_larger(zones, bound) + side.wholes_in(zones, bound) if key != first)
        yield NO_ORDER

    def fill_all(self, orders: list[BookOrder]) -> bool:
        """Fills these orders in turn, or leaves everything as it was."""
        trades, mark = len(self.trades), len(self.allocator.tentative)
        self._before = before = [(order, structs.replace(order)) for order in orders]
        for order in orders:
            self.sweep(order)
            if order.left:
                break
        self._before = None
        if not orders[-1].left:
            return True
        for entry, earlier in reversed(before[len(orders) :]):
            if entry.status == "resting":
                entry.side.remove(entry)
            entry.become(earlier)
            entry.side.add(entry)
        for entry, earlier in before[: len(orders)]:
            entry.become(earlier)
        del self.trades[trades:]
        self.allocator.undo(mark)
        return False

    def enter(self, order: BookOrder) -> None:
        """Trades what it can, and rests with what is left."""
        if (order.side.opposite.front[0] >> STAMP_BITS) + order.price > 0:  # most orders cross nothing
            self._rest(order)
            return
        if order.whole:
            self.fill_all([order])
        elif self.sweep(order):
            self.watched[order.side.book] = None
        if not order.left:
            order.status = "filled"
            return
        self._rest(order)
        if order.whole:
            self.review(order)

    def review(self, whole: BookOrder) -> None:
        """For an all-or-none order that has come to rest, or has shrunk: one order alone may be able to fill it."""
        if self.crosses.could_fill(whole):
            self.suspect[whole.side.book] = None

    def settle(self) -> None:
        """Makes the allocations firm, then matches crossed orders pair by pair, the widest spread first."""
        self._commit()
        while self.suspect:
            pairs = {book: pair for book in self.suspect if (pair := self._best_pair(book))}
            self.suspect = dict.fromkeys(pairs)
            if pairs:
                _, later, earlier = min(pairs.values())
                lots, charge = self._allocate_pair(later, earlier)
                self._trade(later, earlier, lots, charge)
                self._reduce(later, lots)
                self.allocator.occurrences["crosses resolved"] += 1
                self._commit()

    def _commit(self) -> None:
        first, end, joined = self.allocator.commit()
        for period in joined:
            self.suspect.update(dict.fromkeys(self.books_in[period]))
        for book in self.watched:
            if book.first <= end and book.end >= first:  # a ramp ties a period to both its neighbours
                self.suspect[book] = None

    def _best_pair(self, book: Book) -> Pair | None:
        self.watched.pop(book, None)
        self.work += 1
        if book.sell.front[0] >= book.buy.bound():
            return None
        for pair in sorted(self.crosses.pairs(book), key=itemgetter(0)):
            if self._allocate_pair(pair[1], pair[2])[0]:
                self.allocator.undo()
                return pair
            self.watched[book] = None
        return None

    def _allocate_pair(self, one: BookOrder, other: BookOrder) -> tuple[int, int]:
        return self._allocate(one, other, min(one.shown, other.shown), one.whole or other.whole)

    def _allocate(self, one: BookOrder, other: BookOrder, lots: int, whole: bool) -> tuple[int, int]:
        self.work += 1
        self._mark = len(self.allocator.tentative)
        seller, buyer = (one, other) if one.side.sells else (other, one)
        book = one.side.book
        return self.allocator.send(
            seller.zone, buyer.zone, book.first, book.end, lots, seller.price, -buyer.price, whole
        )

    def _trade(self, later: BookOrder, earlier: BookOrder, lots: int, charge: int) -> None:
        seller, buyer = (later, earlier) if later.side.sells else (earlier, later)
        book, price = later.side.book, earlier.price if earlier is seller else -earlier.price
        self.trades.append(
            Trade(
                buyer.id,
                seller.id,
                price / CENTS,
                lots / LOTS,
                book.first + 1,
                book.end - book.first,
                self.zones[buyer.zone],
                self.zones[seller.zone],
                buyer.hub,
                seller.hub,
                "sell" if later is seller else "buy",
                self.now,
                round(charge / lots / CENTS, 4) if charge else 0,
            )
        )
        if self.shipping:
            self.trades[-1].shipments = self.shipping.shipments(seller, buyer, lots, self._mark)
        if self._before is not None:
            self._before.append((earlier, structs.replace(earlier)))
        later.left -= lots
        later.traded += lots
        earlier.left -= lots
        earlier.traded += lots
        self._reduce(earlier, lots)

    def _reduce(self, entry: BookOrder, lots: int) -> None:
        """Takes the lots from what a resting order shows. An iceberg then shows its next slice."""
        entry.shown -= lots
        if entry.shown:
            return
        side = entry.side
        side.remove(entry)
        if not entry.left:
            entry.status = "filled"
            return
        worst = self.highest[entry.zone] if side.sells else -self.lowest[entry.zone]
        entry.price = min(entry.price + entry.peak_step, worst)
        self._rest(entry)
        if side.opposite.wholes or self.allocator.stable:
            self.suspect[side.book] = None

    def _rest(self, entry: BookOrder) -> None:
        entry.shown = entry.peak if 0 < entry.peak < entry.left else entry.left
        entry.key = entry.price << STAMP_BITS | next(self.stamps) + entry.zone
        entry.status = "resting"
        entry.side.add(entry)


def _empty(books: Iterable[Book]) -> None:
    """Break the cycles between orders and their sides. The garbage collector does not track orders, so it cannot."""
    for book in books:
        book.buy.entries.clear()
        book.sell.entries.clear()
