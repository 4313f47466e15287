"""Long-term allocations. A region's domain is the convex hull of theirs and the flow-based one."""

import math
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from coupling.auction.reference.model_data import Limit, ModelData
from coupling.session import Region


def add_allocations(model: pyo.ConcreteModel, data: ModelData) -> None:
    regions = [region.id for region in data.session.regions if len(region.lta)]
    model.share = pyo.Var([(region, t) for region in regions for t in data.periods], bounds=(0, 1), initialize=1)
    model.allocated = pyo.Var([(n, t) for n in range(len(data.allocations)) for t in data.periods], bounds=(0, None))


def flow_based_share(model: pyo.ConcreteModel, region: Region, period: int) -> Any:
    """How much of each margin the flow-based part of the positions may use."""
    return model.share[region.id, period] if len(region.lta) else 1


def allocation_limits(model: pyo.ConcreteModel, data: ModelData) -> Iterator[Limit]:
    """The exchanges have the share of their capacities that the flow-based part leaves."""
    for (number, period), exchange in model.allocated.items():
        allocation = data.allocations[number]
        yield -math.inf, exchange - (1 - model.share[allocation.region, period]) * allocation.capacity[period], 0
