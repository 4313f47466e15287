"""Economic surplus and congestion income, zone by zone. They add up to energy's part of the welfare."""

from dataclasses import dataclass

import numpy as np

from coupling.reports.exchanges import Exchange, zone_exchanges
from coupling.reports.trades import Trades, trades
from coupling.result import Solution
from coupling.session import BUY, SELL, Session
from coupling.tables import Floats, sum_by


@dataclass(frozen=True)
class ZoneSurplus:
    """EUR, for the whole session."""

    zone: str
    consumer: float
    producer: float
    congestion_income: float
    storage: float = 0  # what storage orders earn beyond their spreads

    @property
    def total(self) -> float:
        return self.consumer + self.producer + self.congestion_income + self.storage


def surplus_by_zone(session: Session, solution: Solution) -> list[ZoneSurplus]:
    figures = surplus_table(session, solution, trades(session, solution), zone_exchanges(session, solution))
    return [ZoneSurplus(zone, *row) for zone, row in zip(session.zones.id, figures.tolist(), strict=True)]


def surplus_table(session: Session, solution: Solution, table: Trades, exchanges: list[Exchange]) -> Floats:
    """Zone x the figures of `ZoneSurplus`."""
    orders, count = session.complex, len(session.zones)
    gain = session.hours * table.side * (table.accepted * table.price - table.at_own_price)
    fixed = orders.fixed_term * orders.scalable * solution.complex_active
    consumer, producer = (
        sum_by(table.zone, gain * (table.side == side) * ~table.is_storage, count)
        - sum_by(orders.zone, fixed * (orders.side == side), count)
        for side in (BUY, SELL)
    )
    storage = sum_by(table.zone, gain * table.is_storage, count)
    return np.column_stack([consumer, producer, _congestion_income(session, solution, exchanges), storage]) + 0.0


def _congestion_income(session: Session, solution: Solution, exchanges: list[Exchange]) -> Floats:
    """A border's income, net of its tariff, goes half to each side.

    In a flow-based region an exchange may run against the prices. There, each period's income is first shared among
    the borders by the size of their own.
    """
    prices = solution.prices
    start, end = (
        np.array([session.zones.id.index(getattr(each, name)) for each in exchanges], int) for name in ("start", "end")
    )
    leaving, arriving = (
        np.reshape([getattr(each, name) for each in exchanges], (-1, session.periods))
        for name in ("leaving", "arriving")
    )
    income = arriving * prices[end] - leaving * prices[start]
    income[: len(session.lines)] -= session.lines.tariff[:, None] * abs(solution.flows)
    for region in session.regions:
        own = np.flatnonzero([each.kind != "line" and each.link == region.id for each in exchanges])
        size = abs(income[own])
        income[own] = income[own].sum(axis=0) * size / size.sum(axis=0).clip(min=1e-12)
    half = session.hours * income.sum(axis=1) / 2
    return sum_by(start, half, len(prices)) + sum_by(end, half, len(prices))
