"""The welfare problem: a mixed-integer program in the volumes, which knows nothing of prices."""

import math
from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from coupling.auction.reference.market import Market

ZERO = 1e-6


def welfare_model(market: Market) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.accepted = pyo.Var(range(len(market.steps)), bounds=lambda _, step: (0, market.steps[step].volume))
    model.ratio = pyo.Var(range(len(market.blocks)), bounds=(0, 1))
    model.is_active = pyo.Var(range(len(market.blocks)), domain=pyo.Binary)
    model.sent = pyo.Var(list(market.ways), bounds=lambda _, *key: (market.ways[key].least, market.ways[key].most))
    model.runs_forward = pyo.Var(market.lossy, domain=pyo.Binary)
    # Keeps a sum with no terms an expression, which Pyomo requires of a constraint.
    model.nothing = pyo.Var(bounds=(0, 0))
    model.rules = pyo.ConstraintList()

    _add_balance(model, market)
    _add_blocks(model, market)
    _add_one_way(model, market)
    _add_ramps(model, market)

    cost = (
        sum(step.side * step.price * len(step.periods) * model.accepted[s] for s, step in enumerate(market.steps))
        + sum(b.side * b.price * sum(b.volume.values()) * model.ratio[n] for n, b in enumerate(market.blocks))
        + sum(way.tariff * model.sent[key] for key, way in market.ways.items())
    )
    model.welfare = pyo.Objective(expr=model.nothing - market.session.hours * cost, sense=pyo.maximize)
    return model


def rule_out(model: pyo.ConcreteModel, market: Market) -> None:
    """Forbid the selection that the model holds: a block must change, or a flowing line with losses must turn."""
    changes = [1 - active if active.value > 0.5 else active for active in model.is_active.values()]
    for line, period in market.lossy:
        if model.sent[line, period, 1].value > ZERO:
            changes.append(1 - model.runs_forward[line, period])
        elif model.sent[line, period, -1].value > ZERO:
            changes.append(model.runs_forward[line, period])
    model.rules.add(model.nothing + sum(changes) >= 1)


def flow(model: pyo.ConcreteModel, line: int, period: int) -> Any:
    return model.sent[line, period, 1] - model.sent[line, period, -1]


def flow_change(model: pyo.ConcreteModel, market: Market, line: int, period: int) -> Any:
    before = flow(model, line, period - 1) if period else float(market.session.lines.previous_flow[line])
    return flow(model, line, period) - before


def _add_balance(model: pyo.ConcreteModel, market: Market) -> None:
    """A zone's net position is its supply less its demand, and also what it sends less what arrives."""
    supply, exports = defaultdict(list), defaultdict(list)
    for number, step in enumerate(market.steps):
        for period in step.periods:
            supply[step.zone, period].append(step.side * model.accepted[number])
    for number, block in enumerate(market.blocks):
        for period, volume in block.volume.items():
            supply[block.zone, period].append(block.side * volume * model.ratio[number])
    for key, way in market.ways.items():
        exports[way.sender, way.period].append(model.sent[key])
        exports[way.receiver, way.period].append(-(1 - way.loss) * model.sent[key])

    zones = market.session.zones
    model.net_position = pyo.Var(
        market.places, bounds=lambda _, *place: (zones.net_position_min[place], zones.net_position_max[place])
    )
    for place in market.places:
        model.rules.add(model.net_position[place] == sum(supply[place]))
        model.rules.add(model.net_position[place] == sum(exports[place]))


def _add_blocks(model: pyo.ConcreteModel, market: Market) -> None:
    for number, block in enumerate(market.blocks):
        model.rules.add(model.ratio[number] <= model.is_active[number])
        model.rules.add(model.ratio[number] >= block.min_ratio * model.is_active[number])
        if block.parent is not None:
            model.rules.add(model.ratio[number] <= model.ratio[block.parent])
    for group in range(len(market.session.blocks.group_names)):
        model.rules.add(model.nothing + sum(model.ratio[member] for member in market.members(group)) <= 1)


def _add_one_way(model: pyo.ConcreteModel, market: Market) -> None:
    """At negative prices, a line with losses would otherwise burn energy by running both ways."""
    for line, period in market.lossy:
        forward = model.runs_forward[line, period]
        for sign, is_open in ((1, forward), (-1, 1 - forward)):
            model.rules.add(model.sent[line, period, sign] <= market.ways[line, period, sign].most * is_open)


def _add_ramps(model: pyo.ConcreteModel, market: Market) -> None:
    for line, ramp in enumerate(market.session.lines.ramp.tolist()):
        if math.isfinite(ramp):
            for period in market.periods:
                model.rules.add((-ramp, flow_change(model, market, line, period), ramp))
