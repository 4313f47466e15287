"""The welfare problem: a mixed-integer program in the volumes, which knows nothing of prices."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from coupling.auction.reference.allocations import add_allocations, allocation_limits, flow_based_share
from coupling.auction.reference.model_data import Limit, ModelData
from coupling.auction.reference.reserves import reserve_block, reserve_limits
from coupling.auction.reference.storage import add_storage, storage_limits

ZERO = 1e-6
STAIRS = 10  # on each side of a linear segment's volume


def welfare_model(data: ModelData) -> pyo.ConcreteModel:
    """`welfare` is quadratic in linear segments. `estimate` is linear, and never below it: see `add_tangents`."""
    model, orders = pyo.ConcreteModel(), data.session.complex
    model.accepted = pyo.Var(range(len(data.steps)), bounds=lambda _, step: (0, data.steps[step].volume))
    model.square = pyo.Var(data.linear, bounds=(0, None))
    model.ratio = pyo.Var(range(len(data.blocks)), bounds=(0, 1))
    model.is_active = pyo.Var(range(len(data.blocks)), domain=pyo.Binary)
    model.scheduled = pyo.Var(range(len(data.complex_steps)), bounds=(0, None))
    model.is_running = pyo.Var(range(len(orders)), domain=pyo.Binary)
    model.sent = pyo.Var(list(data.ways), bounds=lambda _, *key: (data.ways[key].least, data.ways[key].most))
    model.runs_forward = pyo.Var(data.lossy, domain=pyo.Binary)
    model.position = pyo.Var([(z, t) for region in data.session.regions for z in region.zones for t in data.periods])
    model.net_position = pyo.Var(data.places)
    # Keeps a sum with no terms an expression, which Pyomo requires of a constraint.
    model.nothing = pyo.Var(bounds=(0, 0))
    model.rules = pyo.ConstraintList()
    model.cuts = pyo.ConstraintList()

    add_storage(model, data)
    add_allocations(model, data)
    if reserves := data.session.reserves:
        model.reserves = reserve_block(data, reserves)

    _add_balance(model, data)
    _add_blocks(model, data)
    _add_complex_orders(model, data)
    _add_one_way(model, data)
    for least, expression, most in (*network_limits(model, data), *storage_limits(model, data)):
        model.rules.add((least, model.nothing + expression, most))

    cost = data.session.hours * (
        sum(step.side * step.price * len(step.periods) * model.accepted[s] for s, step in enumerate(data.steps))
        + sum(step.side * step.price * model.scheduled[s] for s, step in enumerate(data.complex_steps))
        + sum(b.side * b.price * sum(b.volume.values()) * model.ratio[n] for n, b in enumerate(data.blocks))
        + sum(way.tariff * model.sent[key] for key, way in data.ways.items())
        + sum(data.session.storage.spread[n] * discharge for (n, _), discharge in model.discharge.items())
        - (model.reserves.value if reserves else 0)
    ) + sum(orders.fixed_term[n] * model.is_running[n] for n in model.is_running if orders.scalable[n])
    model.linear_part = pyo.Expression(expr=model.nothing - cost)
    model.welfare = pyo.Expression(
        expr=model.linear_part - sum(_bend(data, s) * model.accepted[s] ** 2 for s in data.linear)
    )
    model.estimate = pyo.Objective(
        expr=model.linear_part - sum(_bend(data, s) * model.square[s] for s in data.linear), sense=pyo.maximize
    )
    for share in (0.25, 0.5, 0.75, 1):
        add_tangents(model, {s: share * data.steps[s].volume for s in data.linear})
    return model


def add_tangents(model: pyo.ConcreteModel, at: dict[int, float]) -> None:
    """`square` lies above tangents of the accepted volume's square, so the estimate is exact where they touch."""
    for step, volume in at.items():
        model.cuts.add(model.square[step] >= volume * (2 * model.accepted[step] - volume))


def staircases(model: pyo.ConcreteModel, data: ModelData, fineness: float) -> pyo.Block:
    """An objective in which each linear segment is steps, of this share of its volume near where it now stands."""
    block = pyo.Block(concrete=True)
    block.stair, block.sums = pyo.VarList(), pyo.ConstraintList()
    cost = 0
    for number in data.linear:
        whole, now = data.steps[number].volume, model.accepted[number].value or 0
        near = (now + count * fineness * whole for count in range(-STAIRS, STAIRS + 1))
        stairs = []
        for start, end in pairwise([0, *(edge for edge in near if 0 < edge < whole), whole]):
            stairs.append(stair := block.stair.add())
            stair.bounds = (0, end - start)
            cost += _bend(data, number) * (start + end) * stair
        block.sums.add(model.accepted[number] == sum(stairs))
    block.welfare = pyo.Objective(expr=model.linear_part - cost, sense=pyo.maximize)
    return block


def _bend(data: ModelData, step: int) -> float:
    """What a linear segment costs beyond its first price, for each MW squared."""
    return data.session.hours * len(data.steps[step].periods) * abs(data.steps[step].slope) / 2


def binaries(model: pyo.ConcreteModel) -> list[Any]:
    return [*model.is_active.values(), *model.is_running.values(), *model.runs_forward.values()]


@contextmanager
def selection_held(model: pyo.ConcreteModel) -> Iterator[None]:
    for variable in binaries(model):
        variable.domain = pyo.UnitInterval  # so that the solver takes it for a linear program, and solves it exactly
        variable.fix(round(variable.value or 0))
    model.cuts.deactivate()
    yield
    model.cuts.activate()
    for variable in binaries(model):
        variable.domain = pyo.Binary
        variable.unfix()


def differences(model: pyo.ConcreteModel, data: ModelData) -> Any:
    """The distance from the model's selection: orders that flip, and flowing lines with losses that reverse."""
    changes = [1 - on if on.value > 0.5 else on for on in (*model.is_active.values(), *model.is_running.values())]
    for line, period in data.lossy:
        if model.sent[line, period, 1].value > ZERO:
            changes.append(1 - model.runs_forward[line, period])
        elif model.sent[line, period, -1].value > ZERO:
            changes.append(model.runs_forward[line, period])
    return model.nothing + sum(changes)


def flow(model: pyo.ConcreteModel, line: int, period: int) -> Any:
    return model.sent[line, period, 1] - model.sent[line, period, -1]


def schedule(model: pyo.ConcreteModel, data: ModelData, order: int) -> list[Any]:
    volumes = [model.nothing for _ in data.periods]
    for step in data.steps_of_complex[order]:
        volumes[data.complex_steps[step].periods[0]] += model.scheduled[step]
    return volumes


def network_limits(model: pyo.ConcreteModel, data: ModelData) -> Iterator[Limit]:
    """Every limit on flows and positions, other than the lines' own capacities."""
    limits = (*_zone_limits(model, data), *_line_limits(model, data), *_region_limits(model, data))
    limits += (*_time_units(model, data), *allocation_limits(model, data))
    if reserves := data.session.reserves:
        limits += tuple(reserve_limits(model, data, reserves))
    return (limit for limit in limits if math.isfinite(limit[0]) or math.isfinite(limit[2]))


def _zone_limits(model: pyo.ConcreteModel, data: ModelData) -> Iterator[Limit]:
    zones = data.session.zones
    for zone, period in data.places:
        position = model.net_position[zone, period]
        before = model.net_position[zone, period - 1] if period else zones.previous_net_position[zone]
        yield zones.net_position_min[zone, period], position, zones.net_position_max[zone, period]
        yield -zones.ramp[zone], position - before, zones.ramp[zone]


def _line_limits(model: pyo.ConcreteModel, data: ModelData) -> Iterator[Limit]:
    lines, sets = data.session.lines, data.session.line_sets

    def whole_flow(line: int, period: int) -> Any:
        return flow(model, line, period) + lines.nominated[line, period] if period >= 0 else lines.previous_flow[line]

    for period in data.periods:
        change = [whole_flow(line, period) - whole_flow(line, period - 1) for line in range(len(lines))]
        for line, ramp in enumerate(lines.ramp):
            yield -ramp, change[line], ramp
        for number, signs in enumerate(sets.sign.tolist()):
            total = sum(sign * flow(model, line, period) for line, sign in enumerate(signs))
            yield -sets.backward[number, period], total, sets.forward[number, period]
            yield -sets.ramp[number], sum(sign * change[line] for line, sign in enumerate(signs)), sets.ramp[number]


def _region_limits(model: pyo.ConcreteModel, data: ModelData) -> Iterator[Limit]:
    for region in data.session.regions:
        for period in data.periods:
            yield 0, sum(model.position[zone, period] for zone in region.zones), 0
        for period, margin, ptdf in zip(region.period, region.margin, region.ptdf.tolist(), strict=True):
            loads = (factor * model.position[zone, period] for zone, factor in zip(region.zones, ptdf, strict=True))
            yield -math.inf, sum(loads) - margin * flow_based_share(model, region, period), 0


def _time_units(model: pyo.ConcreteModel, data: ModelData) -> Iterator[Limit]:
    """Net positions and flows do not change within their time units."""
    for zone, period in data.places:
        if data.continues_unit(zone, period):
            yield 0, model.net_position[zone, period] - model.net_position[zone, period - 1], 0
    for line, period, sign in data.ways:
        if period - 1 in data.unit_of_line(line, period):
            yield 0, model.sent[line, period, sign] - model.sent[line, period - 1, sign], 0


def _add_balance(model: pyo.ConcreteModel, data: ModelData) -> None:
    """A zone's net position is its supply less its demand, and also what it exports."""
    supply, exports = defaultdict(list), defaultdict(list)
    for steps, volume in ((data.steps, model.accepted), (data.complex_steps, model.scheduled)):
        for number, step in enumerate(steps):
            for period in step.periods:
                supply[step.zone, period].append(step.side * volume[number])
    for number, block in enumerate(data.blocks):
        for period, megawatts in block.volume.items():
            supply[block.zone, period].append(block.side * megawatts * model.ratio[number])
    for (order, period), discharge in model.discharge.items():
        supply[data.session.storage.zone[order], period].append(discharge - model.charge[order, period])
    for (number, period), exchange in model.allocated.items():
        exports[data.allocations[number].sender, period].append(exchange)
        exports[data.allocations[number].receiver, period].append(-exchange)
    for key, way in data.ways.items():
        exports[way.sender, way.period].append(model.sent[key])
        exports[way.receiver, way.period].append(-(1 - way.loss) * model.sent[key])
    for place, position in model.position.items():
        exports[place].append(position)
    for place in data.places:
        model.rules.add(model.net_position[place] == sum(supply[place]))
        model.rules.add(model.net_position[place] == sum(exports[place]))
    if data.session.reserves:
        for place, procured in zip(data.reserve_places, model.reserves.procured.values(), strict=True):
            model.rules.add(procured == sum(supply[place]))


def _add_blocks(model: pyo.ConcreteModel, data: ModelData) -> None:
    for number, block in enumerate(data.blocks):
        model.rules.add(model.ratio[number] <= model.is_active[number])
        model.rules.add(model.ratio[number] >= block.min_ratio * model.is_active[number])
        if block.parent is not None:
            model.rules.add(model.ratio[number] <= model.ratio[block.parent])
        if (first := data.loop(number)[0]) != number:
            model.rules.add(model.ratio[number] == model.ratio[first])
            model.rules.add(model.is_active[number] == model.is_active[first])
    for group in range(len(data.group_names)):
        model.rules.add(model.nothing + sum(model.ratio[member] for member in data.members(group)) <= 1)


def _add_complex_orders(model: pyo.ConcreteModel, data: ModelData) -> None:
    orders = data.session.complex
    for number, step in enumerate(data.complex_steps):
        model.rules.add(model.scheduled[number] <= step.volume * model.is_running[step.order])
    for order, is_running in model.is_running.items():
        volume = schedule(model, data, order)
        for period in data.periods:
            model.rules.add(volume[period] >= orders.min_volume[order, period] * is_running)
            least, most = data.gradients(order, period)
            if period and math.isfinite(min(-least, most)):
                model.rules.add((least, volume[period] - volume[period - 1], most))


def _add_one_way(model: pyo.ConcreteModel, data: ModelData) -> None:
    """At negative prices, a line with losses would otherwise burn energy by running both ways."""
    for line, period in data.lossy:
        forward = model.runs_forward[line, period]
        for sign, is_open in ((1, forward), (-1, 1 - forward)):
            model.rules.add(model.sent[line, period, sign] <= data.ways[line, period, sign].most * is_open)
