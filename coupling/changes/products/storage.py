"""More storage orders, or fewer. A zone keeps its power and capacity for as long as it has an order."""

from dataclasses import replace
from typing import Any

import numpy as np

from coupling import limits
from coupling.changes.naming import fresh_names
from coupling.changes.shares import split
from coupling.session import StorageOrders, Zones
from coupling.tables import Floats, Ints, sum_by

SIZES = ("charge", "discharge", "capacity", "initial")
LOSS_SPREAD, PRICE_SPREAD = 0.15, 0.2  # of the logarithms of the share that is lost, and of the spread
TINY = 1e-9


def more_storage(
    old: StorageOrders, chosen: Ints, extra: int, zones: Zones, random: np.random.Generator
) -> StorageOrders:
    """Each model becomes several smaller ones. A new one has an efficiency and a spread near its model's."""
    model = np.append(np.arange(len(old)), np.resize(chosen, extra))
    orders, new = old.take(model), slice(len(old), None)
    share = split(np.ones(len(old)), model, random.uniform(0.4, 1.6, len(model)))
    efficiency = 1 - (1 - orders.efficiency[new]) * random.lognormal(0, LOSS_SPREAD, extra)
    spread = orders.spread[new] * random.lognormal(0, PRICE_SPREAD, extra)
    return replace(
        orders,
        id=old.id + fresh_names(old.id, orders.id[new]),
        efficiency=np.append(old.efficiency, efficiency.round(3).clip(min=0.01)),
        spread=np.append(old.spread, spread.round(2).clip(max=limits.PRICE)),
        **{name: getattr(orders, name) * share for name in SIZES},
    )


def pooled_storage(orders: StorageOrders, gone: Ints) -> StorageOrders:
    """Each joins the order of its zone that is nearest in hours of capacity. With none left there, it leaves.

    No simpler order could stand in: one that buys or sells on its own would bring energy that a store does not have.
    """
    stays, heir = ~np.isin(np.arange(len(orders)), gone), np.arange(len(orders))
    hours = 1 + orders.capacity / orders.discharge.clip(min=TINY)
    for zone in np.intersect1d(orders.zone[gone], orders.zone[stays]):
        going, staying = (np.flatnonzero((orders.zone == zone) & (stays == each)) for each in (False, True))
        ratio = hours[going, None] / hours[staying]
        heir[going] = staying[np.maximum(ratio, 1 / ratio).argmin(axis=1)]

    def total(values: Floats) -> Floats:
        return sum_by(heir, values, len(orders))

    def mean(values: Floats, weights: Floats) -> Floats:
        """Exact for an order that takes over none."""
        return values + total((values - values[heir]) * weights) / total(weights).clip(min=TINY)

    sizes: dict[str, Any] = {name: total(getattr(orders, name)).clip(max=limits.VOLUME) for name in SIZES}
    return replace(
        orders,
        efficiency=mean(orders.efficiency, orders.charge).clip(0.01, 1),
        spread=mean(orders.spread, orders.discharge).clip(0, limits.PRICE),
        **sizes,
    ).where(stays)
