"""The best welfare by trying every selection, each as two small dense programs. For steps and lossless lines."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from scipy.optimize import linprog

from coupling.decoupling import in_force


def best_by_enumeration(session):
    session = in_force(session)
    starts = [[None, *np.flatnonzero(allowed)] for allowed in session.flexible.may_start]
    on_off = [product((0, 1), repeat=len(orders)) for orders in (session.blocks, session.complex)]
    on_off[0] = [on for on in on_off[0] if all(len({on[n] for n in loop}) == 1 for loop in loops_of(session.blocks))]
    selections = [Selection(session, *choice) for choice in product(*on_off, product(*starts))]
    feasible = sorted((each for each in selections if each.solve()), key=lambda each: -each.welfare)
    return next((each.welfare for each in feasible if each.has_prices()), None)


def loops_of(blocks):
    return [[n for n, loop in enumerate(blocks.loop) if loop == name] for name in sorted(set(blocks.loop) - {""})]


class Selection:
    """An expression is a dict from variable to coefficient. Each variable's `supply` maps places to MW."""

    def __init__(self, session, blocks_on, complex_on, starts):
        self.session, self.fixed_terms = session, 0
        self.cost, self.supply, self.rows = [], [], []
        self.conditions = []  # variables, the price that each must earn on average or None for its own, and EUR more
        self.add_steps(starts)
        self.add_blocks(blocks_on)
        for order, is_on in enumerate(complex_on):
            self.add_complex(order, is_on)
        for order in range(len(session.storage)):
            self.add_storage(order)
        self.add_network()

    def variable(self, cost, least, most, supply):
        self.cost.append(cost)
        self.supply.append(supply)
        self.limit(least, {len(self.cost) - 1: 1}, most)
        return len(self.cost) - 1

    def order(self, zone, side, price, profile, least, most):
        supply = {(zone, period): side * volume for period, volume in profile.items()}
        return self.variable(price * sum(supply.values()), least, most, supply)

    def limit(self, least, expression, most):
        negated = {variable: -factor for variable, factor in expression.items()}
        self.rows += [(terms, bound) for terms, bound in ((expression, most), (negated, -least)) if bound < math.inf]

    def steady(self, series, unit):
        for period, expression in enumerate(series):
            if period % unit:
                self.limit(0, combine([1, -1], [expression, series[period - 1]]), 0)

    def add_steps(self, starts):
        curves, merit, flexible = self.session.curves, self.session.merit_orders, self.session.flexible
        for n, price, volume in zip(curves.owner, curves.price, curves.volume, strict=True):
            profile = dict.fromkeys(range(curves.period[n], curves.period[n] + curves.length[n]), 1)
            self.order(curves.zone[n], curves.side[n], price, profile, 0, volume)
        for n in range(len(merit)):
            profile = dict.fromkeys(merit.period[n] + np.arange(self.session.zone_units[merit.zone[n]]), 1)
            self.order(merit.zone[n], merit.side[n], merit.price[n], profile, 0, merit.volume[n])
        for n, start in enumerate(starts):
            if start is not None:
                profile = dict.fromkeys(range(start, start + flexible.length[n]), flexible.volume[n])
                run = self.order(flexible.zone[n], flexible.side[n], flexible.price[n], profile, 1, 1)
                self.conditions.append(([run], None, 0))

    def add_blocks(self, on):
        blocks = self.session.blocks
        ratio = [
            self.order(blocks.zone[n], blocks.side[n], blocks.price[n], dict(enumerate(profile)), on[n] * least, on[n])
            for n, (profile, least) in enumerate(zip(blocks.volume, blocks.min_ratio, strict=True))
        ]

        def family(head):
            return [ratio[head], *(each for child in np.flatnonzero(blocks.parent == head) for each in family(child))]

        for n, parent in enumerate(blocks.parent):
            if not blocks.loop[n]:
                self.conditions.append((family(n), None, 0))
            if parent >= 0:
                self.limit(-math.inf, {ratio[n]: 1, ratio[parent]: -1}, 0)
        for loop in loops_of(blocks):
            self.conditions.append(([ratio[n] for n in loop], None, 0))
            self.steady([{ratio[n]: 1} for n in loop], len(loop))
        for group in range(len(blocks.group_names)):
            self.limit(-math.inf, {ratio[n]: 1 for n in np.flatnonzero(blocks.group == group)}, 1)

    def add_complex(self, n, is_on):
        orders, volume = self.session.complex, defaultdict(dict)
        for step in np.flatnonzero(orders.owner == n):
            period = orders.period[step]
            if is_on or (orders.scheduled_stop[n, period] and not volume[period]):
                volume[period][
                    self.order(orders.zone[n], orders.side[n], orders.price[step], {period: 1}, 0, orders.volume[step])
                ] = 1
        self.steady([volume[t] for t in range(self.session.periods)], self.session.zone_units[orders.zone[n]])
        if not is_on:
            return
        for period in range(self.session.periods):
            self.limit(orders.min_volume[n, period], volume[period], math.inf)
            if period:
                self.limit(
                    -orders.gradient_down[n],
                    combine([1, -1], [volume[period], volume[period - 1]]),
                    orders.gradient_up[n],
                )
        steps = [step for each in volume.values() for step in each]
        if orders.scalable[n]:
            self.fixed_terms += orders.fixed_term[n]
            self.conditions.append((steps, None, orders.fixed_term[n]))
        else:
            self.conditions.append((steps, orders.variable_term[n], orders.side[n] * orders.fixed_term[n]))

    def add_storage(self, n):
        """One charge and one discharge for each time unit."""
        orders, gained = self.session.storage, {}
        zone, unit = orders.zone[n], self.session.zone_units[orders.zone[n]]
        for start in range(0, self.session.periods, unit):
            profile, hours = dict.fromkeys(range(start, start + unit), 1), unit * self.session.hours
            charge = self.order(zone, -1, 0, profile, 0, math.inf)
            discharge = self.order(zone, 1, orders.spread[n], profile, 0, math.inf)
            self.limit(-math.inf, {charge: 1 / orders.charge[n], discharge: 1 / orders.discharge[n]}, 1)
            gained = gained | {charge: hours * orders.efficiency[n], discharge: -hours}
            self.limit(-orders.initial[n], gained, orders.capacity[n] - orders.initial[n])
        self.limit(0, gained, 0)

    def add_region(self, region, t):
        """With long-term allocations, the variable is their share, which each margin loses."""
        positions = [self.variable(0, -math.inf, math.inf, {(zone, t): -1}) for zone in region.zones]
        self.limit(0, dict.fromkeys(positions, 1), 0)
        share = self.variable(0, 0, min(len(region.lta), 1), {})
        for row in np.flatnonzero(region.period == t):
            loads = dict(zip(positions, region.ptdf[row], strict=True))
            self.limit(-math.inf, loads | {share: region.margin[row]}, region.margin[row])
        for (start, end), capacity in zip(region.zones[region.lta.ends], region.lta.capacity[:, t], strict=True):
            exchange = self.variable(0, 0, math.inf, {(start, t): -1, (end, t): 1})
            self.limit(-math.inf, {exchange: 1, share: -capacity}, 0)

    def add_network(self):
        session, zones, lines, sets = self.session, self.session.zones, self.session.lines, self.session.line_sets
        first, flows_before, exports_before = len(self.cost), [{}] * len(lines), [{}] * len(zones)
        nominated = np.diff(lines.nominated, prepend=lines.previous_flow[:, None])
        for t in range(session.periods):
            flows = []
            for n, ends in enumerate(zip(lines.from_zone, lines.to_zone, strict=True)):
                ways = {self.variable(lines.tariff[n], 0, 1e4, {(ends[0], t): -s, (ends[1], t): s}): s for s in (1, -1)}
                self.limit(-lines.backward[n, t], ways, lines.forward[n, t])
                flows.append(ways)
            changes = [combine([1, -1], pair) for pair in zip(flows, flows_before, strict=True)]
            for sign, ramp in zip([*np.eye(len(lines)), *sets.sign], [*lines.ramp, *sets.ramp], strict=True):
                self.limit(-ramp - sign @ nominated[:, t], combine(sign, changes), ramp - sign @ nominated[:, t])
            for n, sign in enumerate(sets.sign):
                self.limit(-sets.backward[n, t], combine(sign, flows), sets.forward[n, t])
            for region in session.regions:
                self.add_region(region, t)
            exports = [
                {v: -self.supply[v].get((z, t), 0) for v in range(first, len(self.cost))} for z in range(len(zones))
            ]
            for z, pair in enumerate(zip(exports, exports_before, strict=True)):
                start = 0 if t else zones.previous_net_position[z]
                self.limit(zones.net_position_min[z, t], exports[z], zones.net_position_max[z, t])
                self.limit(start - zones.ramp[z], combine([1, -1], pair), start + zones.ramp[z])
            units = [*session.line_units, *session.zone_units]
            for unit, *pair in zip(units, flows + exports, flows_before + exports_before, strict=True):
                if t % unit:
                    self.steady(pair, 2)
            flows_before, exports_before = flows, exports

    def solve(self):
        session = self.session
        self.variable(0, 0, 0, {})  # a program needs one
        places = list(product(range(len(session.zones)), range(session.periods)))
        self.balance = np.array([[supply.get(place, 0) for supply in self.supply] for place in places])
        self.matrix = np.array([[terms.get(v, 0) for v in range(len(self.cost))] for terms, _ in self.rows])
        bounds = [bound for _, bound in self.rows]
        self.best = linprog(self.cost, self.matrix, bounds, self.balance, np.zeros(len(places)), (None, None))
        self.welfare = self.best.success and -session.hours * self.best.fun - self.fixed_terms
        return self.best.success

    def has_prices(self):
        """Prices and multipliers of the binding rows that make the volumes stationary, and meet the conditions."""
        zones, hours, binding = self.session.zones, self.session.hours, self.matrix[self.best.slack < 1e-6]
        rows, bounds = [np.zeros(len(self.balance))], [0]
        for variables, price, euros in self.conditions:
            supply = self.balance[:, variables] @ self.best.x[variables]
            asked = np.array(self.cost)[variables] @ self.best.x[variables] if price is None else price * supply.sum()
            rows.append(-supply)
            bounds.append(1e-7 - asked - euros / hours)
        limits = np.repeat(np.column_stack([zones.price_min, zones.price_max]), self.session.periods, axis=0).tolist()
        stationary = np.hstack([self.balance.T, -binding.T])
        rows, limits = np.pad(rows, ((0, 0), (0, len(binding)))), limits + [(0, None)] * len(binding)
        periods, each = self.session.periods, np.eye(len(limits))
        later = np.flatnonzero(np.arange(periods) % self.session.zone_units[:, None])
        equal = np.vstack([stationary, each[later] - each[later - 1]])
        return linprog(np.zeros(len(limits)), rows, bounds, equal, np.pad(self.cost, (0, len(later))), limits).success


def combine(factors, expressions):
    total = defaultdict(float)
    for factor, expression in zip(factors, expressions, strict=True):
        for variable, coefficient in expression.items():
            total[variable] += factor * coefficient
    return total
