"""Flows and net positions keep to the network's limits."""

from collections.abc import Iterator

import numpy as np

from coupling.decoupling import closed_lines
from coupling.result import Solution
from coupling.session import Region, Session
from coupling.tables import Floats
from coupling.verifier import allocations
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first


def check(session: Session, solution: Solution) -> list[Violation]:
    zones, lines, sets = session.zones, session.lines, session.line_sets
    flows, positions, in_region = solution.flows, solution.net_positions, flow_based_positions(session, solution)
    outside = np.ones((len(zones), 1), dtype=np.bool_)
    for region in session.regions:
        outside[region.zones] = False
    set_flows, changes = sets.sign @ flows, flow_changes(session, solution)
    checks = (
        ("balance", abs(in_region) * outside, "zone", zones.id),
        ("decoupling", abs(flows) * closed_lines(session)[:, None], "line", lines.id),
        ("decoupling", abs(positions) * zones.decoupled[:, None], "zone", zones.id),
        ("capacity", np.maximum(flows - lines.forward, -flows - lines.backward), "line", lines.id),
        ("ramp", abs(changes) - lines.ramp[:, None], "line", lines.id),
        ("cumulative capacity", np.maximum(set_flows - sets.forward, -set_flows - sets.backward), "line set", sets.id),
        ("ramp of a line set", abs(sets.sign @ changes) - sets.ramp[:, None], "line set", sets.id),
        ("net position limit", positions - zones.net_position_max, "zone", zones.id),
        ("net position limit", zones.net_position_min - positions, "zone", zones.id),
        ("net position ramp", abs(position_changes(session, solution)) - zones.ramp[:, None], "zone", zones.id),
    )
    found = [each for rule, excess, kind, ids in checks for each in first(rule, excess > MEGAWATT, kind, ids)]
    for region, exchanges in with_exchanges(session, solution):
        own, name = in_region[region.zones], f"region {region.id}"
        found += first("balance", abs(own.sum(axis=0, keepdims=True)) > MEGAWATT, "region", [region.id])
        overloaded = loading(region, own, exchanges) > allocations.margin(session, solution, region) + MEGAWATT
        found += first("flow-based constraint", overloaded, f"{name}, constraint", range(len(region.ram)))
        if region.is_intuitive:
            found += _check_exchanges(session, solution, region, own, exchanges)
    return found + allocations.check(session, solution)


def tariffs(session: Session, solution: Solution) -> float:
    return session.hours * float(np.sum(session.lines.tariff[:, None] * abs(solution.flows)))


def each_way(flows: Floats) -> Floats:
    return np.stack([flows.clip(min=0), (-flows).clip(min=0)])


def region_positions(session: Session, solution: Solution) -> Floats:
    """What is left of each net position once the lines have carried their part."""
    lines, rest = session.lines, solution.net_positions.copy()
    (forward, backward), arriving = each_way(solution.flows), 1 - lines.loss[:, None]
    np.subtract.at(rest, lines.from_zone, forward - arriving * backward)
    np.subtract.at(rest, lines.to_zone, backward - arriving * forward)
    return rest


def flow_based_positions(session: Session, solution: Solution) -> Floats:
    """What is left once the long-term allocations have carried theirs too."""
    rest = region_positions(session, solution)
    for region, _, exchanges in allocations.in_use(session, solution):
        rest[region.zones] -= allocations.exports(region) @ exchanges
    return rest


def flow_changes(session: Session, solution: Solution) -> Floats:
    return np.diff(solution.flows + session.lines.nominated, axis=1, prepend=session.lines.previous_flow[:, None])


def position_changes(session: Session, solution: Solution) -> Floats:
    return np.diff(solution.net_positions, axis=1, prepend=session.zones.previous_net_position[:, None])


def with_exchanges(session: Session, solution: Solution) -> Iterator[tuple[Region, Floats]]:
    rest = solution.exchanges
    for region in session.regions:
        own, rest = np.split(rest, [len(region.borders) * region.is_intuitive])
        yield region, own


def exchange_factors(region: Region) -> Floats:
    """What a MW adds to each constraint, forward on each border and then backward. An intuitive one never relieves."""
    start, end = np.concatenate([region.borders, region.borders[:, ::-1]]).T
    factors = region.ptdf.take(start, axis=1) - region.ptdf.take(end, axis=1)
    return np.maximum(factors, np.tile(np.where(region.intuitive, 0, -np.inf), 2), out=factors)


def loading(region: Region, positions: Floats, exchanges: Floats) -> Floats:
    if region.is_intuitive:
        used = np.flatnonzero(exchanges.any(axis=1))
        start, end = region.borders[used].T
        added = (region.ptdf[:, start] - region.ptdf[:, end]) * exchanges[used].T[region.period]
        return np.maximum(added, np.where(region.intuitive[used], 0, -np.inf)).sum(axis=1)
    return np.einsum("cz,zc->c", region.ptdf, positions[:, region.period])


def beyond_exchanges(region: Region, positions: Floats, exchanges: Floats) -> Floats:
    """The part of an intuitive region's positions that its exchanges do not make up."""
    rest = positions.copy()
    np.subtract.at(rest, region.borders[:, 0], exchanges)
    np.add.at(rest, region.borders[:, 1], exchanges)
    return rest


def _check_exchanges(
    session: Session, solution: Solution, region: Region, positions: Floats, exchanges: Floats
) -> list[Violation]:
    zones, unexplained = session.zones, beyond_exchanges(region, positions, exchanges)
    start, end = region.zones[region.borders].T
    prices, used = solution.prices + solution.premiums, abs(exchanges) > MEGAWATT
    # A limit on a zone's net position comes first: it can force an exchange against the prices. So can a longer unit.
    limited = np.isfinite(zones.net_position_min) | np.isfinite(zones.net_position_max)
    limited |= (np.isfinite(zones.ramp) | (session.zone_units > 1))[:, None]
    uphill = used & (np.sign(exchanges) * (prices[end] - prices[start]) < -2 * PRICE) & ~limited[start] & ~limited[end]
    names = [f"{zones.id[one]}-{zones.id[other]}" for one, other in zip(start, end, strict=True)]
    return [
        *first("exchanges", abs(unexplained) > MEGAWATT, "zone", [zones.id[zone] for zone in region.zones]),
        *first("decoupling", used & (zones.decoupled[start] | zones.decoupled[end])[:, None], "border", names),
        *first("intuitive exchange", uphill & region.intuitive[:, None], "border", names),
    ]
