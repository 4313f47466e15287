"""The price problem: are there prices at which the welfare model's volumes are what everyone would choose?"""

import math
from typing import Any

import pyomo.environ as pyo

from coupling.auction.reference.market import Market, Way
from coupling.auction.reference.volumes import ZERO, flow_change

BELOW_ZERO = -1e-5


def price_model(market: Market, volumes: pyo.ConcreteModel) -> pyo.ConcreteModel:
    zones = market.session.zones
    model = pyo.ConcreteModel()
    model.price = pyo.Var(
        market.places,
        bounds=lambda _, zone, period: (zones.price_min[zone], zones.price_max[zone]),
        initialize=lambda _, zone, period: min(max(0, zones.price_min[zone]), zones.price_max[zone]),
    )
    model.shadow_prices = pyo.VarList(domain=pyo.NonNegativeReals)
    model.excuses = pyo.VarList(domain=pyo.Binary)
    model.nothing = pyo.Var(bounds=(0, 0))
    model.rules = pyo.ConstraintList()
    model.any_prices_will_do = pyo.Objective(expr=model.nothing)

    _add_steps(model, market, volumes)
    _add_blocks(model, market, volumes)
    _add_lines(model, market, volumes)
    return model


def _content(model: pyo.ConcreteModel, margin: Any, value: float, least: float, most: float) -> None:
    """Whoever could do more gains nothing by it, and whoever could do less loses nothing by not."""
    if value < most - ZERO:
        model.rules.add(model.nothing + margin <= 0)
    if value > least + ZERO:
        model.rules.add(model.nothing + margin >= 0)


def _shadow_price(model: pyo.ConcreteModel, value: float, least: float, most: float) -> Any:
    """What a limit charges for one more unit. It is zero unless the limit binds."""
    at_most = model.shadow_prices.add() if value >= most - ZERO else 0
    at_least = model.shadow_prices.add() if value <= least + ZERO else 0
    return at_most - at_least


def _add_steps(model: pyo.ConcreteModel, market: Market, volumes: pyo.ConcreteModel) -> None:
    for number, step in enumerate(market.steps):
        margin = step.side * sum(model.price[step.zone, period] - step.price for period in step.periods)
        _content(model, margin, volumes.accepted[number].value, 0, step.volume)


def _add_blocks(model: pyo.ConcreteModel, market: Market, volumes: pyo.ConcreteModel) -> None:
    ratio = [variable.value for variable in volumes.ratio.values()]
    profit = [
        block.side * sum(mw * (model.price[block.zone, period] - block.price) for period, mw in block.volume.items())
        for block in market.blocks
    ]
    to_parent = [
        0 if block.parent is None else _shadow_price(model, ratio[number], -math.inf, ratio[block.parent])
        for number, block in enumerate(market.blocks)
    ]
    to_group: dict[int | None, Any] = {None: 0}
    for group in range(len(market.session.blocks.group_names)):
        to_group[group] = _shadow_price(model, sum(ratio[member] for member in market.members(group)), -math.inf, 1)

    for number, block in enumerate(market.blocks):
        if ratio[number] > ZERO:
            from_children = sum(to_parent[child] for child in market.children(number))
            margin = profit[number] + from_children - to_parent[number] - to_group[block.group]
            _content(model, margin, ratio[number], block.min_ratio, 1)
            model.rules.add(model.nothing + sum(ratio[each] * profit[each] for each in market.family(number)) >= 0)


def _add_lines(model: pyo.ConcreteModel, market: Market, volumes: pyo.ConcreteModel) -> None:
    zones, lines = market.session.zones, market.session.lines
    # To a line, a MW in a zone is worth its price and the shadow price of the zone's net position limit.
    worth = {
        place: model.price[place] + _shadow_price(model, position.value, *_limits(position))
        for place, position in volumes.net_position.items()
    }
    ramp_charge = {
        (line, period): _shadow_price(model, pyo.value(flow_change(volumes, market, line, period)), -ramp, ramp)
        for line, ramp in enumerate(lines.ramp.tolist())
        for period in market.periods
    }

    def margin(way: Way) -> Any:
        ramping = ramp_charge[way.line, way.period] - ramp_charge.get((way.line, way.period + 1), 0)
        income = (1 - way.loss) * worth[way.receiver, way.period] - worth[way.sender, way.period] - way.tariff
        return income - way.sign * ramping

    for key, way in market.ways.items():
        sent = volumes.sent[key].value
        if not way.loss or sent > ZERO:
            _content(model, margin(way), sent, way.least, way.most)

    # An idle line with losses: neither way pays, or one is closed and the prices sum to less than zero.
    big = 4 * len(market.periods) * float(zones.price_max.max() - zones.price_min.min() + abs(zones.price_max).max())
    for line, period in market.lossy:
        ways = [market.ways[line, period, sign] for sign in (1, -1)]
        if all(volumes.sent[line, period, way.sign].value <= ZERO for way in ways):
            price_sum = model.price[ways[0].sender, period] + model.price[ways[0].receiver, period]
            conditions = [price_sum - BELOW_ZERO, *(margin(way) for way in ways if way.most > ZERO)]
            excuses = [model.excuses.add() for _ in conditions]
            model.rules.add(sum(excuses) <= 1)
            for condition, excused in zip(conditions, excuses, strict=True):
                model.rules.add(condition <= big * excused)


def _limits(variable: Any) -> tuple[float, float]:
    return -math.inf if variable.lb is None else variable.lb, math.inf if variable.ub is None else variable.ub
