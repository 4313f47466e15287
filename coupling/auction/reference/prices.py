"""The price problem: are there prices at which the welfare model's volumes are an equilibrium?"""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from coupling.auction.reference.model_data import Limit, ModelData, Way
from coupling.auction.reference.storage import storage_limits, storage_profit
from coupling.auction.reference.volumes import ZERO, binaries, network_limits, schedule, welfare_model

BELOW_ZERO = -1e-5
LINEAR = 2e-5  # EUR/MWh: a linear segment is placed only so closely


def price_model(data: ModelData, volumes: pyo.ConcreteModel) -> pyo.ConcreteModel:
    zones = data.session.zones
    model = pyo.ConcreteModel()
    # The dual of balancing capacity has no limits: what lies beyond those of its price is a premium.
    low, high = [*zones.price_min, *[-math.inf] * 4 * len(zones)], [*zones.price_max, *[math.inf] * 4 * len(zones)]
    model.price = pyo.Var(
        data.places + data.reserve_places,
        bounds=lambda _, zone, period: (low[zone], high[zone]),
        initialize=lambda _, zone, period: min(max(0, low[zone]), high[zone]),
    )
    # In a shortage, a zone's dual is its price plus a premium: see `shortage.py`.
    model.premium = pyo.Var(data.places + data.reserve_places, bounds=(0, 0), initialize=0)
    model.worth = pyo.Expression(list(model.price), rule=lambda _, *place: model.price[place] + model.premium[place])
    model.shadow_prices = pyo.VarList(domain=pyo.NonNegativeReals)
    model.excuses = pyo.VarList(domain=pyo.Binary)
    model.nothing = pyo.Var(bounds=(0, 0))
    model.rules = pyo.ConstraintList()
    model.no_loss = pyo.ConstraintList()
    model.conditions = pyo.ConstraintList()  # of steps and complex orders, at the prices alone
    model.any_prices_will_do = pyo.Objective(expr=model.nothing)

    for zone, period in data.places:
        if data.continues_unit(zone, period):
            model.rules.add(model.price[zone, period] == model.price[zone, period - 1])
            model.rules.add(model.premium[zone, period] == model.premium[zone, period - 1])

    _add_steps(model, data, volumes)
    _add_blocks(model, data, volumes)
    _add_complex_orders(model, data, volumes)
    _add_storage(model, data, volumes)
    _add_network(model, data, volumes)
    return model


def _content(model: pyo.ConcreteModel, margin: Any, value: float, least: float, most: float) -> None:
    """Complementary slackness: what could rise gains nothing by rising, and what could fall nothing by falling."""
    if value < most - ZERO:
        model.rules.add(model.nothing + margin <= 0)
    if value > least + ZERO:
        model.rules.add(model.nothing + margin >= 0)


def _shadow_price(model: pyo.ConcreteModel, value: float, least: float, most: float) -> Any:
    """A limit's dual price. It is zero unless the limit binds."""
    at_most = model.shadow_prices.add() if value >= most - ZERO else 0
    at_least = model.shadow_prices.add() if value <= least + ZERO else 0
    return at_most - at_least


def _charges(model: pyo.ConcreteModel, limits: Iterable[Limit]) -> dict[str, Any]:
    """By the name of each variable: what the limits that bind charge for one more MW of it."""
    charge: dict[str, Any] = defaultdict(int)
    for least, expression, most in limits:
        shadow_price = _shadow_price(model, pyo.value(expression), least, most)
        terms = generate_standard_repn(expression)
        for variable, factor in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            charge[variable.name] += factor * shadow_price
    return charge


def _add_steps(model: pyo.ConcreteModel, data: ModelData, volumes: pyo.ConcreteModel) -> None:
    takers = {number for steps in data.price_takers() for number in steps}
    for number, step in enumerate(data.steps):
        accepted = volumes.accepted[number].value
        mean_price = sum(model.price[step.zone, period] for period in step.periods) / len(step.periods)
        premium = sum(model.premium[step.zone, period] for period in step.periods) / len(step.periods)
        margin, slack = step.side * (mean_price - step.price - step.slope * accepted), LINEAR if step.slope else 0
        if accepted < volumes.accepted[number].ub - ZERO:
            model.rules.add(margin + step.side * premium <= slack)
        if accepted > ZERO:
            model.conditions.add(margin >= -slack)
            if number not in takers:  # sharing may serve a price taker whose price is below the dual
                model.rules.add(margin + step.side * premium >= -slack)


def _add_blocks(model: pyo.ConcreteModel, data: ModelData, volumes: pyo.ConcreteModel) -> None:
    ratio = [variable.value for variable in volumes.ratio.values()]
    profit = [
        block.side * sum(mw * (model.price[block.zone, period] - block.price) for period, mw in block.volume.items())
        for block in data.blocks
    ]
    premium = [
        block.side * sum(mw * model.premium[block.zone, period] for period, mw in block.volume.items())
        for block in data.blocks
    ]
    to_parent = [
        0 if block.parent is None else _shadow_price(model, ratio[number], -math.inf, ratio[block.parent])
        for number, block in enumerate(data.blocks)
    ]
    to_group: dict[int | None, Any] = {None: 0}
    for group in range(len(data.group_names)):
        to_group[group] = _shadow_price(model, sum(ratio[member] for member in data.members(group)), -math.inf, 1)

    for number, block in enumerate(data.blocks):
        if ratio[number] > ZERO:
            from_children = sum(to_parent[child] for child in data.children(number))
            loop = data.loop(number)
            own = sum(profit[each] + premium[each] for each in loop)
            margin = own + from_children - to_parent[number] - to_group[block.group]
            _content(model, margin, ratio[number], max(data.blocks[each].min_ratio for each in loop), 1)
            together = loop if block.loop else data.family(number)
            model.no_loss.add(model.nothing + sum(ratio[each] * profit[each] for each in together) >= 0)


def _add_complex_orders(model: pyo.ConcreteModel, data: ModelData, volumes: pyo.ConcreteModel) -> None:
    orders, hours = data.session.complex, data.session.hours
    running = [order for order, on in volumes.is_running.items() if on.value > 0.5]
    if not orders.scalable[running].all() and not data.session.has_curtailment_rule:
        model.tied = tied_volumes(data, volumes)
    for order in running:
        volume = [pyo.value(each) for each in schedule(volumes, data, order)]
        gradient = {
            t: _shadow_price(model, volume[t] - volume[t - 1], *data.gradients(order, t)) for t in data.periods[1:]
        }
        minimum = [_shadow_price(model, volume[t], orders.min_volume[order, t], math.inf) for t in data.periods]
        surplus = model.nothing
        for number in data.steps_of_complex[order]:
            step, accepted = data.complex_steps[number], volumes.scheduled[number].value
            [period] = step.periods
            margin = step.side * (model.price[step.zone, period] - step.price)
            charge = minimum[period] + gradient.get(period, 0) - gradient.get(period + 1, 0)
            _content(model, margin + step.side * model.premium[step.zone, period] - charge, accepted, 0, step.volume)
            surplus += hours * margin * accepted
        if orders.scalable[order]:
            model.conditions.add(surplus >= orders.fixed_term[order])
        else:
            # Income is the surplus, which is the same for all tied volumes, and the steps' own prices.
            scheduled = model.tied.scheduled if hasattr(model, "tied") else volumes.scheduled.extract_values()
            beyond_variable_term = sum(
                hours * (data.complex_steps[s].price - orders.variable_term[order]) * scheduled[s]
                for s in data.steps_of_complex[order]
            )
            side = int(orders.side[order])
            model.conditions.add(surplus + side * beyond_variable_term >= side * orders.fixed_term[order])


def tied_volumes(data: ModelData, volumes: pyo.ConcreteModel) -> pyo.ConcreteModel:
    """Any volumes of the same selection and welfare. A `mic` order may meet its condition with one but not another."""
    tied = welfare_model(data)
    tied.estimate.deactivate()
    for variable, chosen in zip(binaries(tied), binaries(volumes), strict=True):
        variable.fix(round(chosen.value))
    for step in data.linear:
        accepted = volumes.accepted[step].value
        tied.accepted[step].bounds = (accepted - ZERO / 10, accepted + ZERO / 10)
        tied.square[step].fix(accepted**2)
    tied.cuts.deactivate()
    tied.rules.add(tied.estimate.expr >= pyo.value(volumes.welfare) - ZERO / 10)
    return tied


def _add_storage(model: pyo.ConcreteModel, data: ModelData, volumes: pyo.ConcreteModel) -> None:
    orders, charge = data.session.storage, _charges(model, storage_limits(volumes, data))
    for order, period in volumes.charge:
        worth = model.worth[orders.zone[order], period]
        for variable, gain in (
            (volumes.charge[order, period], -worth),
            (volumes.discharge[order, period], worth - orders.spread[order]),
        ):
            _content(model, gain - charge[variable.name], variable.value, 0, variable.ub)
    if data.session.has_curtailment_rule:  # only premiums can lead the best schedule to a loss
        for order in range(len(orders)):
            model.conditions.add(model.nothing + storage_profit(volumes, model, data, order) >= -100 * ZERO)


def _add_network(model: pyo.ConcreteModel, data: ModelData, volumes: pyo.ConcreteModel) -> None:
    zones, charge = data.session.zones, _charges(model, network_limits(volumes, data))
    # To the network, a MW in a zone costs its price and the charges on the zone's net position.
    worth = {place: model.worth[place] + charge[position.name] for place, position in volumes.net_position.items()}
    for place, position in volumes.position.items():
        model.rules.add(worth[place] + charge[position.name] == 0)
    for (number, period), exchange in volumes.allocated.items():
        income = worth[data.allocations[number].receiver, period] - worth[data.allocations[number].sender, period]
        _content(model, income - charge[exchange.name], exchange.value, 0, math.inf)
    for share in volumes.share.values():
        _content(model, -charge[share.name], share.value, 0, 1)

    if data.session.reserves:
        _add_reserves(model, data, volumes.reserves, charge)

    def margin(way: Way) -> Any:
        income = (1 - way.loss) * worth[way.receiver, way.period] - worth[way.sender, way.period] - way.tariff
        return income - charge[volumes.sent[way.line, way.period, way.sign].name]

    for key, way in data.ways.items():
        sent = volumes.sent[key].value
        if not way.loss or sent > ZERO:
            _content(model, margin(way), sent, way.least, way.most)

    # An idle line with losses: neither way pays, or one is closed and the prices sum to less than zero.
    big = 4 * len(data.periods) * float(zones.price_max.max() - zones.price_min.min() + abs(zones.price_max).max())
    for line, period in data.lossy:
        ways = [data.ways[line, period, sign] for sign in (1, -1)]
        unit = data.unit_of_line(line, period)
        if period == unit[0] and all(volumes.sent[line, period, way.sign].value <= ZERO for way in ways):
            price_sum = sum(model.price[way.sender, t] for way in ways for t in unit)
            margins = [sum(margin(data.ways[line, t, way.sign]) for t in unit) for way in ways if way.most > ZERO]
            conditions = [each / len(unit) for each in (price_sum - len(unit) * BELOW_ZERO, *margins)]
            excuses = [model.excuses.add() for _ in conditions]
            model.rules.add(sum(excuses) <= 1)
            for condition, excused in zip(conditions, excuses, strict=True):
                model.rules.add(condition <= big * excused)


def _add_reserves(model: pyo.ConcreteModel, data: ModelData, reserves: pyo.Block, charge: dict[str, Any]) -> None:
    """The TSOs could gain nothing by buying, exchanging, sharing or substituting more or less."""
    margin: dict[str, Any] = defaultdict(int)
    payments = zip(reserves.procured.values(), (-model.price[place] for place in data.reserve_places), strict=True)
    for expression, price in ((reserves.value, 1), *payments):
        terms = generate_standard_repn(expression)
        for variable, factor in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            margin[variable.name] += factor * price
    for variable in reserves.component_data_objects(pyo.Var):
        most = math.inf if variable.ub is None else variable.ub
        _content(model, margin[variable.name] - charge[variable.name], variable.value, 0, most)
