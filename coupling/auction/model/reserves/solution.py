"""Split the solution of a session whose reserve markets are zones into energy and balancing capacity."""

from dataclasses import replace

import numpy as np

from coupling.auction.model.program import Point, Program
from coupling.network.reserve_markets import ReserveMarkets
from coupling.network.reserves import ReserveNetwork
from coupling.reserves import ReserveSolution
from coupling.result import Solution
from coupling.session import NONE, Session
from coupling.tables import Floats


def split_solution(
    session: Session, markets: ReserveMarkets, program: Program, point: Point, whole: Solution
) -> Solution:
    network, count = program.network, len(session.zones)
    assert isinstance(network, ReserveNetwork)
    reserves, bought, values = network.reserves, network.procurement, point.values

    def table(shape: tuple[int, ...], entries: object, megawatts: Floats) -> Floats:
        full = np.zeros((*shape, session.periods))
        full[entries] = megawatts  # type: ignore[call-overload]
        return full.round(9) + 0.0

    duals = np.where((bought.markets == NONE)[:, :, None], 0, whole.prices[bought.markets])
    prices = duals.clip(0, session.zones.price_max[:, None])
    return replace(
        whole,
        prices=whole.prices[:count],
        net_positions=whole.net_positions[:count],
        premiums=whole.premiums[:count],
        curve_volumes=whole.curve_volumes[: len(session.curves)],
        block_ratios=whole.block_ratios[: len(session.blocks)],
        reserves=ReserveSolution(
            prices=prices,
            premiums=duals - prices,
            ratios=markets.ratios(whole.curve_volumes, whole.block_ratios).round(12),
            met=table((4, count), bought.wanted, values[bought.met]),
            exchanges=table((4, len(reserves.borders)), bought.crossings, np.subtract(*values[bought.exchanges])),
            shared=table((len(reserves.sharing),), bought.agreements, values[bought.shared]),
            substituted=table((2, count), bought.substitutes, values[bought.substituted]),
        ),
    )
