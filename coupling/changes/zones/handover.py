"""Move orders between zones and hubs, or copy them for a new zone."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from coupling import limits
from coupling.changes.naming import fresh_names
from coupling.changes.products.families import kin, with_groups, without_blocks
from coupling.changes.room import require_orders
from coupling.session import NONE, Blocks, ComplexOrders, Curves, MeritOrders, Session, StorageOrders
from coupling.tables import Bools, Floats, Ints

ORDER_TABLES = ("curves", "blocks", "flexible", "complex", "merit_orders", "storage")
PRICE_LEVEL_SPREAD = 0.1  # with the very same prices, the two zones would tie in every period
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
    require_orders("curves", int((going > 0).sum() + (going < 1).sum()))
    staying, leaving = curve_part(curves, 1 - going), curve_part(curves, going)
    return staying.where(~chosen | (staying.step_count > 0)), leaving.where(leaving.step_count > 0)


def curve_part(curves: Curves, share: Floats) -> Curves:
    kept = share > 0
    return replace(
        curves,
        step_count=np.bincount(curves.owner[kept], minlength=len(curves)),
        price=curves.price[kept],
        price_end=curves.price_end[kept],
        volume=(curves.volume * share)[kept],
    )


def copy_orders(
    session: Session, zone: int, to_zone: int, to_hub: Ints, size: float, random: np.random.Generator
) -> Session:
    level = 1 + random.uniform(-PRICE_LEVEL_SPREAD, PRICE_LEVEL_SPREAD)
    low, high = session.zones.price_min[zone], session.zones.price_max[zone]

    def priced(price: Floats) -> Floats:
        """Keeps the merit order, and an order that takes any price."""
        return np.where((low < price) & (price < high), (price * level).round(2).clip(low, high), price)

    def sized(volume: Floats) -> Floats:
        return np.where(np.isinf(volume), volume, (volume * size).clip(max=limits.VOLUME))

    def copied(old: Any) -> Any:
        own = old.zone == zone
        new: Any
        new = without_blocks(old, np.flatnonzero(~own)) if isinstance(old, Blocks) else old.where(own)
        new = replace(new, zone=np.full(len(new), to_zone), hub=to_hub[new.hub])
        if isinstance(old, StorageOrders):
            sizes = {name: sized(getattr(new, name)) for name in ("charge", "discharge", "capacity", "initial")}
            return old.join(replace(new, id=fresh_names(old.id, new.id), **sizes))
        new = replace(new, price=priced(new.price), volume=sized(new.volume))
        if isinstance(old, Curves):
            return old.join(replace(new, price_end=priced(new.price_end)))
        new = replace(new, id=fresh_names(old.id, new.id))
        if isinstance(old, Blocks):
            return _with_own_kin(old, new)
        if isinstance(old, MeritOrders):
            new = replace(new, number=(new.number + old.number.max(initial=0) + 1).clip(max=limits.MERIT_NUMBER))
        if isinstance(old, ComplexOrders):
            new = replace(
                new,
                fixed_term=(new.fixed_term * size * level).clip(max=limits.MONEY),
                variable_term=(new.variable_term * level).clip(-limits.PRICE, limits.PRICE),
                **{name: sized(getattr(new, name)) for name in ("min_volume", "gradient_up", "gradient_down")},
            ).in_merit_order()
        return old.join(new)

    session = with_orders(session, copied)
    for product in ORDER_TABLES:
        require_orders(product, len(session.curves.price if product == "curves" else getattr(session, product)))
    return session


def _with_own_kin(old: Blocks, new: Blocks) -> Blocks:
    groups = np.unique(new.group[new.group != NONE])
    loops = list(dict.fromkeys(filter(None, new.loop)))
    renamed = dict(zip(loops, fresh_names(old.loop, loops), strict=True))
    new = replace(
        new,
        loop=tuple(renamed.get(name, "") for name in new.loop),
        parent=np.where(new.parent == NONE, NONE, new.parent + len(old)),
        group=np.where(new.group == NONE, NONE, len(old.group_names) + np.searchsorted(groups, new.group)),
    )
    return with_groups(old.join(new), (old.group_names[group] for group in groups))
