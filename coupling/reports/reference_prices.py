"""Regional reference prices, such as the Nordic system price: a region's orders cleared with no limit between them."""

from dataclasses import replace
from typing import Any

import numpy as np

from coupling import limits
from coupling.auction.clearing import clear
from coupling.errors import NoSolutionError
from coupling.result import Solution
from coupling.session import BUY, NONE, SELL, Curves, Lines, ReferenceRegion, Session, Zones
from coupling.tables import Floats, Ints

WORK_LIMIT = 200  # solver runs: a count, so that the prices do not depend on the machine


def reference_prices(session: Session, solution: Solution) -> dict[str, Floats | None]:
    """A series for each reference region, or None for one that has no valid result as a single zone."""
    prices: dict[str, Floats | None] = {}
    for region in session.reference_regions:
        try:
            prices[region.id] = clear(_as_one_zone(session, solution, region), work_limit=WORK_LIMIT).solution.prices[0]
        except NoSolutionError:
            prices[region.id] = None
    return prices


def _as_one_zone(session: Session, solution: Solution, region: ReferenceRegion) -> Session:
    """Orders of a longer time unit must stay constant in it, so they get a zone beside it, and an unlimited line."""
    units, first = np.unique(session.zone_units[region.zones], return_index=True)

    def merged(orders: Any) -> Any:
        own = orders.where(np.isin(orders.zone, region.zones))
        return replace(own, zone=np.searchsorted(units, session.zone_units[own.zone]))

    zones, nothing = _zones(session, region, first), np.zeros(0, dtype=np.int64)
    position = np.full(len(session.blocks) + 1, NONE)  # the last entry is for a block with no parent
    kept = np.flatnonzero(np.isin(session.blocks.zone, region.zones))
    position[kept] = np.arange(len(kept))
    blocks, merit, sets = merged(session.blocks), merged(session.merit_orders), session.line_sets.take(nothing)
    exports = solution.net_positions[region.zones].sum(axis=0)
    return replace(
        session,
        zones=zones,
        lines=_unlimited_lines(zones.id[1:], session.periods),
        line_sets=replace(sets, sign=np.zeros((0, len(zones) - 1))),
        regions=(),
        reserves=None,
        curves=merged(session.curves).join(_price_takers(zones, exports, units[0])),
        blocks=replace(blocks, parent=position[blocks.parent]),
        flexible=merged(session.flexible),
        complex=merged(session.complex),
        storage=merged(session.storage),
        merit_orders=replace(merit, pun=np.zeros_like(merit.pun)),  # in one zone, the PUN is the price
    )


def _zones(session: Session, region: ReferenceRegion, kept: Ints) -> Zones:
    zones, unlimited = session.zones.take(region.zones), np.full((len(kept), session.periods), np.inf)
    no = np.zeros(len(kept), dtype=np.bool_)
    return replace(
        zones.take(kept),
        price_min=np.full(len(kept), zones.price_min.min()),
        price_max=np.full(len(kept), zones.price_max.max()),
        net_position_min=-unlimited,
        net_position_max=unlimited,
        ramp=unlimited[:, 0],
        decoupled=no,
        shares_curtailment=no,
        keeps_curtailment=no,
    )


def _unlimited_lines(ids: tuple[str, ...], periods: int) -> Lines:
    """From the first zone to each of the others."""
    count, capacity = len(ids), np.full((len(ids), periods), float(limits.VOLUME))
    return Lines(
        id=ids,
        from_zone=np.zeros(count, dtype=np.int64),
        to_zone=1 + np.arange(count),
        forward=capacity,
        backward=capacity,
        loss=np.zeros(count),
        tariff=np.zeros(count),
        ramp=np.full(count, np.inf),
        previous_flow=np.zeros(count),
        nominated=np.zeros(capacity.shape),
        decoupled=np.zeros(count, dtype=np.bool_),
        from_area=(None,) * count,
        to_area=(None,) * count,
        mtu_minutes=np.zeros(count, dtype=np.int64),
    )


def _price_takers(zones: Zones, exports: Floats, unit: int) -> Curves:
    """The region's exchange with the rest, held at its cleared value."""
    period, exports = np.arange(0, len(exports), unit), exports[::unit]
    one, price = np.ones_like(period), np.where(exports > 0, zones.price_max[0], zones.price_min[0])
    side = np.where(exports > 0, BUY, SELL)
    return Curves(one, 0 * one, side, period, unit * one, NONE * one, price, price, abs(exports))
