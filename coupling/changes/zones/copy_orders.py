"""Orders for a new zone, on the model of another's."""

from dataclasses import replace
from typing import Any

import numpy as np

from coupling import limits
from coupling.changes.naming import FreshNames
from coupling.changes.products.families import without_blocks
from coupling.changes.room import require_within
from coupling.changes.zones.handover import with_orders
from coupling.session import NONE, Blocks, ComplexOrders, Curves, MeritOrders, Session
from coupling.tables import Floats, Ints

PRICE_LEVEL_SPREAD = 0.1  # with the very same prices, the two zones would tie in every period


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
        new = without_blocks(old, np.flatnonzero(~own)) if isinstance(old, Blocks) else old.take(np.flatnonzero(own))
        new = replace(
            new, zone=np.full(len(new), to_zone), hub=to_hub[new.hub], price=priced(new.price), volume=sized(new.volume)
        )
        if isinstance(old, Curves):
            return old.join(replace(new, price_end=priced(new.price_end)))
        ids = FreshNames(old.id)
        new = replace(new, id=tuple(map(ids.like, new.id)))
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
    require_within(len(session.curves.price), limits.CURVE_STEPS, "curve steps")
    require_within(len(session.blocks), limits.BLOCKS, "blocks")
    require_within(len(session.flexible), limits.FLEXIBLE_ORDERS, "flexible orders")
    require_within(len(session.complex), limits.COMPLEX_ORDERS, "complex orders")
    require_within(len(session.merit_orders), limits.MERIT_ORDERS, "merit orders")
    return session


def _with_own_kin(old: Blocks, new: Blocks) -> Blocks:
    groups, names = np.unique(new.group[new.group != NONE]), FreshNames(old.group_names)
    new = replace(
        new,
        parent=np.where(new.parent == NONE, NONE, new.parent + len(old)),
        group=np.where(new.group == NONE, NONE, len(old.group_names) + np.searchsorted(groups, new.group)),
    )
    return replace(old.join(new), group_names=(*old.group_names, *(names.like(old.group_names[g]) for g in groups)))
