"""Move orders between zones and hubs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from coupling import limits
from coupling.changes.products.families import kin
from coupling.changes.room import require_within
from coupling.session import Curves, Session
from coupling.tables import Bools, Floats, Ints

ORDER_TABLES = ("curves", "blocks", "flexible", "complex", "merit_orders")
LARGE_STEP = 0.05  # of its curve's volume: such a step is many traders' orders


def with_orders(session: Session, change: Callable[[Any], Any]) -> Session:
    """`change` is given each table of orders in turn."""
    return replace(session, **{name: change(getattr(session, name)) for name in ORDER_TABLES})


def hand_over(
    session: Session, zone: int, share: float, to_zone: int, to_hub: Ints, random: np.random.Generator
) -> Session:
    """Move a share of a zone's orders. `to_hub` gives the new hub for each old one, and last for orders with none."""

    def moved(orders: Any, going: Bools) -> Any:
        hub = np.where(going, to_hub[orders.hub], orders.hub)
        return replace(orders, zone=np.where(going, to_zone, orders.zone), hub=hub)

    def divided(orders: Any) -> Any:
        if orders is session.curves:
            staying, leaving = _divide_curves(orders, orders.zone == zone, share, random)
            return staying.join(moved(leaving, np.ones(len(leaving), dtype=np.bool_)))
        trader = kin(orders) if orders is session.blocks else np.arange(len(orders))
        traders = random.permutation(np.unique(trader[orders.zone == zone]))
        return moved(orders, (orders.zone == zone) & np.isin(trader, traders[_every_nth(len(traders), share, random)]))

    return with_orders(session, divided)


def _every_nth(count: int, share: float, random: np.random.Generator) -> Bools:
    return np.diff(np.floor(np.arange(count + 1) * share + random.random())) > 0


def _divide_curves(curves: Curves, chosen: Bools, share: float, random: np.random.Generator) -> tuple[Curves, Curves]:
    """Small steps go whole to one part or the other. Large ones and linear segments are shared."""
    large = curves.volume > LARGE_STEP * curves.total(curves.volume)[curves.owner]
    shared = large | (curves.price != curves.price_end)
    going = np.where(shared, share, 0)
    going[~shared] = _every_nth(int((~shared).sum()), share, random)
    going *= chosen[curves.owner]
    require_within(int((going > 0).sum() + (going < 1).sum()), limits.CURVE_STEPS, "curve steps")
    staying, leaving = _part(curves, 1 - going), _part(curves, going)
    return staying.take(np.flatnonzero(~chosen | (staying.step_count > 0))), leaving.take(
        np.flatnonzero(leaving.step_count)
    )


def _part(curves: Curves, share: Floats) -> Curves:
    kept = share > 0
    return replace(
        curves,
        step_count=np.bincount(curves.owner[kept], minlength=len(curves)),
        price=curves.price[kept],
        price_end=curves.price_end[kept],
        volume=(curves.volume * share)[kept],
    )
