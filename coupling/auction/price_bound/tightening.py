"""Rule out the decisions and the prices that would cost more than a node can afford, by its reduced costs."""

from dataclasses import replace

import numpy as np

from coupling.auction.model.binaries import FREE, NO, YES, Fixings
from coupling.auction.price_bound.balancing import SLACK, Balancing, Columns, Edges, Held
from coupling.auction.price_bound.conditions import LENIENCE
from coupling.auction.price_bound.node_solver import Relaxed
from coupling.auction.price_bound.priced_program import Limits, PricedProgram
from coupling.session import NONE
from coupling.tables import Ints, spread, sum_by


class Tightening:
    """`costs` are the least that each decision adds to the bound, if it is NO and if it is YES.

    `limits` are the node's limits after tightening, or None if the node is ruled out.
    """

    def __init__(self, priced: PricedProgram, limits: Limits, relaxed: Relaxed, affordable: float) -> None:
        self._priced, self._relaxed, stairs = priced, relaxed, priced.stairs
        self.costs, decisions = np.zeros((2, len(limits.decisions))), limits.decisions.copy()
        self.limits: Limits | None = None
        self._cost_orders()
        self._decide(decisions, affordable)

        rate = relaxed.rate[priced.vertices]
        edges = Edges.within(stairs, limits)
        edges = edges.where(edges.least(rate) <= affordable)
        best = relaxed.best.copy()
        best[priced.steps.column[priced.steps.following(decisions)]] = 0
        offers = Columns(
            priced.balance, relaxed.limits, best, abs(relaxed.rate[priced.balance.col] / priced.balance.data)
        )
        balancing = Balancing(priced, replace(limits, decisions=decisions), offers)
        edges = edges.where(edges.least(rate) + balancing.cost(edges) <= affordable)
        if not edges.reach_every_staircase:
            return

        self.broken_rules = self._broken_rules(decisions)
        if len(self.broken_rules):
            self._cost_rules(balancing, edges)
            self._decide(decisions, affordable)
        self.limits = Limits(decisions, *edges.ranges)

    def _decide(self, decisions: Fixings, affordable: float) -> None:
        for cost, value in zip(self.costs, (YES, NO), strict=True):
            decisions[(decisions == FREE) & (cost > affordable)] = value

    def _cost_orders(self) -> None:
        priced, area, rate, best = self._priced, self._priced.area, self._relaxed.rate, self._relaxed.best
        own, column = np.flatnonzero(priced.order_of != NONE), area.of_column[area.binaries.columns[area.orders]]
        self.costs[NO] = sum_by(priced.order_of[own], (-rate[own]).clip(min=0) * best[own], self.costs.shape[1])
        missing = (area.binaries.least[area.orders] - best[column]).clip(min=0)
        self.costs[YES, area.orders] = rate[column].clip(min=0) * missing

    def _broken_rules(self, decisions: Fixings) -> Ints:
        priced, rules, values = self._priced, self._priced.rules, self._relaxed.values
        is_off_limit = abs(values[rules.column] - rules.limit) > SLACK
        is_broken = is_off_limit & (rules.excess(values[priced.rises]) > 10 * LENIENCE)
        return np.flatnonzero(is_broken & (decisions[priced.order_count :] == FREE))

    def _cost_rules(self, balancing: Balancing, edges: Edges) -> None:
        """The cost of each side of a violated line rule.

        To fill the line, both its ends must balance. To meet the condition on prices, at least one end must make its
        share of the price move.
        """
        priced, rules, stairs, relaxed = self._priced, self._priced.rules, self._priced.stairs, self._relaxed
        ends = np.flatnonzero(np.isin(rules.rule, self.broken_rules))
        rule, unit, counts = rules.rule[ends], rules.unit[ends], np.diff(edges.starts)[rules.unit[ends]]
        of_end, edges = np.repeat(np.arange(len(ends)), counts), edges.where(spread(edges.starts[unit], counts))
        cost = edges.least(relaxed.rate[priced.vertices])
        first_edges, first_ends = np.cumsum(counts) - counts, np.searchsorted(rule, self.broken_rules)

        column, supply = rules.column[rule[of_end]], rules.supply[ends[of_end]]
        held = Held(column, supply, rules.limit[rule[of_end]], abs(relaxed.rate[column] / supply))
        of_ends = np.minimum.reduceat(cost + balancing.cost(edges, held), first_edges)
        column = rules.column[self.broken_rules]
        of_line = (relaxed.rate[column] * (rules.limit[self.broken_rules] - relaxed.best[column])).clip(min=0)
        self.costs[NO, priced.order_count + self.broken_rules] = of_line + np.maximum.reduceat(of_ends, first_ends)

        rises, weight = relaxed.values[priced.rises], rules.weight[ends]
        share = ((rules.excess(rises) - LENIENCE) / np.bincount(rules.rule, minlength=len(rules)))[rule]
        now = priced.area.root.duals[priced.area.units[unit]] + rises[unit]
        price = stairs.price[np.where(weight[of_end] > 0, edges.start, edges.end)]
        does_share = weight[of_end] * (price - now[of_end]) <= -share[of_end]
        of_ends = np.minimum.reduceat(np.where(does_share, cost, np.inf), first_edges)
        self.costs[YES, priced.order_count + self.broken_rules] = np.minimum.reduceat(of_ends, first_ends)
