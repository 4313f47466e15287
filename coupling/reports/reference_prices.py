"""Regional reference prices, such as the Nordic system price: a region's orders cleared with no limit between them."""

from dataclasses import replace
from typing import Any

import numpy as np

from coupling.auction.clearing import clear
from coupling.errors import NoSolutionError
from coupling.result import Solution
from coupling.session import BUY, NONE, SELL, Curves, ReferenceRegion, Session, Zones
from coupling.tables import Floats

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
    def merged(orders: Any) -> Any:
        own = orders.where(np.isin(orders.zone, region.zones))
        return replace(own, zone=np.zeros_like(own.zone))

    zone, nothing = _zone(session, region), np.zeros(0, dtype=np.int64)
    position = np.full(len(session.blocks) + 1, NONE)  # the last entry is for a block with no parent
    kept = np.flatnonzero(np.isin(session.blocks.zone, region.zones))
    position[kept] = np.arange(len(kept))
    blocks, merit, sets = merged(session.blocks), merged(session.merit_orders), session.line_sets.take(nothing)
    return replace(
        session,
        zones=zone,
        lines=session.lines.take(nothing),
        line_sets=replace(sets, sign=np.zeros((0, 0))),
        regions=(),
        reserves=None,
        curves=merged(session.curves).join(_price_takers(zone, solution.net_positions[region.zones].sum(axis=0))),
        blocks=replace(blocks, parent=position[blocks.parent]),
        flexible=merged(session.flexible),
        complex=merged(session.complex),
        merit_orders=replace(merit, pun=np.zeros_like(merit.pun)),  # in one zone, the PUN is the price
    )


def _zone(session: Session, region: ReferenceRegion) -> Zones:
    zones, unlimited, no = session.zones.take(region.zones), np.full((1, session.periods), np.inf), np.array([False])
    return replace(
        zones.take(np.array([0])),
        price_min=zones.price_min.min(keepdims=True),
        price_max=zones.price_max.max(keepdims=True),
        net_position_min=-unlimited,
        net_position_max=unlimited,
        ramp=np.array([np.inf]),
        shares_curtailment=no,
        keeps_curtailment=no,
    )


def _price_takers(zone: Zones, exports: Floats) -> Curves:
    """The region's exchange with the rest, held at its cleared value."""
    one, price = np.ones(len(exports), dtype=np.int64), np.where(exports > 0, zone.price_max, zone.price_min)
    side, period = np.where(exports > 0, BUY, SELL), np.arange(len(exports))
    return Curves(one, 0 * one, side, period, one, NONE * one, price, price, abs(exports))
