"""Totals over a day's orders and trades, to which each is added once it can no longer change."""

from collections import defaultdict
from collections.abc import Iterable

from coupling.continuous.book import BookOrder
from coupling.continuous.market import MarketSetup
from coupling.continuous.records import Trade
from coupling.continuous.shipping import Shipped


class Tally:
    def __init__(self, market: MarketSetup) -> None:
        self.shipped = Shipped(market)
        # By zone, and a contract's first and end: orders, their lots, those that were matched, and the lots matched.
        self.offered: defaultdict[tuple[int, int, int], list[int]] = defaultdict(lambda: [0, 0, 0, 0])

    def add(self, orders: Iterable[BookOrder], trades: Iterable[Trade]) -> None:
        for entry in orders:
            total = self.offered[entry.zone, entry.side.book.first, entry.side.book.end]
            total[0] += 1
            total[1] += entry.left + entry.traded
            total[2] += entry.traded > 0
            total[3] += entry.traded
        self.shipped.add(trades)
