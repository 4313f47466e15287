"""Switching over to an intraday auction and back: Art. 5(19), and Annex 2, 1.3(g) to (s)."""

from collections.abc import Callable
from itertools import chain

from coupling.continuous.capacity import Capacities
from coupling.continuous.events import AUCTION_LISTS, AuctionOrders
from coupling.continuous.halts import Halts, Stop
from coupling.continuous.handover import auctioned_legs, capacity_left
from coupling.continuous.market import Auction, MarketSetup
from coupling.continuous.records import HeldAuction
from coupling.continuous.timetable import Timetable, Turn
from coupling.errors import InputError, NoSolutionError
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import session_to_data


class Auctions:
    def __init__(self, market: MarketSetup, capacities: Capacities, halts: Halts, clock: Callable[[], float]) -> None:
        self.market, self.capacities, self.halts, self.clock = market, capacities, halts, clock
        self.orders: dict[str, list[AuctionOrders]] = {auction.id: [] for auction in market.auctions}  # until held
        self.held: list[HeldAuction] = []
        self.seconds = 0.0

    def plan(self, timetable: Timetable) -> None:
        for auction in self.market.auctions:
            (start, end), first = auction.suspension, int(auction.first_period) - 1
            periods, legs = self.capacities.periods[first:], auctioned_legs(auction, self.capacities)
            timetable.add(start, Turn.SUSPENSION, self.capacities.close, auction, legs, periods)
            timetable.add(auction.deadline, Turn.AUCTION, self._hold, auction)
            timetable.add(end, Turn.REOPENING, self.capacities.close, auction, 0, periods)
            if not auction.local_trading:
                hubs = (hub.id for hub in self.market.hubs.values() if not auction.zones or hub.zone in auction.zones)
                stop = Stop(f"trading is suspended for the auction '{auction.id}'", hubs=frozenset(hubs), after=first)
                timetable.add(start, Turn.SUSPENSION, self.halts.suspend, auction, stop)
                timetable.add(end, Turn.REOPENING, self.halts.restore, auction)

    def collect(self, orders: AuctionOrders) -> str | None:
        if orders.auction not in self.orders:
            return "the auction's deadline has passed"
        self.orders[orders.auction].append(orders)
        return None

    def _hold(self, auction: Auction) -> None:
        started = self.clock()
        self.held.append(self._clear(auction, self.orders.pop(auction.id)))
        self.seconds += self.clock() - started

    def _clear(self, auction: Auction, orders: list[AuctionOrders]) -> HeldAuction:
        """The result is booked in the step that reads the capacity, so that nothing can be allocated in between."""
        # Most streams have no auction, and its engine is slow to import.
        from coupling.auction.clearing import clear
        from coupling.reports.exchanges import region_positions

        session = capacity_left(auction, self.capacities)
        lists = {name: list(chain(*(getattr(each, name) for each in orders))) for name in AUCTION_LISTS}
        if not any(lists.values()):
            return HeldAuction(auction.id, session, None, "it has no orders")
        try:
            session = session_from_data(session_to_data(session) | lists)
            result = clear(session, work_limit=auction.work_limit)
        except (InputError, NoSolutionError) as error:
            return HeldAuction(auction.id, session, None, str(error))
        solution = result.solution
        allocated = solution.flows, solution.net_positions, region_positions(session, solution), solution.exchanges
        self.capacities.add_auction(*(figures.round(7) for figures in allocated))
        return HeldAuction(auction.id, session, result)
