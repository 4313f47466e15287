"""Multiply the number of complex orders. Each zone keeps the volume that it offers and asks for, period by period."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.naming import FreshNames
from coupling.changes.products.limit import simplify
from coupling.changes.products.scale_blocks import PRICE_SPREAD
from coupling.changes.room import require_within
from coupling.changes.shares import scaled_count, split
from coupling.session import ComplexOrders, Session
from coupling.tables import Bools, Ints

FIXED_TERM_SPREAD = 0.2


def scale_complex(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
    orders = session.complex
    chosen = random.permutation(np.flatnonzero(in_zone[orders.zone]))
    wanted = scaled_count(len(chosen), factor, random)
    if wanted < len(chosen):
        return simplify(session, "complex", chosen[wanted:], random)
    if wanted == len(chosen):
        return session
    require_within(len(orders) - len(chosen) + wanted, limits.COMPLEX_ORDERS, "complex orders")
    model = np.append(np.arange(len(orders)), np.resize(chosen, wanted - len(chosen)))
    require_within(int(orders.step_count[model].sum()), limits.CURVE_STEPS, "steps of complex orders")
    return replace(session, complex=_share_out(session, model, random))


def _share_out(session: Session, model: Ints, random: np.random.Generator) -> ComplexOrders:
    """Each model becomes several smaller plants. A new one has costs of its own, near those of its model."""
    old, zones = session.complex, session.zones
    orders, is_new = old.take(model), np.arange(len(model)) >= len(old)
    share = split(np.ones(len(old)), model, random.uniform(0.4, 1.6, len(model)))
    level = orders.total(abs(orders.price)) / orders.step_count.clip(min=1)
    shift = (is_new * random.normal(0, PRICE_SPREAD, len(model)) * np.maximum(level, 20)).round(2)
    start_up = 1 + is_new * random.uniform(-FIXED_TERM_SPREAD, FIXED_TERM_SPREAD, len(model))
    zone, ids = orders.zone[orders.owner], FreshNames(old.id)
    low, high = zones.price_min[zone], zones.price_max[zone]
    moves = (low < orders.price) & (orders.price < high)
    return replace(
        orders,
        id=(*old.id, *(ids.like(name) for name in orders.id[len(old) :])),
        fixed_term=(orders.fixed_term * share * start_up).clip(max=limits.MONEY),
        variable_term=(orders.variable_term + shift * ~orders.scalable).clip(-limits.PRICE, limits.PRICE),
        min_volume=orders.min_volume * share[:, None],
        gradient_up=orders.gradient_up * share,
        gradient_down=orders.gradient_down * share,
        price=(orders.price + moves * shift[orders.owner]).clip(low, high),
        volume=orders.volume * share[orders.owner],
    ).in_merit_order()
