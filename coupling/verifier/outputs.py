"""Check the reports in a result file against its solution. A report that the file leaves out is not asked for."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from coupling.result import Solution
from coupling.session import Session
from coupling.verifier import network
from coupling.verifier.findings import MEGAWATT, PRICE, Violation

Check = Callable[[Session, Solution, Any], bool]


def check_outputs(session: Session, solution: Solution, data: dict[str, Any]) -> list[Violation]:
    found = []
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


def _surplus_adds_up(_: Session, solution: Solution, stated: Any) -> bool:
    return abs(sum(sum(parts.values()) for parts in stated.values()) - solution.welfare) <= 1 + 1e-9 * solution.welfare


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
    zones, positions = session.zones, network.region_positions(session, solution)
    unlimited = np.isinf(zones.net_position_min) & np.isinf(zones.net_position_max)
    unlimited &= (np.isinf(zones.ramp) & ~zones.decoupled)[:, None]
    for region, exchanges in network.with_exchanges(session, solution):
        shadow = np.array(stated["flow_based"][region.id], dtype=np.float64)
        slack = region.margin - network.loading(region, positions[region.zones], exchanges) > 10 * MEGAWATT
        if np.any((shadow < 0) | (slack & (shadow > PRICE))):
            return False
        hub_price = (solution.prices + solution.premiums)[region.zones].T.copy()
        np.add.at(hub_price, region.period, shadow[:, None] * region.ptdf)
        counted = unlimited[region.zones].T
        highest, lowest = (
            hub_price.max(axis=1, where=counted, initial=-np.inf),
            hub_price.min(axis=1, where=counted, initial=np.inf),
        )
        if not region.is_intuitive and np.any(highest > lowest + 10 * PRICE):
            return False
    return True


CHECKS: dict[str, Check] = {
    "rounded_prices": lambda session, found, stated: _is_rounded(
        session, stated, found.prices, session.zones.price_tick
    ),
    "rounded_net_positions": lambda session, found, stated: _is_rounded(
        session, stated, found.net_positions, session.zones.volume_tick
    ),
    "surplus": _surplus_adds_up,
    "scheduled_exchanges": _exchanges_balance,
    "shadow_prices": _shadow_prices_fit,
}
