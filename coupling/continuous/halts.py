"""Halting a part of the market while the rest trades on: Annex 2, 1.1(l) and 2.1(m)."""

from collections.abc import Hashable
from typing import NamedTuple

from coupling.continuous.book import BookOrder, Status
from coupling.continuous.events import SWITCHES, Switch
from coupling.continuous.graph import Graph, legs_of, set_of
from coupling.continuous.market import MarketSetup
from coupling.continuous.matching import Matcher


class Stop(NamedTuple):
    """It stops these legs, and the orders of these hubs in one contract, or else in all that end after a period."""

    cause: str
    legs: int = 0
    hubs: frozenset[str] = frozenset()
    contract: tuple[int, int] | None = None
    after: int = 0

    def covers(self, entry: BookOrder) -> bool:
        book = entry.side.book
        return entry.hub in self.hubs and book.end > self.after and self.contract in (None, (book.first, book.end))


class Halts:
    def __init__(self, matcher: Matcher) -> None:
        self.matcher, self.capacities = matcher, matcher.allocator.capacities
        self.stops: dict[Hashable, Stop] = {}  # those in force that concern orders
        self.suspended: dict[str, BookOrder] = {}

    def cause(self, entry: BookOrder) -> str | None:
        return next((stop.cause for stop in self.stops.values() if stop.covers(entry)), None)

    def halt(self, switch: Switch) -> None:
        stop = _stop_for(switch, self.matcher.market, self.capacities.graph)
        self.capacities.close(_subject(switch), stop.legs, self.capacities.periods)
        if stop.hubs:
            self.suspend(_subject(switch), stop)

    def resume(self, switch: Switch) -> None:
        self.capacities.close(_subject(switch), 0, self.capacities.periods)
        self.restore(_subject(switch))

    def suspend(self, reason: Hashable, stop: Stop) -> None:
        self.stops[reason] = stop
        for book in self.matcher.books.values():
            for entry in filter(stop.covers, book.entries()):
                self.withdraw(entry, "suspended")
                self.suspended[entry.id] = entry
                self.matcher.work += 1

    def restore(self, reason: Hashable) -> None:
        """Orders come back with the timestamps that they had."""
        self.stops.pop(reason, None)
        for entry in [entry for entry in self.suspended.values() if not self.cause(entry)]:
            self.suspended.pop(entry.id).status = "resting"
            entry.side.add(entry)
            self.matcher.suspect[entry.side.book] = None
            self.matcher.work += 1

    def withdraw(self, entry: BookOrder, status: Status) -> None:
        """Takes an order out of the book, or out of suspension. Any other stays as it is."""
        if entry.status == "resting":
            entry.side.remove(entry)
            entry.status = status
        elif self.suspended.pop(entry.id, None):
            entry.status = status


def _subject(switch: Switch) -> Hashable:
    """The same for a halt and for the event that ends it."""
    kind = next(name for name in SWITCHES if getattr(switch, name) is not None)
    return kind, frozenset(switch.border) if switch.border else getattr(switch, kind), switch.length


def _stop_for(switch: Switch, market: MarketSetup, graph: Graph) -> Stop:
    network, hubs = market.network, market.hubs.values()
    if switch.line is not None:
        return Stop("", legs_of([network.lines.id.index(switch.line)]))
    if switch.border is not None:
        return Stop("", legs_of(market.lines_between(*switch.border)))
    if switch.region is not None:
        return Stop("", set_of(graph.hops[[region.id for region in network.regions].index(switch.region)]))
    if switch.period is not None:
        contract = switch.period - 1, switch.period - 1 + switch.length
        return Stop("the contract is halted", hubs=frozenset(market.hubs), contract=contract)
    if switch.nemo is not None:
        return Stop("its NEMO is halted", hubs=frozenset(hub.id for hub in hubs if hub.nemo == switch.nemo))

    stopped = [hub for hub in hubs if hub.zone == switch.zone or hub.area == switch.area]
    zone = stopped[0].zone
    if len(stopped) == sum(hub.zone == zone for hub in hubs):
        legs = graph.touching(1 << network.zones.id.index(zone))
    else:
        landings = enumerate(zip(network.lines.from_area, network.lines.to_area, strict=True))
        legs = legs_of(line for line, areas in landings if switch.area in areas)
    return Stop(f"its {'zone' if switch.zone else 'area'} is halted", legs, frozenset(hub.id for hub in stopped))
