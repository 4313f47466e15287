"""Gate opening and closure, for each zone and each border: Annex 2, 1.1(d). A stream without times has no gates."""

from collections import defaultdict

from coupling.continuous.graph import legs_of, set_of
from coupling.continuous.halts import Halts
from coupling.continuous.matching import Matcher
from coupling.continuous.timetable import Timetable, Turn


class Gates:
    def __init__(self, matcher: Matcher, halts: Halts) -> None:
        self.market, self.matcher, self.halts = matcher.market, matcher, halts
        self.capacities = matcher.allocator.capacities
        self.is_open = [[True for _ in self.capacities.periods] for _ in matcher.zones]  # by a contract's first period

    def plan(self, timetable: Timetable) -> None:
        self._plan_borders(timetable)
        for zone, name in enumerate(self.matcher.zones):
            rules = self.market.of_zone(name)
            for period in self.capacities.periods:
                closure = self.market.gate_closure(rules, period + 1)
                timetable.add(closure, Turn.GATES, self._close_zone, zone, period)
                if rules.gate_open is not None:
                    self.is_open[zone][period] = False
                    if rules.gate_open < closure:
                        timetable.add(rules.gate_open, Turn.GATES, self._open_zone, zone, period)

    def _plan_borders(self, timetable: Timetable) -> None:
        market, periods, close = self.market, self.capacities.periods, self.capacities.close
        borders = [(market.of_line(name), legs_of([line])) for line, name in enumerate(market.network.lines.id)]
        for region, hops in zip(market.network.regions, self.capacities.graph.hops, strict=True):
            borders.append((market.of_region(region.id), set_of(hops)))
        opening: defaultdict[float, int] = defaultdict(int)
        closing: defaultdict[tuple[float, int], int] = defaultdict(int)
        for rules, legs in borders:
            if rules.gate_open is not None:
                opening[rules.gate_open] |= legs
            for period in periods:
                closing[market.gate_closure(rules, period + 1), period] |= legs
        for at, legs in opening.items():
            close(("opening", at), legs, periods)
            timetable.add(at, Turn.GATES, close, ("opening", at), 0, periods)
        for (at, period), legs in closing.items():
            timetable.add(at, Turn.GATES, close, ("closing", at), legs, range(period, period + 1))

    def _open_zone(self, zone: int, period: int) -> None:
        self.is_open[zone][period] = True

    def _close_zone(self, zone: int, period: int) -> None:
        self.is_open[zone][period] = False
        suspended = self.halts.suspended.values()
        closing = [entry for entry in suspended if entry.zone == zone and entry.side.book.first == period]
        for book in self.matcher.books_in[period]:
            if book.first == period:
                closing += book.buy.of_zone(zone) + book.sell.of_zone(zone)
        for entry in closing:
            self.halts.withdraw(entry, "expired")
        self.matcher.work += len(closing)
