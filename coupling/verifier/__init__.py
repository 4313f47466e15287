"""Decide whether a solution is a valid result of a session.

It works from the definition in docs/reference/session-format.md alone, and shares no code with the engines.
"""

from dataclasses import replace

import numpy as np

from coupling.decoupling import in_force
from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats, Ints
from coupling.verifier import (
    blocks,
    complex_orders,
    curtailment,
    curves,
    income,
    merit_orders,
    network,
    storage,
    time_units,
)
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first, wrong_shapes
from coupling.verifier.inference import completed
from coupling.verifier.reserves import rules as reserves
from coupling.verifier.reserves.offers import as_blocks

PRODUCTS = (curves, blocks, complex_orders, merit_orders, storage)
ENDLESS = 1e9  # EUR/MWh


def verify(session: Session, solution: Solution, *, infer_premiums: bool = True) -> list[Violation]:
    """The rules that the solution breaks, each with its first instance. Empty for a valid result.

    A shortage is judged with curtailment shared; only a search could tell whether the day has a result without.
    Other tools state no premiums, so with `infer_premiums` any will do that the prices at their limits allow.
    """
    if found := _check_shapes(session, solution) + reserves.check_shapes(session, solution):
        return found
    session, solution = in_force(session), completed(session, solution)
    found = _check_rules(session.sharing_curtailment() if solution.is_shortage else session, solution)
    may_be_one = infer_premiums and not (solution.is_shortage or session.has_curtailment_rule)
    if found and may_be_one and (at_a_limit := curtailment.at_a_limit(session, solution)).any():
        return found if _check_rules(session.sharing_curtailment(), solution, at_a_limit) else []
    return found


def _check_rules(session: Session, solution: Solution, unstated: Ints | None = None) -> list[Violation]:
    """`unstated` has the sign of each premium that the solution may have left out, by zone and period."""
    found = [*_check_price_limits(session, solution), *_check_net_positions(session, solution)]
    found += time_units.check(session, solution)
    open_premiums: Floats = np.zeros(solution.prices.shape) if unstated is None else ENDLESS * unstated.astype(float)
    found += curves.check(session, replace(solution, premiums=solution.premiums + open_premiums))
    found += storage.check(session, solution, open_premiums)
    found += blocks.check(*as_blocks(session, solution))
    found += complex_orders.check(session, solution) + merit_orders.check(session, solution)
    moves = reserves.moves_of(session, solution)
    # Whether anything could be improved is a question only for flows that keep to their limits.
    broken = network.check(session, solution) + reserves.check(moves)
    found += broken or income.check(session, solution, moves, unstated) + curtailment.check(session, solution)
    welfare = sum(product.welfare(session, solution) for product in PRODUCTS) - network.tariffs(session, solution)
    welfare += reserves.welfare(moves)
    if abs(welfare - solution.welfare) > 0.1 + 1e-9 * abs(welfare):
        found.append(Violation("welfare", f"stated as {solution.welfare:.2f}, but the volumes give {welfare:.2f}"))
    return found


def _check_shapes(session: Session, solution: Solution) -> list[Violation]:
    periods = session.periods
    shapes = {
        "welfare": (),
        "prices": (len(session.zones), periods),
        "premiums": (len(session.zones), periods),
        "net_positions": (len(session.zones), periods),
        "flows": (len(session.lines), periods),
        "exchanges": (sum(len(region.borders) for region in session.regions if region.is_intuitive), periods),
        "curve_volumes": (len(session.curves),),
        "block_ratios": (len(session.blocks),),
        "flexible_starts": (len(session.flexible),),
        "complex_active": (len(session.complex),),
        "complex_volumes": (len(session.complex), periods),
        "merit_volumes": (len(session.merit_orders),),
    }
    if len(session.storage):
        shapes["storage_volumes"] = (len(session.storage), periods)
    # The rest is inferred if it is left out.
    if solution.storage_charges.size:
        shapes["storage_charges"] = (len(session.storage), periods)
    if solution.lta_exchanges.size:
        shapes["lta_exchanges"] = (sum(len(region.lta) for region in session.regions), periods)
        shapes["lta_shares"] = (len(session.regions), periods)
    return wrong_shapes(solution, shapes)


def _check_price_limits(session: Session, solution: Solution) -> list[Violation]:
    zones, prices = session.zones, solution.prices
    outside = (prices < zones.price_min[:, None] - PRICE) | (prices > zones.price_max[:, None] + PRICE)
    return first("price limits", outside, "zone", zones.id)


def _check_net_positions(session: Session, solution: Solution) -> list[Violation]:
    traded = sum(product.net_supply(session, solution) for product in PRODUCTS)
    return first("net position", abs(traded - solution.net_positions) > MEGAWATT, "zone", session.zones.id)
