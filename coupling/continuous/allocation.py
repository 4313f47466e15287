"""The capacity management module, Art. 5(2): it finds routes for trades, first come, first served.

An allocation is tentative until `commit`, and `undo` takes it back.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, lru_cache

from coupling.continuous.capacity import Capacities, Route
from coupling.continuous.constraints import PLENTY
from coupling.continuous.graph import REMEMBERED, Graph, members
from coupling.continuous.market import CENTS, MarketSetup

NO_SPAN = PLENTY, -PLENTY


class Allocator:
    def __init__(self, market: MarketSetup) -> None:
        self.graph = Graph(market)
        self.capacities = Capacities(market, self.graph)
        lines, self.stable = market.network.lines, self.capacities.stable
        self.loss: list[float] = lines.loss.tolist()
        self.tariff: list[float] = (lines.tariff * CENTS).tolist()
        self.steps: Counter[int] = Counter()  # the legs whose time unit has so many periods
        for leg, (rules, ends) in enumerate(zip(self.graph.rules, self.graph.ends, strict=True)):
            self.steps[market.border_step(rules, *ends)] += 1 << leg
        # Legs on which a contract's flow may differ from period to period.
        self.independent = self.steps[1] & ~(self.stable.legs if self.stable else 0)

        self.tentative: list[tuple[Callable[..., None], tuple[object, ...], int, int, int]] = []
        self.reported = list(self.capacities.open)
        self.bottlenecks: dict[
            tuple[int, int, int, int], tuple[int, int]
        ] = {}  # a period, and legs that all routes pass
        self.occurrences: Counter[str] = Counter()
        self.route = lru_cache(REMEMBERED)(self.capacities.route)
        self.legs_for = cache(self._legs_for)
        self.charges = lru_cache(REMEMBERED)(self._charges)
        self.search = lru_cache(REMEMBERED)(self._search)
        self.shortest = cache(self._shortest)

    def partners(self, zone: int, sells: bool, first: int, end: int) -> int:
        """The zones to or from which some route is open in each period. Ramps, sums and charges may still bar it."""
        zones, before, reaches = -1, None, self.graph.reaches
        for legs in self.capacities.open[first:end]:
            if legs != before:
                known = reaches.get(before := legs)
                zones &= (known and known[sells][zone]) or self.graph.reach(legs, zone, sells)
        return zones

    def send(
        self, source: int, sink: int, first: int, end: int, lots: int, ask: int, bid: int, whole: bool
    ) -> tuple[int, int]:
        """Allocates as many of the lots as possible, or if `whole` all or none.

        Returns their number, and their charges in cents times lots.
        """
        if source == sink:
            return lots, 0
        if self.stable and self.stable.bar(source, sink, first, end, lots):
            return 0, 0
        capacities, mark, wanted = self.capacities, len(self.tentative), lots
        limited = source in capacities.of_zone or sink in capacities.of_zone
        if limited:
            lots = min(lots, capacities.zone_room(source, sink, first, end))
            if self.stable:
                lots = self.stable.between(source, sink, first, end, lots)
        if whole and (lots < wanted or self._known_too_narrow(source, sink, first, end, lots)):
            return 0, 0
        sent, charge = self._fill(source, sink, first, end, lots, self.legs_for(first, end), ask, bid - ask)
        if sent < lots and end - first > 1:
            more, paid = self._fill_each_period(source, sink, first, end, lots - sent, ask, bid - ask, whole)
            sent, charge = sent + more, charge + paid
        if whole and sent < lots:
            self._note_bottleneck(source, sink, first, end)
            self.undo(mark)
            return 0, 0
        if limited and sent:
            if self.stable and self.stable.between(source, sink, first, end, sent) < sent:
                self.undo(mark)
                return self.send(source, sink, first, end, sent, ask, bid, whole)
            capacities.move_positions(source, sink, first, end, sent)
            self.tentative.append((capacities.move_positions, (source, sink), first, end, sent))
        return sent, charge

    def send_on_leg(self, leg: int, first: int, end: int, lots: int) -> int:
        """An explicit allocation: it takes one line, and belongs to no net position."""
        if not self._open(first, end, self.legs_for(first, end)) >> leg & 1:
            return 0
        lots, _ = self.capacities.room_on(route := self.route((leg,)), first, end, lots)
        if self.stable:
            lots, _ = self.stable.on_route(route.lines, first, end, lots)
        self._allocate(route, first, end, lots)
        return lots

    def routes_since(self, mark: int) -> Iterator[tuple[Route, int, int, int]]:
        """Each tentative allocation after the first `mark`, with its span and lots."""
        for _, (subject, *_), first, end, lots in self.tentative[mark:]:
            if isinstance(subject, Route):
                yield subject, first, end, lots

    def undo(self, mark: int = 0) -> None:
        """`mark` is the length that `tentative` is to go back to."""
        while len(self.tentative) > mark:
            action, subject, first, end, lots = self.tentative.pop()
            action(*subject, first, end, -lots)

    def commit(self) -> tuple[int, int, list[int]]:
        """Returns a span that holds the periods where anything has changed, and those where zones are newly joined."""
        changed, (first, end) = self.capacities.changed, NO_SPAN
        if changed:
            first, end = min(changed), max(changed) + 1
        for _, _, start, stop, _ in self.tentative:
            first, end = start if start < first else first, stop if stop > end else end
        joined = [] if self.reported == self.capacities.open else self._newly_joined()
        changed.clear()
        self.tentative.clear()
        return first, end, joined

    def _newly_joined(self) -> list[int]:
        changed, joined, graph = self.capacities.changed, [], self.graph
        for _, _, first, end, _ in self.tentative:
            changed.update(range(first, end))
        for period in changed:
            before, now = self.reported[period], self.capacities.open[period]
            if before != now:
                self.reported[period] = now
                for leg in members(now & ~before):
                    if not graph.reach(before, graph.ends[leg][0], True) >> graph.ends[leg][1] & 1:
                        joined.append(period)
                        break
        return sorted(joined)

    def _fill(
        self, source: int, sink: int, first: int, end: int, lots: int, usable: int, ask: int, budget: int
    ) -> tuple[int, int]:
        """Route after route, each as far as it goes in all the periods."""
        capacities, sent, charge = self.capacities, 0, 0
        while sent < lots:
            legs = self._open(first, end, usable)
            paying = legs & capacities.charged
            if paying:
                free = -1
                for netting in capacities.netting[first:end]:
                    free &= netting
                paying &= ~free
            route = self.shortest(source, sink)
            if route is None or route.legs & (legs ^ paying) != route.legs:
                route = self.search(legs, source, sink, paying, max(ask, 0) if paying else 0, budget if paying else 0)
                if route is None:
                    break
            fits, blamed = capacities.room_on(route, first, end, lots - sent)
            each = 0
            for leg in route.charged:
                if paying >> leg & 1:
                    each += self.charges(paying, max(ask, 0))[leg]
                else:
                    fits = min(fits, capacities.netting_room(leg, first, end))
            if self.stable and not blamed:
                fits, blamed = self.stable.on_route(route.lines, first, end, fits)
            if blamed:
                usable &= ~blamed
                self.occurrences["routes set aside"] += 1
                continue
            self._allocate(route, first, end, fits)
            sent, charge = sent + fits, charge + each * fits
        return sent, charge

    def _fill_each_period(
        self, source: int, sink: int, first: int, end: int, lots: int, ask: int, budget: int, whole: bool
    ) -> tuple[int, int]:
        """No one route is open throughout, but each period may have one of its own. The charge is their mean.

        If `whole` lots do not fit, what was tried is left for the caller to undo.
        """
        mark, period, charge = len(self.tentative), first, 0
        while lots and period < end:
            sent, paid = self._fill(source, sink, period, period + 1, lots, self.independent, ask, budget)
            period, charge = period + 1, charge + paid
            if sent < lots and whole:
                return 0, 0
            if sent < lots and (period > first + 1 or not sent):
                self.undo(mark)
                period, charge = first, 0
            lots = sent
        if lots:
            self.occurrences["routed period by period"] += 1
        return lots, -(-charge // (end - first))

    def _note_bottleneck(self, source: int, sink: int, first: int, end: int) -> None:
        """All-or-none orders that cross are tried over and over, and mostly fail on the same legs as before."""
        for period in range(first, end):
            zones = self.graph.reach(self.capacities.open[period], source, True)
            if not zones >> sink & 1:
                self.bottlenecks[source, sink, first, end] = period, self.graph.out_of(zones)
                return

    def _known_too_narrow(self, source: int, sink: int, first: int, end: int, lots: int) -> bool:
        if (known := self.bottlenecks.get((source, sink, first, end))) is None:
            return False
        period, legs = known
        legs &= self.capacities.open[period]
        if legs >> self.graph.line_legs:  # a hop has no room of its own
            return False
        return sum(self.capacities.room[period][leg] for leg in members(legs)) < lots

    def _open(self, first: int, end: int, legs: int) -> int:
        for of_period in self.capacities.open[first:end]:
            legs &= of_period
        return legs

    def _allocate(self, route: Route, first: int, end: int, lots: int) -> None:
        self.capacities.allocate(route, first, end, lots)
        self.tentative.append((self.capacities.allocate, (route,), first, end, lots))
        self.graph.work += (end - first) * route.size

    def _legs_for(self, first: int, end: int) -> int:
        """A border carries only whole units of its own market time unit."""
        return sum(legs for step, legs in self.steps.items() if not (first % step or end % step))

    def _charges(self, legs: int, ask: int) -> dict[int, int]:
        """Cents for each MWh that arrives: the tariff, and the loss at the seller's price."""
        loss, tariff = self.loss, self.tariff
        return {
            leg: math.ceil((tariff[leg // 2] + loss[leg // 2] * ask) / (1 - loss[leg // 2]) - 1e-6)
            for leg in members(legs)
        }

    def _search(self, legs: int, source: int, sink: int, paying: int, ask: int, budget: int) -> Route | None:
        found = self.graph.best_route(legs, source, sink, self.charges(paying, ask), budget)
        return None if found is None else self.route(found)

    def _shortest(self, source: int, sink: int) -> Route | None:
        """The best route of all. While it is open and free of charge, no search is needed."""
        return self._search(self.graph.every_leg, source, sink, 0, 0, PLENTY)
