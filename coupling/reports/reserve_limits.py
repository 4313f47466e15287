"""The part that reserves have in the network's limits, for `constraints`."""

from dataclasses import dataclass

import numpy as np

from coupling.network.reserves import ReserveNetwork
from coupling.reports.reserves import ReserveReport
from coupling.session import NONE
from coupling.tables import Floats


@dataclass(frozen=True, eq=False)
class ReserveShadowPrices:
    """EUR per MW and hour for one more MW that reserves may use: Annex 1, 5.1(e)."""

    borders: Floats  # product x way x border x period
    regions: dict[str, Floats]  # by constraint. A MW of margin is worth the same whichever product takes it.


def set_values(network: ReserveNetwork, report: ReserveReport, values: Floats) -> None:
    bought, found = network.procurement, report.found
    values[bought.met], values[bought.spare] = found.met[bought.wanted], report.spare[bought.stocked]
    values[bought.exchanges] = np.stack([found.exchanges[bought.crossings], -found.exchanges[bought.crossings]]).clip(
        min=0
    )
    values[bought.shared], values[bought.substituted] = (
        found.shared[bought.agreements],
        found.substituted[bought.substitutes],
    )
    values[bought.shortfall] = report.shortfall
    values[network.allocated] = report.allocated
    values[network.of_quality] = report.by_quality[:, :, report.reserves.borders.common]


def shadow_prices(network: ReserveNetwork, shadow: Floats) -> ReserveShadowPrices:
    regions = {
        region.id: shadow[network.share_rows[region.id]] + shadow[rows] * (not network.reserves.fixed_split)
        for region, rows in zip(network.session.regions, network.margin_rows, strict=True)
        if region.id in network.share_rows
    }
    return ReserveShadowPrices(shadow[network.allocation_rows].clip(min=0), regions)


def leave_to_energy(network: ReserveNetwork, slack: Floats, shadow: Floats) -> tuple[Floats, Floats]:
    """Each limit on energy takes over the shadow price of its twin with reserves, and its `slack` (above, then below).

    Returns the same two for the lines' capacities: the room left, way x line x period, and the shadow price.
    """
    for own, twins in network.swing_rows:
        for side, sign in enumerate((1, -1)):
            exists = twins[side] != NONE
            shadow[own[exists]] += sign * shadow[twins[side][exists]]
            slack[side, own[exists]] = slack[0, twins[side][exists]]
    lines, shape = network.line[network.on_lines], network.forward.shape
    room, price = np.full((2, *shape), np.inf), np.zeros(shape)
    room[:, lines], price[lines] = slack[0, network.capacity_rows], np.subtract(*shadow[network.capacity_rows])
    return room, price
