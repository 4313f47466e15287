"""Scale the number of a product's orders or constraints. Each zone keeps the volume that it offers and asks for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, TypeVar

import numpy as np

from coupling import limits
from coupling.changes.base import BaseOperation, in_zones
from coupling.changes.counts import Counts, Usage
from coupling.changes.fields import AnyZones, Factor, Label, named_choices
from coupling.changes.naming import FreshNames
from coupling.changes.products.base import Functionality, ProductOperation
from coupling.changes.products.limit import simplify
from coupling.changes.products.scale_blocks import PRICE_SPREAD, scale_blocks
from coupling.changes.products.scale_curves import scale_curves
from coupling.changes.products.scale_rows import scale_rows
from coupling.changes.reserves.usage import scale_offers
from coupling.changes.room import require_within
from coupling.changes.shares import scaled_count, split
from coupling.changes.wording import where
from coupling.session import ComplexOrders, FlexibleOrders, MeritOrders, Session, Zones
from coupling.tables import Bools, Ints
from coupling.usage import USAGE_NAMES

FIXED_TERM_SPREAD = 0.2

Orders = TypeVar("Orders", FlexibleOrders, MeritOrders)


class ScaleUsage(ProductOperation, frozen=True, tag="scale_usage"):
    title, position = "Scale a product's usage", 12
    explanation = "The volume on offer stays the same. New orders or constraints are modelled on those of the day."

    product: Annotated[Functionality, Label(choices=named_choices(USAGE_NAMES, Functionality))]
    factor: Annotated[Factor, Label("Multiply their number by", "2 doubles it, and 0.5 halves it.")]
    zones: AnyZones = None

    @property
    def makes_up_orders(self) -> bool:
        return self.factor > 1 and self.product != "flow_based_rows"

    def __str__(self) -> str:
        return f"Multiply the number of {USAGE_NAMES[self.product]} by {self.factor:g} in {where(self.zones)}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return SCALERS[self.product](session, in_zones(session, self.zones), self.factor, random)

    def project(self, counts: Counts) -> None:
        counts.scale(self.product, self.zones, self.factor)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        return "a factor of 1 changes nothing" if self.factor == 1 else super().why_untested(usages, earlier)


def _scale_flexible(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
    orders = session.flexible
    chosen = random.permutation(np.flatnonzero(in_zone[orders.zone]))
    wanted = scaled_count(len(chosen), factor, random)
    if wanted <= len(chosen):
        return simplify(session, "flexible", chosen[wanted:], random)
    require_within(len(orders) - len(chosen) + wanted, limits.FLEXIBLE_ORDERS, "flexible orders")
    return replace(session, flexible=_share_out(orders, np.resize(chosen, wanted - len(chosen)), session.zones, random))


def _scale_merit_orders(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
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


def _scale_complex(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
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
    return replace(session, complex=_share_out_complex(session, model, random))


def _share_out_complex(session: Session, model: Ints, random: np.random.Generator) -> ComplexOrders:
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


SCALERS = {
    "blocks": scale_blocks,
    "complex": _scale_complex,
    "curves": scale_curves,
    "flexible": _scale_flexible,
    "merit_orders": _scale_merit_orders,
    "flow_based_rows": scale_rows,
    "reserve_offers": scale_offers,
}
