"""Decide whether a solution is a valid result of a session.

It works from the definition in docs/session-format.md alone, and shares no code with the engines.
"""

import numpy as np

from coupling.result import Solution
from coupling.session import Session
from coupling.verifier import blocks, curves, network
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first


def verify(session: Session, solution: Solution) -> list[Violation]:
    """The rules that the solution breaks, each with its first instance. Empty for a valid result."""
    found = _check_shapes(session, solution)
    if found:
        return found
    found = [
        *_check_price_limits(session, solution),
        *_check_net_positions(session, solution),
        *curves.check(session, solution),
        *blocks.check(session, solution),
        *network.check(session, solution),
    ]
    welfare = curves.welfare(session, solution) + blocks.welfare(session, solution) - network.tariffs(session, solution)
    if abs(welfare - solution.welfare) > 0.1 + 1e-9 * abs(welfare):
        found.append(Violation("welfare", f"stated as {solution.welfare:.2f}, but the volumes give {welfare:.2f}"))
    return found


def _check_shapes(session: Session, solution: Solution) -> list[Violation]:
    shapes = {
        "welfare": (),
        "prices": (len(session.zones), session.periods),
        "net_positions": (len(session.zones), session.periods),
        "flows": (len(session.lines), session.periods),
        "curve_volumes": (len(session.curves),),
        "block_ratios": (len(session.blocks),),
    }
    return [
        Violation("shape", f"{name} is not one finite number for each entry")
        for name, shape in shapes.items()
        if np.shape(values := getattr(solution, name)) != shape or not np.isfinite(values).all()
    ]


def _check_price_limits(session: Session, solution: Solution) -> list[Violation]:
    zones, prices = session.zones, solution.prices
    outside = (prices < zones.price_min[:, None] - PRICE) | (prices > zones.price_max[:, None] + PRICE)
    return first("price limits", outside, "zone", zones.id)


def _check_net_positions(session: Session, solution: Solution) -> list[Violation]:
    traded = curves.net_supply(session, solution) + blocks.net_supply(session, solution)
    return first("net position", abs(traded - solution.net_positions) > MEGAWATT, "zone", session.zones.id)
