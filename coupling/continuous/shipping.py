"""The shipping module, with the preferred shipper of Art. 5(14)(a)(viii). It changes no trade and no route."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from coupling.continuous.allocation import Allocator
from coupling.continuous.book import BookOrder
from coupling.continuous.graph import members
from coupling.continuous.market import LOTS, MarketSetup
from coupling.continuous.records import Crossing, Shipment, Trade
from coupling.tables import Floats


class Shipping:
    def __init__(self, market: MarketSetup, allocator: Allocator) -> None:
        self.market, self.allocator = market, allocator
        self.crossings = cache(self._crossings)

    @classmethod
    def of(cls, market: MarketSetup, allocator: Allocator) -> "Shipping | None":
        named = market.preferred_shippers or any(rules.shippers for rules in allocator.graph.rules)
        return cls(market, allocator) if named else None

    def shipments(self, sender: BookOrder, receiver: BookOrder, lots: int, mark: int) -> tuple[Shipment, ...]:
        """Of what has been allocated since `mark`."""
        book, hubs = sender.side.book, (sender.hub, receiver.hub)
        if sender.zone == receiver.zone:
            within = Shipment(book.first + 1, book.end - book.first, lots / LOTS, *hubs, ())
            return () if sender.hub == receiver.hub else (within,)
        nemos = [self.market.hubs[hub].nemo for hub in hubs]
        return tuple(
            Shipment(first + 1, end - first, sent / LOTS, *hubs, self.crossings(route.legs, sender.zone, *nemos))
            for route, first, end, sent in self.allocator.routes_since(mark)
        )

    def _crossings(self, legs: int, zone: int, sender: str, receiver: str) -> tuple[Crossing, ...]:
        graph, zones, crossings = self.allocator.graph, self.market.network.zones.id, []
        ranked = [shipper for nemo in (sender, receiver) for shipper in preferred_by(self.market, nemo)]
        leaving = {graph.ends[leg][0]: leg for leg in members(legs)}
        while (leg := leaving.pop(zone, None)) is not None:
            (start, zone), admitted = graph.ends[leg], graph.rules[leg].shippers
            shipper = next(each for each in (*ranked, *admitted) if not admitted or each in admitted)
            crossings.append(Crossing(graph.links[leg], zones[start], zones[zone], shipper))
        return tuple(crossings)


def preferred_by(market: MarketSetup, nemo: str) -> tuple[str, ...]:
    """A NEMO that names no shipper ships for itself."""
    return market.preferred_shippers.get(nemo) or (nemo,)


class Schedules(NamedTuple):
    """MW by period. Opposite directions are not netted."""

    exchanges: dict[tuple[str, ...], Floats]  # by shipper, line or region, and the zones from and to
    handovers: dict[tuple[str, ...], Floats]  # by zone, and the hubs or shippers from and to


class Shipped:
    """Running totals of trades' shipments."""

    def __init__(self, market: MarketSetup) -> None:
        self.market = market
        self.exchanges: defaultdict[tuple[str, ...], Floats] = defaultdict(lambda: np.zeros(market.network.periods))
        self.handovers = self.exchanges.copy()

    def add(self, trades: Iterable[Trade]) -> None:
        for each in (shipment for trade in trades for shipment in trade.shipments):
            span, sender = slice(each.period - 1, each.period - 1 + each.length), self.market.hubs[each.from_hub]
            for crossing in each.crossings:
                self.exchanges[crossing.shipper, crossing.link, crossing.start, crossing.end][span] += each.volume
            shippers = [crossing.shipper for crossing in each.crossings] or [preferred_by(self.market, sender.nemo)[0]]
            zones = [sender.zone, *([crossing.end for crossing in each.crossings] or [sender.zone])]
            for zone, (giver, taker) in zip(zones, pairwise([each.from_hub, *shippers, each.to_hub]), strict=True):
                if giver != taker:
                    self.handovers[zone, giver, taker][span] += each.volume

    def schedules(self) -> Schedules:
        tables = self.exchanges, self.handovers
        return Schedules(*({key: table[key].round(6) for key in sorted(table)} for table in tables))
