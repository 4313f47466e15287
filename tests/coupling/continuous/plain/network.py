"""The network keeps only what has been allocated, and works out every limit afresh when asked."""

import math
from collections import Counter
from itertools import permutations
from typing import NamedTuple

import numpy as np

SLACK = 5e-7  # MW
LOT = 0.1


class Leg(NamedTuple):
    start: int
    end: int
    rules: object
    line: int | None = None
    way: int = 0
    region: int | None = None


def lots_in(megawatts):
    return math.floor((megawatts + SLACK) / LOT)


class PlainNetwork:
    def __init__(self, market, is_closed):
        self.market, self.is_closed, self.session = market, is_closed, market.network
        lines = self.lines = self.session.lines
        self.legs = []
        for line, name in enumerate(lines.id):
            start, end, rules = int(lines.from_zone[line]), int(lines.to_zone[line]), market.of_line(name)
            self.legs += [Leg(start, end, rules, line, 1), Leg(end, start, rules, line, -1)]
        self.constraints = {}
        for number, region in enumerate(self.session.regions):
            rules = market.of_region(region.id)
            self.legs += [Leg(*pair, rules, region=number) for pair in permutations(region.zones.tolist(), 2)]
            for period in range(self.session.periods):
                self.constraints[number, period] = (
                    region.ram[region.period == period],
                    region.ptdf[region.period == period],
                )
        self.values = {name: getattr(lines, name).tolist() for name in ("forward", "backward", "nominated")}
        self.loss = lines.loss.tolist()
        # Keys are ("line", line, period), ("zone", zone, period) and ("region", zone, period).
        self.lots = Counter()
        self.auctioned = Counter()  # MW

    def flow(self, line, period):
        """At the sending end."""
        return self.lots["line", line, period] * LOT / (1 - self.loss[line]) + self.auctioned["line", line, period]

    def physical_flow(self, line, period):
        if period < 0:
            return self.lines.previous_flow[line]
        return self.flow(line, period) + self.values["nominated"][line][period]

    def position(self, zone, period, kind="zone"):
        if period < 0:
            return self.session.zones.previous_net_position[zone]
        return self.lots[kind, zone, period] * LOT + self.auctioned[kind, zone, period]

    def margins(self, number, period):
        region, (ram, ptdf) = self.session.regions[number], self.constraints[number, period]
        positions = np.array([self.position(zone, period, "region") for zone in region.zones.tolist()])
        if region.zero_balanced:
            positions = positions + region.existing_positions[:, period]
        return ram - ptdf @ positions

    def load(self, legs, period):
        """What one lot over these legs of one region puts on each of its constraints."""
        zones, (_, ptdf) = self.session.regions[legs[0].region].zones.tolist(), self.constraints[legs[0].region, period]
        return sum(ptdf[:, zones.index(leg.start)] - ptdf[:, zones.index(leg.end)] for leg in legs) * LOT

    def capacity_left(self, leg, period):
        capacity = self.values["forward" if leg.way > 0 else "backward"][leg.line][period]
        return lots_in((capacity - leg.way * self.flow(leg.line, period)) * (1 - self.loss[leg.line]))

    def is_open(self, leg, periods):
        step = self.market.step(leg.rules)
        if periods.start % step or periods.stop % step:
            return False
        for period in periods:
            if self.is_closed(leg, period):
                return False
            if leg.line is not None:
                if self.capacity_left(leg, period) < 1:
                    return False
            else:
                ptdf = self.constraints[leg.region, period][1]
                full = self.margins(leg.region, period) + SLACK < (ptdf.max(axis=1) - ptdf.min(axis=1)) * LOT
                if (full & (self.load([leg], period) > 1e-10)).any():
                    return False
        return True

    def has_charges(self, leg):
        return leg.line is not None and (self.loss[leg.line] > 0 or self.lines.tariff[leg.line] > 0)

    def netting(self, leg, periods):
        """The lots that would only lessen the line's flow."""
        return min(lots_in(-leg.way * self.physical_flow(leg.line, t) * (1 - self.loss[leg.line])) for t in periods)

    def charge(self, leg, periods, ask):
        if not self.has_charges(leg) or self.netting(leg, periods) > 0:
            return 0
        loss = self.loss[leg.line]
        return math.ceil(round((100 * self.lines.tariff[leg.line] + loss * max(ask, 0)) / (1 - loss), 6))

    def ties_periods(self, leg):
        sets = self.session.line_sets
        if self.has_charges(leg) or self.market.step(leg.rules) > 1:
            return True
        return (
            leg.line is not None
            and np.isfinite([self.lines.ramp[leg.line], *sets.ramp[sets.sign[:, leg.line] != 0]]).any()
        )

    def best_route(self, source, sink, periods, legs, ask):
        """Bellman and Ford's method, on labels of charge, cost and the legs' numbers."""
        usable = [(n, leg, self.charge(leg, periods, ask)) for n, leg in legs.items() if self.is_open(leg, periods)]
        best, improved = {source: (0, 0, ())}, True
        while improved:
            improved = False
            for number, leg, charge in usable:
                if leg.start in best:
                    paid, cost, route = best[leg.start]
                    label = paid + charge, cost + leg.rules.cost, (*route, number)
                    if leg.end not in best or label < best[leg.end]:
                        best[leg.end], improved = label, True
        return best.get(sink)

    def within_bounds(self, per_lot, periods, level, low, high, ramp, ramped):
        """The lots that keep a figure within its bounds and its ramp, or at least no further outside."""
        way = math.copysign(1, per_lot)
        slacks = [high[t] - level(t) if way > 0 else level(t) - low[t] for t in periods]
        slacks.append(ramp - way * (ramped(periods.start) - ramped(periods.start - 1)))
        if periods.stop < self.session.periods:
            slacks.append(ramp - way * (ramped(periods.stop - 1) - ramped(periods.stop)))
        return math.inf if min(slacks) == math.inf else max(math.floor((min(slacks) + SLACK) / abs(per_lot)), 0)

    def sum_allows(self, route, periods, sign, low, high, ramp):
        """For a limit on a signed sum of lines' flows: the lots that it allows, and the first leg that loads it."""
        legs = {number: self.legs[number] for number in route if self.legs[number].line is not None}
        loads = {n: sign[leg.line] * leg.way * LOT / (1 - self.loss[leg.line]) for n, leg in legs.items()}
        if abs(total := sum(loads.values())) < 1e-10:
            return math.inf, None

        def summed(flow):
            return lambda period: sum(sign[line] * flow(line, period) for line in np.flatnonzero(sign).tolist())

        lots = self.within_bounds(total, periods, summed(self.flow), low, high, ramp, summed(self.physical_flow))
        return lots, next(number for number, load in loads.items() if load * total > 0)

    def limits_on(self, route, periods):
        """Pairs of the lots that some limit allows, and the leg to set aside if that is none."""
        sets, endless = self.session.line_sets, np.full(self.session.periods, np.inf)
        for number in route:
            leg = self.legs[number]
            if leg.line is not None:
                yield min(self.capacity_left(leg, period) for period in periods), number
                if (ramp := self.lines.ramp[leg.line]) < math.inf:
                    yield self.sum_allows(
                        route, periods, np.arange(len(self.lines)) == leg.line, -endless, endless, ramp
                    )
        for sign, forward, backward, ramp in zip(sets.sign, sets.forward, sets.backward, sets.ramp, strict=True):
            yield self.sum_allows(route, periods, sign, -backward, forward, ramp)
        for region in range(len(self.session.regions)):
            if hops := [number for number in route if self.legs[number].region == region]:
                for period in periods:
                    loads = self.load([self.legs[number] for number in hops], period)
                    for margin, load in zip(self.margins(region, period), loads, strict=True):
                        if load > 1e-10:
                            yield max(math.floor((margin + SLACK) / load), 0), hops[-1]

    def book(self, route, periods, lots):
        for leg in (self.legs[number] for number in route):
            for period in periods:
                if leg.line is not None:
                    self.lots["line", leg.line, period] += leg.way * lots
                else:
                    self.lots["region", leg.start, period] += lots
                    self.lots["region", leg.end, period] -= lots

    def fill(self, source, sink, periods, wanted, legs, ask, spread):
        sent, paid, legs = 0, 0, dict(legs)
        while sent < wanted:
            found = self.best_route(source, sink, periods, legs, ask)
            if found is None or found[0] > spread:
                break
            charge, _, route = found
            limits = list(self.limits_on(route, periods))
            if exhausted := {number for lots, number in limits if lots == 0}:
                legs = {number: leg for number, leg in legs.items() if number not in exhausted}
                continue
            netting = [self.netting(legs[number], periods) for number in route if self.has_charges(legs[number])]
            lots = min([wanted - sent, *(lots for lots, _ in limits), *(lots for lots in netting if lots > 0)])
            self.book(route, periods, lots)
            sent, paid = sent + lots, paid + charge * lots
        return sent, paid

    def send(self, source, sink, periods, wanted, ask, spread):
        if source == sink:
            return wanted, 0
        zones = self.session.zones
        for zone, way in ((source, 1), (sink, -1)):

            def level(period, zone=zone):
                return self.position(zone, period)

            bounds = zones.net_position_min[zone], zones.net_position_max[zone], zones.ramp[zone]
            wanted = min(wanted, self.within_bounds(way * LOT, periods, level, *bounds, level))
        sent, paid = self.fill(source, sink, periods, wanted, dict(enumerate(self.legs)), ask, spread)
        if sent < wanted and len(periods) > 1:
            legs = {number: leg for number, leg in enumerate(self.legs) if not self.ties_periods(leg)}

            def each_period(lots):
                return min(self.fill(source, sink, range(t, t + 1), lots, legs, 0, 0)[0] for t in periods)

            before = self.lots.copy()
            possible = each_period(wanted - sent)
            self.lots = before
            sent += each_period(possible)
        for period in periods:
            self.lots["zone", source, period] += sent
            self.lots["zone", sink, period] -= sent
        return sent, paid
