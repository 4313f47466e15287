"""The engine beside the plain matcher."""

from collections import Counter
from itertools import product

import numpy as np

from coupling.reports.exchanges import region_positions
from tests.coupling.continuous.plain.matcher import PlainMatcher

COMPARED = ("buy", "sell", "price", "volume", "charge", "time", "cancelled")


def as_plain(trades):
    return [{name: getattr(trade, name) for name in COMPARED} | {"shipped": shipped(trade)} for trade in trades]


def shipped(trade):
    lots = Counter()
    for each in trade.shipments:
        for crossing, period in product(each.crossings, range(each.period - 1, each.period - 1 + each.length)):
            lots[crossing.shipper, crossing.link, crossing.start, crossing.end, period] += round(each.volume * 10)
    return lots


def plain_beside(market, result):
    """It has no auction engine, so it is told what the auctions allocated."""
    allocated = {}
    for held in (held for held in result.auctions if held.result):
        solution = held.result.solution
        tables = {"line": solution.flows, "zone": solution.net_positions}
        tables["region"] = region_positions(held.session, solution)
        allocated[held.id] = {(kind, *at): mw for kind, table in tables.items() for at, mw in np.ndenumerate(table)}
        borders = [ends for each in held.session.regions if each.is_intuitive for ends in each.zones[each.borders]]
        allocated[held.id] |= {("hop", *borders[n], t): mw for (n, t), mw in np.ndenumerate(solution.exchanges)}
    return PlainMatcher(market, allocated)
