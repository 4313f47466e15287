"""Check the reports in a result file against its solution. A report that the file leaves out is not asked for."""

from collections import defaultdict
from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np

from coupling.decoupling import in_force
from coupling.result import Solution
from coupling.session import NONE, Session
from coupling.tables import Bools, Floats
from coupling.verifier import allocations, network, storage, time_units
from coupling.verifier.findings import MEGAWATT, PRICE, Violation
from coupling.verifier.inference import completed
from coupling.verifier.reserves import outputs as reserves

Check = Callable[[Session, Solution, Any], bool]


def check_outputs(session: Session, solution: Solution, data: dict[str, Any]) -> list[Violation]:
    found, solution = [], completed(session, solution)
    for field, holds in CHECKS.items():
        try:
            if field in data and not holds(session, solution, data[field]):
                found.append(Violation(field, "does not agree with the solution"))
        except (AttributeError, LookupError, TypeError, ValueError):
            found.append(Violation(field, "does not have the shape that the format gives"))
    return found


def _is_rounded(session: Session, stated: Any, exact: np.ndarray, tick: np.ndarray) -> bool:
    ticks = np.array([stated[zone] for zone in session.zones.id], dtype=np.float64) / tick[:, None]
    outwards = np.where(exact < 0, -1, 1) * (ticks - exact / tick[:, None])
    return bool(np.all((abs(ticks - ticks.round()) < 1e-3) & (outwards > -0.5 + 1e-7) & (outwards <= 0.5 + 2e-6)))


def _surplus_adds_up(session: Session, solution: Solution, stated: Any) -> bool:
    total = sum(sum(parts.values()) for parts in stated.values()) + reserves.surplus(session, solution)
    orders, zones = session.storage, session.zones.id
    discharged = solution.storage_volumes + solution.storage_charges
    earned = solution.storage_volumes * solution.prices[orders.zone] - orders.spread[:, None] * discharged
    of_storage = np.bincount(orders.zone, session.hours * earned.sum(axis=1), len(zones))
    is_right = np.allclose([stated[zone].get("storage", 0) for zone in zones], of_storage, rtol=1e-9, atol=0.01)
    return is_right and abs(total - solution.welfare) <= 1 + 1e-9 * solution.welfare


def _exchanges_balance(session: Session, solution: Solution, stated: Any) -> bool:
    """At every level, each party's exchanges give its net position, and the parties of a zone give the zone's."""
    zones, hubs = session.zones.id, session.hubs
    zone_of = {name: zones[zone] for names in (hubs.id, hubs.area) for name, zone in zip(names, hubs.zone, strict=True)}
    for name, level in stated.items():
        left = {party: np.array(series, dtype=np.float64) for party, series in level["net_positions"].items()}
        by_zone: defaultdict[str, Any] = defaultdict(float)
        for party, series in left.items():
            by_zone[party if name == "zones" else zone_of.get(party, party)] += series.copy()
        for exchange in level["exchanges"]:
            left[exchange["from"]] -= exchange["leaving"]
            left[exchange["to"]] += exchange["arriving"]
        errors = [*left.values(), *(by_zone[zone] - solution.net_positions[n] for n, zone in enumerate(zones))]
        if abs(np.array(errors)).max() > 10 * MEGAWATT:
            return False
    return True


def _shadow_prices_fit(session: Session, solution: Solution, stated: Any) -> bool:
    """Only a constraint that binds has one, and in a plain region they explain the differences of price."""
    positions, unlimited = network.flow_based_positions(session, solution), _unlimited(session)
    taken = reserves.margins_taken(session, solution)
    for region, exchanges in network.with_exchanges(session, solution):
        shadow = np.array(stated["flow_based"][region.id], dtype=np.float64)
        margin = allocations.margin(session, solution, region) - taken.get(region.id, 0)
        slack = margin - network.loading(region, positions[region.zones], exchanges) > 10 * MEGAWATT
        if np.any((shadow < 0) | (slack & (shadow > PRICE))):
            return False
        hub_price, units = (solution.prices + solution.premiums)[region.zones], session.zone_units[region.zones]
        np.add.at(hub_price.T, region.period, shadow[:, None] * region.ptdf)
        # A zone with a longer time unit agrees with the others only on average over that unit.
        for unit in () if region.is_intuitive else np.unique(units):
            each = np.full(len(units), unit)
            counted = (time_units.means(unlimited[region.zones].astype(np.float64), each) == 1) & (units <= unit)[
                :, None
            ]
            mean = time_units.means(hub_price, each)
            highest, lowest = np.where(counted, mean, -np.inf).max(axis=0), np.where(counted, mean, np.inf).min(axis=0)
            if np.any(highest > lowest + 10 * PRICE):
                return False
    return _allocations_are_priced(session, solution, stated)


def _allocations_are_priced(session: Session, solution: Solution, stated: Any) -> bool:
    """Only a full allocation has a shadow price. It is the difference of price, where nothing else explains that."""
    prices, free = solution.prices + solution.premiums, _unlimited(session) & (session.zone_units == 1)[:, None]
    for region, share, exchanges in allocations.in_use(in_force(session), solution):
        shadow = np.array(stated["lta"][region.id], dtype=np.float64).reshape(exchanges.shape)
        (start, end), slack = region.zones[region.lta.ends].T, (1 - share) * region.lta.capacity - exchanges
        unexplained = (prices[end] - prices[start] - shadow) * (free[start] & free[end])
        wrong = (shadow < 0) | ((shadow > PRICE) & (slack > 10 * MEGAWATT)) | (unexplained > 10 * PRICE)
        if np.any(wrong | ((unexplained < -10 * PRICE) & (exchanges > 10 * MEGAWATT))):
            return False
    return True


def _unlimited(session: Session) -> Bools:
    """Zone x period: where no limit on the net position can explain a price."""
    zones = session.zones
    unlimited = np.isinf(zones.net_position_min) & np.isinf(zones.net_position_max)
    return unlimited & (np.isinf(zones.ramp) & ~zones.decoupled)[:, None]


def _hubs_add_up(session: Session, solution: Solution, stated: Any) -> bool:
    zone_of = {name: zone for zone, name in enumerate(session.zones.id)} | dict(
        zip(session.hubs.id, session.hubs.zone, strict=True)
    )
    left = solution.net_positions.copy()
    for name, hub in stated.items():
        left[zone_of[name]] -= hub["net_position"]
        if not np.allclose(np.subtract(hub["sold"], hub["bought"]), hub["net_position"], rtol=0, atol=MEGAWATT):
            return False
    return bool(abs(left).max() <= 10 * MEGAWATT)


def _blocks_are_counted(session: Session, solution: Solution, stated: Any) -> bool:
    blocks, ratio, zones = session.blocks, solution.block_ratios, session.zones.id
    figures = {"count": ratio > 0, "energy": session.hours * ratio * blocks.volume.sum(axis=1)}
    return all(
        np.allclose([stated[zone][name] for zone in zones], np.bincount(blocks.zone, each, len(zones)), atol=MEGAWATT)
        for name, each in figures.items()
    )


def _gains(session: Session, solution: Solution) -> Floats:
    """EUR for each block, or else its whole loop, at a ratio of 1."""
    blocks, loop = session.blocks, session.blocks.loop_number
    margin = blocks.side[:, None] * (solution.prices[blocks.zone] - blocks.price[:, None])
    gain = session.hours * (margin * blocks.volume).sum(axis=1)
    return np.where(loop == NONE, gain, np.bincount(loop + 1, gain)[loop + 1])


def _loops_are_right(session: Session, solution: Solution, stated: Any) -> bool:
    figures = zip(session.blocks.loop, solution.block_ratios, _gains(session, solution), strict=True)
    exact = {loop: (ratio, gain) for loop, ratio, gain in figures if loop}
    return stated.keys() == exact.keys() and all(
        np.allclose([stated[loop]["ratio"], stated[loop]["surplus"]], (ratio, gain), atol=1e-3)
        and (stated[loop]["outcome"] != "paradoxically_rejected" or (ratio == 0 and gain > 0))
        for loop, (ratio, gain) in exact.items()
    )


def _states_are_right(session: Session, solution: Solution, stated: Any) -> bool:
    states = np.reshape([stated[order] for order in session.storage.id], solution.storage_volumes.shape)
    return np.allclose(states, storage.states_of_charge(session, solution), rtol=0, atol=storage.STORED)


def _are_rejected_in_the_money(session: Session, solution: Solution, stated: Any) -> bool:
    """Every order listed is rejected, and every block listed would have gained, with its loop if it has one."""
    blocks, gain = session.blocks, _gains(session, solution)
    candidates = {
        "blocks": compress(blocks.id, (solution.block_ratios == 0) & (gain > 0)),
        "flexible": compress(session.flexible.id, solution.flexible_starts == NONE),
        "complex": compress(session.complex.id, ~solution.complex_active),
    }
    return all(set(stated[kind]) <= set(ids) for kind, ids in candidates.items())


def _margins_are_right(session: Session, solution: Solution, stated: Any) -> bool:
    positions, taken = network.flow_based_positions(session, solution), reserves.margins_taken(session, solution)
    for region, exchanges in network.with_exchanges(session, solution):
        used, own = network.loading(region, positions[region.zones], exchanges), stated[region.id]
        left = allocations.margin(session, solution, region) - used - taken.get(region.id, 0)
        if not np.allclose([own["allocated"], own["remaining"]], [used, left], atol=10 * MEGAWATT):
            return False
    return True


def _on_plan(holds: Callable[[Any, Any], bool]) -> Check:
    return lambda session, solution, stated: holds(reserves.plan_of(session, solution), stated)


CHECKS: dict[str, Check] = {
    "rounded_prices": lambda session, found, stated: _is_rounded(
        session, stated, found.prices, session.zones.price_tick
    ),
    "rounded_net_positions": lambda session, found, stated: _is_rounded(
        session, stated, found.net_positions, session.zones.volume_tick
    ),
    "hubs": _hubs_add_up,
    "accepted_blocks": _blocks_are_counted,
    "paradoxically_rejected": _are_rejected_in_the_money,
    "loops": _loops_are_right,
    "states_of_charge": _states_are_right,
    "flow_based": _margins_are_right,
    "surplus": _surplus_adds_up,
    "scheduled_exchanges": _exchanges_balance,
    "shadow_prices": _shadow_prices_fit,
} | {field: _on_plan(holds) for field, holds in reserves.CHECKS.items()}
