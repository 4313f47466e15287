"""Multiply the number of flexible or merit orders. Each zone keeps the energy that it offers and asks for."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from coupling import limits
from coupling.changes.naming import FreshNames
from coupling.changes.products.limit import simplify
from coupling.changes.products.scale_blocks import PRICE_SPREAD
from coupling.changes.room import require_within
from coupling.changes.shares import scaled_count, split
from coupling.session import FlexibleOrders, MeritOrders, Session, Zones
from coupling.tables import Bools, Ints

Orders = TypeVar("Orders", FlexibleOrders, MeritOrders)


def scale_flexible(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
    orders = session.flexible
    chosen = random.permutation(np.flatnonzero(in_zone[orders.zone]))
    wanted = scaled_count(len(chosen), factor, random)
    if wanted <= len(chosen):
        return simplify(session, "flexible", chosen[wanted:], random)
    require_within(len(orders) - len(chosen) + wanted, limits.FLEXIBLE_ORDERS, "flexible orders")
    return replace(session, flexible=_share_out(orders, np.resize(chosen, wanted - len(chosen)), session.zones, random))


def scale_merit_orders(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
    orders = session.merit_orders
    chosen = random.permutation(np.flatnonzero(in_zone[orders.zone]))
    wanted = scaled_count(len(chosen), factor, random)
    if wanted <= len(chosen):
        return simplify(session, "merit_orders", chosen[wanted:], random)
    require_within(len(orders) - len(chosen) + wanted, limits.MERIT_ORDERS, "merit orders")
    more = _share_out(orders, np.resize(chosen, wanted - len(chosen)), session.zones, random)
    number = np.append(orders.number, orders.number.max() + 1 + np.arange(len(more) - len(orders)))
    return replace(session, merit_orders=replace(more, number=number.clip(max=limits.MERIT_NUMBER)))


def _share_out(old: Orders, models: Ints, zones: Zones, random: np.random.Generator) -> Orders:
    """Each model shares its volume with new orders near its price. Those of a price-taking order take any price too."""
    model = np.append(np.arange(len(old)), models)
    orders: Orders = old.take(model)
    ids: FreshNames = FreshNames(old.id)
    low, high = zones.price_min[orders.zone], zones.price_max[orders.zone]
    moves = (np.arange(len(model)) >= len(old)) & (low < orders.price) & (orders.price < high)
    drawn = orders.price + random.normal(0, PRICE_SPREAD, len(model)) * np.maximum(abs(orders.price), 20)
    return replace(
        orders,
        id=(*old.id, *(ids.like(name) for name in orders.id[len(old) :])),
        price=np.where(moves, drawn.round(2).clip(low, high), orders.price),
        volume=np.where(
            np.isin(model, models), split(old.volume, model, random.uniform(0.4, 1.6, len(model))), orders.volume
        ),
    )
