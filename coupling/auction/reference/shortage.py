"""Shared curtailment, for the selection that the welfare model holds. See docs/internals/algorithm.md."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pyomo.environ as pyo

from coupling.auction.reference.model_data import ModelData
from coupling.auction.reference.prices import price_model
from coupling.auction.reference.storage import storage_profit
from coupling.auction.reference.volumes import ZERO

LOSS = 1e-4  # EUR/MWh

Solve = Callable[[pyo.ConcreteModel], bool]


@contextmanager
def for_one_selection(volumes: pyo.ConcreteModel) -> Iterator[None]:
    """The floors that are set inside, and the orders that are rejected, do not outlast it."""
    offered = [
        (each, each.ub) for table in (volumes.accepted, volumes.charge, volumes.discharge) for each in table.values()
    ]
    yield
    volumes.del_component("floors")
    for variable, most in offered:
        variable.setub(most)


def share_curtailment(data: ModelData, volumes: pyo.ConcreteModel, solve: Solve) -> bool:
    """Give the price takers floors: the least share served is as high as it can be, then the next."""
    volumes.del_component("floors")
    volumes.floors = floors = pyo.Block(concrete=True)
    floors.reached, floors.level = pyo.ConstraintList(), pyo.Var(bounds=(0, 1))
    floors.aim = pyo.Objective(expr=floors.level, sense=pyo.maximize)
    shares = {
        entry: sum(volumes.accepted[s] for s in steps) / sum(data.steps[s].volume for s in steps)
        for entry, steps in enumerate(data.price_takers())
    }
    floors.rising = pyo.Constraint(list(shares), rule=lambda _, entry: shares[entry] >= floors.level)
    volumes.estimate.deactivate()
    while shares and solve(volumes):
        level, room = floors.level.value, {}
        floors.level.fix()
        for entry, share in shares.items():
            floors.aim.expr = share
            room[entry] = pyo.value(share) - level if level < 1 - ZERO and solve(volumes) else 0
        for entry in [entry for entry in shares if room[entry] <= min(room.values()) + ZERO]:
            floors.reached.add(shares.pop(entry) >= level - ZERO / 1000)
            floors.rising[entry].deactivate()
        floors.level.unfix()
        floors.aim.expr = floors.level
    floors.aim.deactivate()
    volumes.estimate.activate()
    return not shares


def least_premiums(data: ModelData, volumes: pyo.ConcreteModel, solve: Solve) -> pyo.ConcreteModel | None:
    """Prices and premiums that support the volumes, whoever loses money at the prices alone."""
    model = price_model(data, volumes)
    model.no_loss.deactivate()
    model.conditions.deactivate()
    model.size = pyo.Var(data.places)
    for place in data.places:
        model.premium[place].bounds = (None, None)
        for sign in (1, -1):
            model.rules.add(model.size[place] >= sign * model.premium[place])
    model.any_prices_will_do.expr = sum(model.size.values())
    return model if solve(model) else None


def with_premiums(data: ModelData, volumes: pyo.ConcreteModel, least: pyo.ConcreteModel) -> pyo.ConcreteModel:
    """The price problem, with a premium wherever `least` has one. There the price stays at its limit."""
    model = price_model(data, volumes)
    for place in data.places:
        if abs(premium := least.premium[place].value) > ZERO:
            model.premium[place].bounds = (0, None) if premium > 0 else (None, 0)
            model.price[place].fix(model.price[place].ub if premium > 0 else model.price[place].lb)
    return model


def losing_steps(data: ModelData, volumes: pyo.ConcreteModel, prices: pyo.ConcreteModel) -> list[int]:
    """Steps of several time units that are accepted, but out of the money at the prices alone."""
    losing = []
    for number, step in enumerate(data.steps):
        accepted = volumes.accepted[number].value
        paid = sum(prices.price[step.zone, period].value for period in step.periods) / len(step.periods)
        if (
            len(step.periods) > data.session.zone_units[step.zone]
            and accepted > ZERO
            and step.side * (paid - step.price - step.slope * accepted) < -LOSS
        ):
            losing.append(number)
    return losing


def losing_storage(data: ModelData, volumes: pyo.ConcreteModel, prices: pyo.ConcreteModel) -> list[int]:
    orders = range(len(data.session.storage))
    return [order for order in orders if pyo.value(storage_profit(volumes, prices, data, order)) < -LOSS]
