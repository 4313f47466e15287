"""A zone's aggregated curves in one period, with the point at which they cleared."""

from dataclasses import dataclass

import numpy as np

from coupling.reports.trades import trades
from coupling.result import Solution
from coupling.session import BUY, SELL, Session
from coupling.tables import Floats


@dataclass(frozen=True, eq=False)
class Polyline:
    volumes: Floats  # MW, cumulative
    prices: Floats


@dataclass(frozen=True, eq=False)
class AggregatedCurves:
    """Both curves pass through `volume` and `price`.

    So that they do, each starts with what did not face this price alone: the accepted blocks, complex, flexible,
    storage and PUN orders and longer curves, and the zone's imports (as supply) or exports (as demand).
    """

    supply: Polyline
    demand: Polyline
    price: float
    volume: float
    net_position: float


def aggregated_curves(session: Session, solution: Solution, zone: int, period: int) -> AggregatedCurves:
    """`zone` and `period` are positions, counted from 0."""
    table, position = trades(session, solution), float(solution.net_positions[zone, period])
    sold = table.accepted[(table.zone == zone) & (table.period == period) & (table.side == SELL)].sum()
    volume = float(sold) + max(-position, 0)
    supply, demand = (_polyline(session, solution, zone, period, side, volume) for side in (SELL, BUY))
    return AggregatedCurves(supply, demand, float(solution.prices[zone, period]), volume, position)


def _polyline(session: Session, solution: Solution, zone: int, period: int, side: int, cleared: float) -> Polyline:
    curves, merit = session.curves, session.merit_orders
    unit = session.zone_units[zone]
    period -= period % unit
    own = (curves.zone == zone) & (curves.period == period) & (curves.side == side) & (curves.length == unit)
    own_merit = (merit.zone == zone) & (merit.period == period) & (merit.side == side) & ~merit.pun
    segment = own[curves.owner]
    low, high = (side * np.append(price[segment], merit.price[own_merit]) for price in (curves.price, curves.price_end))
    volume = np.append(curves.volume[segment], merit.volume[own_merit])
    fixed = max(cleared - solution.curve_volumes[own].sum() - solution.merit_volumes[own_merit].sum(), 0)

    # At each price where something happens, the volume jumps by the steps there, and its slope changes.
    limits = side * np.array([session.zones.price_min[zone], session.zones.price_max[zone]])
    prices = np.unique(np.concatenate([low, high, limits]))
    start, end, linear = np.searchsorted(prices, low), np.searchsorted(prices, high), high > low
    slope = np.divide(volume, high - low, out=np.zeros(len(volume)), where=linear)
    jump = np.bincount(start, volume * ~linear, len(prices))
    rate = np.cumsum(np.bincount(start, slope, len(prices)) - np.bincount(end, slope, len(prices)))
    climb = np.append(0, rate[:-1].clip(min=0) * np.diff(prices))
    volumes = np.append(0, fixed + np.cumsum(np.column_stack([climb, jump]).ravel()))
    points = np.column_stack([volumes, side * np.append(prices[0], np.repeat(prices, 2)) + 0.0])
    return Polyline(*points[np.append(True, np.diff(points, axis=0).any(axis=1))].T)
