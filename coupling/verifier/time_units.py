"""What a zone or a line with a longer time unit does is constant within each unit."""

from __future__ import annotations

import numpy as np
import scipy

from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Bools, Floats, Ints, sum_by
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first


def check(session: Session, solution: Solution) -> list[Violation]:
    zones, units, orders, storage = session.zones.id, session.zone_units, session.complex, session.storage
    checks = (
        ("price", solution.prices, PRICE, units, "zone", zones),
        ("premium", solution.premiums, PRICE, units, "zone", zones),
        ("net position", solution.net_positions, MEGAWATT, units, "zone", zones),
        ("flow", solution.flows, MEGAWATT, session.line_units, "line", session.lines.id),
        ("volume", solution.complex_volumes, MEGAWATT, units[orders.zone], "order", orders.id),
        ("volume", solution.storage_volumes, MEGAWATT, units[storage.zone], "storage order", storage.id),
        ("charge", solution.storage_charges, MEGAWATT, units[storage.zone], "storage order", storage.id),
    )
    return [
        found
        for what, series, tolerance, own, kind, ids in checks
        for found in first(f"{what} varies within a time unit", abs(series - means(series, own)) > tolerance, kind, ids)
    ]


def starts(units: Ints, periods: int) -> Bools:
    """Entry x period: where a unit begins."""
    return np.arange(periods) % units[:, None] == 0


def means(series: Floats, units: Ints) -> Floats:
    """Entry x period: the mean over the unit that each period lies in."""
    unit = starts(units, series.shape[1]).cumsum() - 1
    return sum_by(unit, series.ravel(), 0)[unit].reshape(series.shape) / units[:, None]


def changes_within(rows: scipy.sparse.csr_array, units: Ints, periods: int) -> scipy.sparse.csr_array:
    """`rows` are entry x period. Gives each change from one period of a unit to the next, and its negative."""
    later = np.flatnonzero(~starts(units, periods))
    change = rows[later] - rows[later - 1]
    return scipy.sparse.vstack([change, -change], format="csr")
