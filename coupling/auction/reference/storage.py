"""Storage orders: what each charges and discharges, and the limits on that."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import pyomo.environ as pyo

from coupling.auction.reference.model_data import Limit, ModelData


def add_storage(model: pyo.ConcreteModel, data: ModelData) -> None:
    orders = data.session.storage
    keys = list(product(range(len(orders)), data.periods))
    model.charge = pyo.Var(keys, bounds=lambda _, order, period: (0, orders.charge[order]))
    model.discharge = pyo.Var(keys, bounds=lambda _, order, period: (0, orders.discharge[order]))


def storage_limits(model: pyo.ConcreteModel, data: ModelData) -> Iterator[Limit]:
    orders, hours = data.session.storage, data.session.hours
    for order, zone in enumerate(orders.zone):
        state = orders.initial[order]
        for period in data.periods:
            charge, discharge = model.charge[order, period], model.discharge[order, period]
            state = state + hours * (orders.efficiency[order] * charge - discharge)
            yield 0, state, orders.capacity[order]
            if orders.charge[order] and orders.discharge[order]:
                yield -math.inf, charge / orders.charge[order] + discharge / orders.discharge[order], 1
            if data.continues_unit(zone, period):
                yield 0, charge - model.charge[order, period - 1], 0
                yield 0, discharge - model.discharge[order, period - 1], 0
        yield orders.initial[order], state, orders.initial[order]


def storage_profit(volumes: pyo.ConcreteModel, prices: pyo.ConcreteModel, data: ModelData, order: int) -> Any:
    """What the order's schedule earns in an hour, at the prices alone."""
    zone, spread = data.session.storage.zone[order], data.session.storage.spread[order]
    return sum(
        (prices.price[zone, t] - spread) * volumes.discharge[order, t].value
        - prices.price[zone, t] * volumes.charge[order, t].value
        for t in data.periods
    )
