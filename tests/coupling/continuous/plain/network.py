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


def unstable(megawatts, minimum):
    return SLACK < abs(megawatts) < minimum - SLACK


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
        # An intuitive region also has ("hop", from, to, period). Each route of the latest trade is kept too.
        self.routes = []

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
        margins = ram - ptdf @ (positions + region.existing_positions[:, period] * region.zero_balanced)
        for start, end in region.borders[region.intuitive]:
            load = (ptdf[:, start] - ptdf[:, end]) * self.exchange(region.zones[start], region.zones[end], period)
            margins = margins + np.minimum(load, 0)  # a relief is taken back
        return margins

    def exchange(self, start, end, period):
        there, back = ("hop", start, end, period), ("hop", end, start, period)
        return (self.lots[there] - self.lots[back]) * LOT + self.auctioned[there] - self.auctioned[back]

    def border(self, leg):
        """Whether a hop's border is intuitive, or None if the region needs a border there and has none."""
        region = self.session.regions[leg.region]
        found = [
            flag
            for ends, flag in zip(region.zones[region.borders], region.intuitive, strict=True)
            if {*ends} == {leg.start, leg.end}
        ]
        return (found[0] if found else None) if region.intuitive.any() else False

    def lessens(self, leg, period):
        """The lots by which a hop would only lessen the exchange on an intuitive border."""
        return max(lots_in(self.exchange(leg.end, leg.start, period)), 0) if self.border(leg) else 0

    def load(self, legs, period):
        """What one lot over these legs of one region puts on each of its constraints."""
        zones, (_, ptdf) = self.session.regions[legs[0].region].zones.tolist(), self.constraints[legs[0].region, period]
        total = 0
        for leg in legs:
            load = (ptdf[:, zones.index(leg.start)] - ptdf[:, zones.index(leg.end)]) * LOT
            total += (np.minimum if self.lessens(leg, period) else np.maximum)(load, 0) if self.border(leg) else load
        return total

    def step(self, leg):
        of_zones = [self.market.of_zone(self.session.zones.id[zone]).mtu_minutes or 0 for zone in (leg.start, leg.end)]
        return max((leg.rules.mtu_minutes or max(of_zones)) // self.session.mtu_minutes, 1)

    def stable_figures(self, leg):
        """Each minimum stable flow that a leg bears on: its number, how each line counts, and the minimum."""
        sets = self.session.line_sets
        if leg.line is not None and leg.rules.min_stable_flow:
            yield ("line", leg.line), np.arange(len(self.lines)) == leg.line, leg.rules.min_stable_flow
        for name, sign in zip(sets.id, sets.sign, strict=True):
            if leg.line is not None and sign[leg.line] and self.market.of_set(name).min_stable_flow:
                yield ("set", name), sign, self.market.of_set(name).min_stable_flow

    def stable_on(self, route, periods, lots):
        """Tries one lot fewer at a time. With none, it also gives the leg of the limit that refused the last."""
        legs = {number: self.legs[number] for number in route if self.legs[number].line is not None}
        found = {name: rest for leg in legs.values() for name, *rest in self.stable_figures(leg)}
        checks = []
        for sign, minimum in (found[name] for name in sorted(found)):
            loads = {n: sign[leg.line] * leg.way * LOT / (1 - self.loss[leg.line]) for n, leg in legs.items()}
            if abs(total := sum(loads.values())) > 1e-10:
                leg = next(number for number, load in loads.items() if load * total > 0)
                for period in periods:
                    level = sum(sign[line] * self.physical_flow(line, period) for line in range(len(sign)))
                    checks.append((level, total, minimum, leg))
        blamed = None
        while lots > 0:
            if not (broken := [each for each in checks if unstable(each[0] + each[1] * lots, each[2])]):
                break
            level, total, minimum, blamed = broken[0]
            while lots > 0 and unstable(level + total * lots, minimum):
                lots -= 1
        return lots, blamed

    def stable_positions(self, source, sink, periods, lots):
        lines, nominated = self.lines, np.array(self.values["nominated"]).reshape(-1, self.session.periods)
        for zone, way in ((source, 1), (sink, -1)):
            if minimum := self.market.of_zone(self.session.zones.id[zone]).min_stable_flow:
                before = nominated[lines.from_zone == zone].sum(axis=0) - nominated[lines.to_zone == zone].sum(axis=0)
                before += sum(each.existing_positions[each.zones == zone].sum(axis=0) for each in self.session.regions)
                if any(unstable(before[t] + self.position(zone, t) + way * lots * LOT, minimum) for t in periods):
                    return False
        return True

    def capacity_left(self, leg, period):
        capacity = self.values["forward" if leg.way > 0 else "backward"][leg.line][period]
        return lots_in((capacity - leg.way * self.flow(leg.line, period)) * (1 - self.loss[leg.line]))

    def is_open(self, leg, periods):
        step = self.step(leg)
        if periods.start % step or periods.stop % step or (leg.line is None and self.border(leg) is None):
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
        return self.step(leg) > 1 or bool(list(self.stable_figures(leg)))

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
                    yield from ((lots, n) for n in hops if (lots := self.lessens(self.legs[n], period)))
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
                    self.lots["hop", leg.start, leg.end, period] += lots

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
            lots, blamed = self.stable_on(route, periods, lots)
            if not lots:
                del legs[blamed]
                continue
            self.book(route, periods, lots)
            self.routes.append((route, periods, lots))
            sent, paid = sent + lots, paid + charge * lots
        return sent, paid

    def each_period(self, source, sink, periods, wanted, legs, ask, spread):
        """Starts again with what the first period that falls short could carry."""
        before, paid = (self.lots.copy(), list(self.routes)), 0
        for period in periods:
            sent, charge = self.fill(source, sink, range(period, period + 1), wanted, legs, ask, spread)
            if sent < wanted:
                self.lots, self.routes = before
                return self.each_period(source, sink, periods, sent, legs, ask, spread)
            paid += charge
        return wanted, math.ceil(paid / len(periods))

    def send(self, source, sink, periods, wanted, ask, spread):
        self.routes = []
        if source == sink:
            return wanted, 0
        zones = self.session.zones
        for zone, way in ((source, 1), (sink, -1)):

            def level(period, zone=zone):
                return self.position(zone, period)

            bounds = zones.net_position_min[zone], zones.net_position_max[zone], zones.ramp[zone]
            wanted = min(wanted, self.within_bounds(way * LOT, periods, level, *bounds, level))
        while wanted and not self.stable_positions(source, sink, periods, wanted):
            wanted -= 1
        at_first = self.lots.copy()
        sent, paid = self.fill(source, sink, periods, wanted, dict(enumerate(self.legs)), ask, spread)
        if sent < wanted and len(periods) > 1:
            legs = {number: leg for number, leg in enumerate(self.legs) if not self.ties_periods(leg)}
            more, charge = self.each_period(source, sink, periods, wanted - sent, legs, ask, spread)
            sent, paid = sent + more, paid + charge
        if sent and not self.stable_positions(source, sink, periods, sent):
            self.lots = at_first
            return self.send(source, sink, periods, sent, ask, spread)
        for period in periods:
            self.lots["zone", source, period] += sent
            self.lots["zone", sink, period] -= sent
        return sent, paid
