"""The TSOs' side of balancing capacity: what they buy, exchange, share and substitute, and the capacity it takes."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coupling.auction.reference.allocations import flow_based_share
from coupling.auction.reference.model_data import Limit, ModelData
from coupling.reserves import IS_DOWN, Reserves, ReserveSolution
from coupling.session import Region

WAYS = (1, -1)  # along a border, and against it


def reserve_block(data: ModelData, reserves: Reserves) -> pyo.Block:
    """`procured` is what a market's providers supply, and `value` what the TSOs gain in an hour before paying."""
    session, block, periods = data.session, pyo.Block(concrete=True), data.periods
    borders, sharing, limits, zones = reserves.borders, reserves.sharing, reserves.limits, range(len(session.zones))
    usable = (
        reserves.may_cross & ~session.zones.decoupled[borders.from_zone] & ~session.zones.decoupled[borders.to_zone]
    )
    agreed = reserves.zones.substitution & reserves.traded[:2]

    def variables(keys: Any, most: Any) -> pyo.Var:
        return pyo.Var(list(keys), bounds=lambda _, *key: (0, float(most(*key))), initialize=0)

    def unless(allowed: object) -> float:
        return math.inf if allowed else 0

    block.met = variables(product(range(4), zones, periods), lambda k, z, t: reserves.demand[k, z, t])
    block.spare = variables(block.met, lambda k, *_: unless(reserves.traded[k]))
    block.sent = variables(product(range(4), range(len(borders)), WAYS, periods), lambda k, b, *_: unless(usable[k, b]))
    block.shared = variables(
        product(range(len(sharing)), periods),
        lambda n, t: sharing.volume[n, t] * usable[sharing.product[n], reserves.sharing_routes[n]],
    )
    block.substituted = variables(product(range(2), zones, periods), lambda way, z, _: unless(agreed[z, way]))
    block.held = variables(product(range(2), range(len(borders)), WAYS, periods), lambda *_: math.inf)
    block.lacking = variables(product(range(len(limits)), periods), lambda n, t: unless(limits.least[n, t] > 0))

    procured: dict[tuple[int, int, int], Any] = {key: met + block.spare[key] for key, met in block.met.items()}
    for (k, border, way, t), sent in block.sent.items():
        provider, receiver = (borders.from_zone[border], borders.to_zone[border])[::way]
        procured[k, provider, t] += sent
        procured[k, receiver, t] -= sent
    for (n, t), shared in block.shared.items():
        procured[sharing.product[n], sharing.receiver[n], t] -= shared
    for (direction, z, t), substituted in block.substituted.items():
        procured[direction, z, t] += substituted
        procured[2 + direction, z, t] -= substituted
    block.procured = pyo.Expression(list(procured), initialize=procured)

    price_max, extra = session.zones.price_max, reserves.precedence
    block.value = pyo.Expression(
        expr=sum(price_max[z] * met - extra[k, z, t] * (met.ub - met) for (k, z, t), met in block.met.items())
        - sum(price_max[limits.zones[n]].max() * lacking for (n, _), lacking in block.lacking.items())
    )
    return block


def allocated(block: pyo.Block, border: int, way: int, period: int) -> Any:
    return sum(block.held[quality, border, way, period] for quality in range(2)) if period >= 0 else 0


def reserve_limits(model: pyo.ConcreteModel, data: ModelData, reserves: Reserves) -> Iterator[Limit]:
    """The limits on reserves, and those of the network with every activation that loads them."""
    block = model.reserves
    for period in data.periods:
        for expression, most in (
            *_cover(block, reserves, period),
            *_procurement(block, reserves, period),
            *_allocation(block, reserves, period),
            *_lines(model, data, reserves, period),
            *_sets_and_ramps(model, data, reserves, period),
        ):
            yield -math.inf, expression, most
    for region in data.session.regions:
        if region.id in reserves.region_share:
            yield from ((-math.inf, expression, most) for expression, most in _margins(model, region, reserves))


def _cover(block: pyo.Block, reserves: Reserves, t: int) -> Iterator[tuple[Any, float]]:
    sharing = reserves.sharing
    for k, z in product(range(4), range(len(reserves.zones))):
        given, received = (
            sum(block.shared[n, t] for n in np.flatnonzero((sharing.product == k) & (party == z)))
            for party in (sharing.provider, sharing.receiver)
        )
        yield received + given - block.met[k, z, t], 0
        if k >= 2:
            yield received + block.substituted[k - 2, z, t] - block.met[k, z, t], 0


def _procurement(block: pyo.Block, reserves: Reserves, t: int) -> Iterator[tuple[Any, float]]:
    limits = reserves.limits
    for n in range(len(limits)):
        covered = product(np.flatnonzero(limits.products[n]), np.flatnonzero(limits.zones[n]))
        total = sum(block.procured[k, z, t] for k, z in covered)
        yield total, limits.most[n, t]
        if limits.least[n, t] > 0:
            yield -total - block.lacking[n, t], -limits.least[n, t]


def _allocation(block: pyo.Block, reserves: Reserves, t: int) -> Iterator[tuple[Any, float]]:
    borders, sharing = reserves.borders, reserves.sharing
    use: dict[tuple[int, int, int], Any] = defaultdict(int)  # by product, border and the way that power would go
    for k, border, way in product(range(4), range(len(borders)), WAYS):
        use[k, border, -way if IS_DOWN[k] else way] += block.sent[k, border, way, t]
    for n, (k, border) in enumerate(zip(sharing.product, reserves.sharing_routes, strict=True)):
        way = 1 if sharing.provider[n] == borders.from_zone[border] else -1
        use[k, border, -way if IS_DOWN[k] else way] += block.shared[n, t]
    for border, way in product(range(len(borders)), WAYS):
        yield allocated(block, border, way, t), borders.limit[border]
        for quality in range(2):
            up, down = use[2 * quality, border, way], use[2 * quality + 1, border, way]
            for need in (up, down) if borders.common[border] else (up + down,):
                yield need - block.held[quality, border, way, t], 0


def _flow(model: pyo.ConcreteModel, line: int, t: int) -> Any:
    return model.sent[line, t, 1] - model.sent[line, t, -1] if t >= 0 else 0


def _lines(model: pyo.ConcreteModel, data: ModelData, reserves: Reserves, t: int) -> Iterator[tuple[Any, float]]:
    lines, borders = data.session.lines, reserves.borders
    for border, name in enumerate(borders.line):
        for way in WAYS if name else ():
            line, taken = lines.id.index(name), allocated(model.reserves, border, way, t)
            there, back = (lines.forward[line, t], lines.backward[line, t])[::way]
            cap = min(borders.share[border] * max(there, 0), there + back, borders.limit[border])
            yield taken, cap
            yield way * _flow(model, line, t) + (cap if reserves.fixed_split else taken), there


def _sets_and_ramps(
    model: pyo.ConcreteModel, data: ModelData, reserves: Reserves, t: int
) -> Iterator[tuple[Any, float]]:
    """Each holds for energy with the reserves' swing, and for that swing alone."""
    session, borders = data.session, reserves.borders
    lines, sets, zones = session.lines, session.line_sets, session.zones
    nominated = lines.nominated[:, t] - (lines.nominated[:, t - 1] if t else lines.previous_flow)

    def reach(signs: dict[int, int], way: int, period: int) -> Any:
        return sum(allocated(model.reserves, border, way * sign, period) for border, sign in signs.items())

    def both(energy: Any, swing: Any, most: float) -> Iterator[tuple[Any, float]]:
        yield energy + swing, most
        yield swing, max(most, 0)

    for way in WAYS:
        groups = [(row, ramp, math.inf) for row, ramp in zip(np.eye(len(lines)), lines.ramp, strict=True)]
        groups += zip(sets.sign, sets.ramp, (sets.forward if way == 1 else sets.backward)[:, t], strict=True)
        for row, ramp, capacity in groups:
            signs = {b: int(row[lines.id.index(name)]) for b, name in enumerate(borders.line) if name}
            if signs := {border: sign for border, sign in signs.items() if sign}:
                now, before = (
                    sum(way * row[n] * _flow(model, n, at) for n in np.flatnonzero(row).tolist()) for at in (t, t - 1)
                )
                swing = reach(signs, way, t) + reach(signs, -way, t - 1)
                yield from both(now, reach(signs, way, t), capacity)
                yield from both(now - before, swing, ramp - way * row @ nominated)
        for zone, ramp in enumerate(zones.ramp):
            signs = dict.fromkeys(np.flatnonzero(borders.from_zone == zone).tolist(), 1)
            if signs := signs | dict.fromkeys(np.flatnonzero(borders.to_zone == zone).tolist(), -1):
                change = model.net_position[zone, t] - (model.net_position[zone, t - 1] if t else 0)
                most = ramp + (0 if t else way * zones.previous_net_position[zone])
                yield from both(way * change, reach(signs, way, t) + reach(signs, -way, t - 1), most)


def _margins(model: pyo.ConcreteModel, region: Region, reserves: Reserves) -> Iterator[tuple[Any, float]]:
    borders = reserves.borders
    inside = [b for b, line in enumerate(borders.line) if not line and borders.from_zone[b] in region.zones]
    for t, margin, row in zip(region.period.tolist(), region.margin, region.ptdf.tolist(), strict=True):
        ptdf = dict(zip(region.zones.tolist(), row, strict=True))
        energy = sum(factor * model.position[zone, t] for zone, factor in ptdf.items())
        taken = sum(
            max(way * (ptdf[borders.from_zone[b]] - ptdf[borders.to_zone[b]]), 0) * allocated(model.reserves, b, way, t)
            for b, way in product(inside, WAYS)
        )
        cap = reserves.region_share[region.id] * max(margin, 0)
        yield taken, cap
        yield energy + (cap if reserves.fixed_split else taken) - margin * flow_based_share(model, region, t), 0


def reserve_solution(
    data: ModelData, reserves: Reserves, volumes: pyo.ConcreteModel, prices: pyo.ConcreteModel
) -> ReserveSolution:
    def table(variables: pyo.Var, *shape: int) -> Any:
        return np.reshape([variable.value for variable in variables.values()], (*shape, len(data.periods))) + 0.0

    block, offers, shape = volumes.reserves, reserves.offers, reserves.demand.shape
    worth = np.reshape([prices.price[place].value for place in data.reserve_places], shape)
    paid, ratios = worth.clip(0, data.session.zones.price_max[:, None]), np.zeros(len(offers))
    for offer, step in data.offer_steps.items():
        ratios[offer] = volumes.accepted[step].value / (offers.volume[offer] or 1)
    for offer, number in data.offer_blocks.items():
        ratios[offer] = volumes.ratio[number].value
    sent = table(block.sent, 4, len(reserves.borders), 2)
    return ReserveSolution(
        prices=paid,
        premiums=worth - paid,
        ratios=ratios,
        met=table(block.met, *shape[:2]),
        exchanges=sent[:, :, 0] - sent[:, :, 1],
        shared=table(block.shared, len(reserves.sharing)),
        substituted=table(block.substituted, 2, shape[1]),
    )
