"""A session's published prices beside ours, and whether a difference is only a choice among valid prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import time
from typing import NamedTuple

import numpy as np

from coupling.reports.prices import rounded_prices
from coupling.result import Solution
from coupling.session import Session
from coupling.verifier import verify

HALF_A_CENT = 0.005


class PricePair(NamedTuple):
    zone: str
    published: float
    ours: float
    same: bool


class Period(NamedTuple):
    number: int
    start: time
    pairs: list[PricePair]


@dataclass(frozen=True)
class PriceComparison:
    periods: list[Period]
    count: int
    agreeing: int
    largest: float
    equally_valid: bool  # the verifier passes the published prices with our volumes


def compare_prices(session: Session, solution: Solution, published: Mapping[str, Sequence[float]]) -> PriceComparison:
    """`published` gives whole days, of which an intraday auction may hold only the last part."""
    zones = [session.zones.id.index(zone) for zone in published]
    real = np.array(list(published.values()), dtype=float)[:, session.start_period :][:, : session.periods]
    ours = rounded_prices(session, solution)[zones]
    gaps = abs(real - ours)
    same = gaps < HALF_A_CENT
    prices = solution.prices.copy()
    prices[zones] = np.where(same, prices[zones], real)  # a linear order's volume fits only the unrounded price

    def period(index: int) -> Period:
        pairs = map(PricePair, published, *(table[:, index].tolist() for table in (real, ours, same)))
        return Period(index + 1, session.period_start(index).time(), list(pairs))

    return PriceComparison(
        periods=[period(index) for index in range(session.periods)],
        count=same.size,
        agreeing=int(same.sum()),
        largest=float(gaps.max()),
        equally_valid=not verify(session, replace(solution, prices=prices)),
    )
