"""The engine beside the plain matcher."""

import numpy as np

from coupling.reports.exchanges import region_positions
from tests.coupling.continuous.plain.matcher import PlainMatcher

COMPARED = ("buy", "sell", "price", "volume", "charge", "time", "cancelled")


def as_plain(trades):
    return [{name: getattr(trade, name) for name in COMPARED} for trade in trades]


def plain_beside(market, result):
    """It has no auction engine, so it is told what the auctions allocated."""
    allocated = {}
    for held in (held for held in result.auctions if held.result):
        solution = held.result.solution
        tables = {"line": solution.flows, "zone": solution.net_positions}
        tables["region"] = region_positions(held.session, solution)
        allocated[held.id] = {(kind, *at): mw for kind, table in tables.items() for at, mw in np.ndenumerate(table)}
    return PlainMatcher(market, allocated)
