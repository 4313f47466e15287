"""Check the reports on balancing capacity in a result file against its solution."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from coupling.decoupling import in_force
from coupling.reserves import IS_DOWN, PRODUCTS
from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats
from coupling.verifier.findings import MEGAWATT, PRICE
from coupling.verifier.reserves import offers
from coupling.verifier.reserves.plan import Plan

WAYS = ("forward", "backward")


def plan_of(session: Session, solution: Solution) -> Plan:
    if not session.reserves or not solution.reserves:
        raise LookupError("the session has no balancing capacity")
    return Plan(in_force(session), session.reserves, solution.reserves)


def margins_taken(session: Session, solution: Solution) -> dict[str, Floats]:
    """By region: the margin that energy loses on each constraint."""
    if not session.reserves:
        return {}
    plan = plan_of(session, solution)
    taken = {key: rows @ plan.values.ravel() for key, rows in plan.swings.items()} | plan.set_aside
    return {name: taken["flow-based constraint", name] for name in session.reserves.region_share}


def surplus(session: Session, solution: Solution) -> float:
    """What the reserves add to the welfare, with their share of the congestion income."""
    return plan_of(session, solution).welfare if session.reserves else 0


def _table(stated: Any, periods: int, *names: Sequence[str]) -> Floats:
    if not names:
        return np.zeros(periods) + (stated or 0)
    return np.array([_table((stated or {}).get(name), periods, *names[1:]) for name in names[0]])


def _agree(stated: Any, exact: Floats) -> bool:
    return bool(np.allclose(np.reshape(stated, exact.shape), exact, rtol=0, atol=10 * MEGAWATT))


def _prices_are_rounded(plan: Plan, stated: Any) -> bool:
    zones = plan.session.zones
    ticks = _table(stated, plan.session.periods, PRODUCTS, zones.id) / zones.price_tick[:, None]
    above = ticks - plan.found.prices / zones.price_tick[:, None]
    return bool(np.all((abs(ticks - ticks.round()) < 1e-3) & (above > -0.5 + 1e-7) & (above <= 0.5 + 2e-6)))


def _volumes_are_right(plan: Plan, stated: Any) -> bool:
    reserves, found = plan.reserves, plan.found
    procured, received = offers.accepted(plan.session, reserves, found), np.zeros(found.met.shape)
    np.add.at(received, (reserves.sharing.product, reserves.sharing.receiver), found.shared)
    spare, substituted = plan.values[plan.spare], np.concatenate([found.substituted, -found.substituted])
    exact = {
        "procured": procured,
        "unmet": reserves.demand - found.met,
        "received_by_sharing": received,
        "spare": spare,
    }
    exact["net_imports"] = found.met + spare + substituted - received - procured
    names = PRODUCTS, plan.session.zones.id
    return all(_agree(_table(stated[name], plan.session.periods, *names), values) for name, values in exact.items())


def _allocations_are_right(plan: Plan, stated: Any) -> bool:
    borders, zones, periods = plan.reserves.borders, plan.session.zones.id, plan.session.periods
    listed = {(entry["line"], entry["from"], entry["to"]): entry for entry in stated}
    for number, line in enumerate(borders.line):
        entry = listed[line, zones[borders.from_zone[number]], zones[borders.to_zone[number]]]
        held, uses = plan.values[plan.held[:, :, number]], _table(entry["by_product"], periods, PRODUCTS, WAYS)
        both = _table(entry["used_by_both"], periods, ("afrr", "mfrr"), WAYS)
        if not _agree(_table(entry["allocated"], periods, WAYS), held.sum(axis=0)):
            return False
        if not _agree(uses[::2] + uses[1::2] - both, held):
            return False
    return True


def _margins_are_right(plan: Plan, stated: Any) -> bool:
    """No exchange could earn more than the stated shadow prices of the margins that it would take."""
    borders, worth = plan.reserves.borders, plan.found.prices + plan.found.premiums
    spreads = (worth[:, borders.to_zone] - worth[:, borders.from_zone]) * np.where(IS_DOWN, -1, 1)[:, None, None]
    for region in plan.session.regions:
        if region.id not in plan.reserves.region_share:
            continue
        rows, own = plan.loading[region.id], stated[region.id]
        shadow = np.array(own["shadow_prices"], dtype=np.float64)
        if not _agree(own["allocated"], rows @ plan.values.ravel()) or np.any(shadow < -PRICE):
            return False
        # A border's own limit or a zone's ramp can explain a spread too.
        ramped = np.isfinite(plan.session.zones.ramp)
        plain = np.isin(borders.from_zone, region.zones) & np.array([not line for line in borders.line], np.bool_)
        plain &= np.isinf(borders.limit) & ~ramped[borders.from_zone] & ~ramped[borders.to_zone]
        charge = (shadow @ rows).reshape(plan.values.shape)[plan.held[0]]
        unexplained = (np.stack([spreads, -spreads]) - charge[:, None] > 100 * PRICE) & (plan.most[plan.sent] > 0)
        if not len(plan.reserves.limits) and unexplained[:, :, plain].any():
            return False
    return True


def _surplus_adds_up(plan: Plan, stated: Any) -> bool:
    total = sum(sum(parts.values()) for zones in stated.values() for parts in zones.values())
    return bool(abs(total - plan.welfare) <= 1 + 1e-9 * abs(total))


def _are_rejected_in_the_money(plan: Plan, stated: Any) -> bool:
    found = plan.found
    return set(stated) <= set(np.flatnonzero((found.ratios == 0) & (offers.margins(plan.reserves, found.prices) > 0)))


CHECKS: dict[str, Callable[[Plan, Any], bool]] = {
    "rounded_reserve_prices": _prices_are_rounded,
    "reserve_volumes": _volumes_are_right,
    "reserve_shortfall": lambda plan, stated: _agree(
        _table(stated, plan.session.periods, plan.reserves.limits.id), plan.values[plan.lacking]
    ),
    "reserve_allocations": _allocations_are_right,
    "reserve_flow_based": _margins_are_right,
    "reserve_surplus": _surplus_adds_up,
    "reserve_paradoxically_rejected": _are_rejected_in_the_money,
}
