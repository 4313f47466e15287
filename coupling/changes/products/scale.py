"""Scale the number of a product's orders or constraints. Each zone keeps the volume that it offers and asks for."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, TypeVar

import numpy as np

from coupling import limits
from coupling.changes.base import BaseOperation, in_zones
from coupling.changes.counts import Counts, Usage
from coupling.changes.fields import AnyZones, Factor, Label, named_choices
from coupling.changes.naming import fresh_names
from coupling.changes.products.base import Functionality, ProductOperation
from coupling.changes.products.families import by_family
from coupling.changes.products.limit import orders_of, simplify
from coupling.changes.products.scale_blocks import PRICE_SPREAD, add_blocks, near
from coupling.changes.products.scale_curves import scale_curves
from coupling.changes.products.scale_rows import scale_rows
from coupling.changes.products.storage import more_storage
from coupling.changes.reserves.usage import scale_offers
from coupling.changes.room import require_orders, require_within
from coupling.changes.shares import scaled_count, split
from coupling.changes.wording import where
from coupling.session import ComplexOrders, FlexibleOrders, MeritOrders, Session, Zones
from coupling.tables import Ints
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES

FIXED_TERM_SPREAD = 0.2

Scalable = Literal[Functionality, "looped_blocks"]
Orders = TypeVar("Orders", FlexibleOrders, MeritOrders)


class ScaleUsage(ProductOperation, frozen=True, tag="scale_usage"):
    title, position = "Scale a product's usage", 12
    explanation = "The volume on offer stays the same. New orders or constraints are modelled on those of the day."

    product: Annotated[Scalable, Label(choices=named_choices(USAGE_NAMES, Scalable))]
    factor: Annotated[Factor, Label("Multiply their number by", "2 doubles it, and 0.5 halves it.")]
    zones: AnyZones = None

    @property
    def makes_up_orders(self) -> bool:
        return self.factor > 1 and self.product != "flow_based_rows"

    def __str__(self) -> str:
        return f"Multiply the number of {USAGE_NAMES[self.product]} by {self.factor:g} in {where(self.zones)}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        in_zone = in_zones(session, self.zones)
        if self.product in SCALERS:
            return SCALERS[self.product](session, in_zone, self.factor, random)
        table = FUNCTIONALITY_OF.get(self.product, self.product)
        orders, chosen = getattr(session, table), orders_of(session, self.product, in_zone)
        chosen = by_family(orders, chosen, random) if table == "blocks" else random.permutation(chosen)
        extra = scaled_count(len(chosen), self.factor, random) - len(chosen)
        if extra <= 0:
            return simplify(session, self.product, chosen[extra:], random) if extra else session
        require_orders(table, len(orders) + extra)
        if table == "blocks":
            return replace(session, blocks=add_blocks(session, chosen, extra, random))
        return replace(session, **{table: ADDERS[table](orders, chosen, extra, session.zones, random)})

    def project(self, counts: Counts) -> None:
        if self.product == "looped_blocks" and self.factor > 1:
            for zone in counts.places(self.product, self.zones):
                counts.add("blocks", zone, counts.of[self.product][zone] * (self.factor - 1))
        counts.scale(self.product, self.zones, self.factor)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        return "a factor of 1 changes nothing" if self.factor == 1 else super().why_untested(usages, earlier)


def _add_merit_orders(
    old: MeritOrders, chosen: Ints, extra: int, zones: Zones, random: np.random.Generator
) -> MeritOrders:
    number = np.append(old.number, old.number.max() + 1 + np.arange(extra))
    return replace(_add_orders(old, chosen, extra, zones, random), number=number.clip(max=limits.MERIT_NUMBER))


def _add_orders(old: Orders, chosen: Ints, extra: int, zones: Zones, random: np.random.Generator) -> Orders:
    """Each model shares its volume with new orders near its price."""
    models = np.resize(chosen, extra)
    model = np.append(np.arange(len(old)), models)
    orders: Orders = old.take(model)
    price = near(orders.price, orders.zone, zones, random)
    return replace(
        orders,
        id=old.id + fresh_names(old.id, orders.id[len(old) :]),
        price=np.append(old.price, price[len(old) :]),
        volume=np.where(
            np.isin(model, models), split(old.volume, model, random.uniform(0.4, 1.6, len(model))), orders.volume
        ),
    )


def _add_complex(
    old: ComplexOrders, chosen: Ints, extra: int, zones: Zones, random: np.random.Generator
) -> ComplexOrders:
    """Each model becomes several smaller plants. A new one has costs of its own, near those of its model."""
    model = np.append(np.arange(len(old)), np.resize(chosen, extra))
    require_within(int(old.step_count[model].sum()), limits.CURVE_STEPS, "steps of complex orders")
    orders, is_new = old.take(model), np.arange(len(model)) >= len(old)
    share = split(np.ones(len(old)), model, random.uniform(0.4, 1.6, len(model)))
    level = orders.total(abs(orders.price)) / orders.step_count.clip(min=1)
    shift = (is_new * random.normal(0, PRICE_SPREAD, len(model)) * np.maximum(level, 20)).round(2)
    start_up = 1 + is_new * random.uniform(-FIXED_TERM_SPREAD, FIXED_TERM_SPREAD, len(model))
    zone = orders.zone[orders.owner]
    low, high = zones.price_min[zone], zones.price_max[zone]
    moves = (low < orders.price) & (orders.price < high)
    return replace(
        orders,
        id=old.id + fresh_names(old.id, orders.id[len(old) :]),
        fixed_term=(orders.fixed_term * share * start_up).clip(max=limits.MONEY),
        variable_term=(orders.variable_term + shift * ~orders.scalable).clip(-limits.PRICE, limits.PRICE),
        min_volume=orders.min_volume * share[:, None],
        gradient_up=orders.gradient_up * share,
        gradient_down=orders.gradient_down * share,
        price=(orders.price + moves * shift[orders.owner]).clip(low, high),
        volume=orders.volume * share[orders.owner],
    ).in_merit_order()


ADDERS: dict[str, Callable[..., Any]] = {
    "complex": _add_complex,
    "flexible": _add_orders,
    "merit_orders": _add_merit_orders,
    "storage": more_storage,
}
SCALERS = {"curves": scale_curves, "flow_based_rows": scale_rows, "reserve_offers": scale_offers}
