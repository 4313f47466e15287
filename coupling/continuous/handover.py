"""The capacity that continuous trading has left, as a session for an intraday auction: Annex 2, 1.3(p)."""

from dataclasses import replace

import numpy as np

from coupling.continuous.capacity import Capacities
from coupling.continuous.constraints import NOISE
from coupling.continuous.graph import set_of
from coupling.continuous.market import Auction
from coupling.continuous.stable_flows import StableFlows
from coupling.session import Lines, LineSets, Region, Session, Zones


def auctioned_legs(auction: Auction, capacities: Capacities) -> int:
    zones = capacities.network.zones.id
    return capacities.graph.within(set_of(map(zones.index, auction.zones or zones)))


def capacity_left(auction: Auction, capacities: Capacities) -> Session:
    """A session of the whole day, without orders. Before the auction's first period its borders are closed."""
    network, auctioned, offered = capacities.network, auctioned_legs(auction, capacities), []
    for period, closures in enumerate(capacities.closures):
        legs = auctioned if period + 1 >= auction.first_period else 0
        for reason, closed in closures.items():
            if not isinstance(reason, Auction):
                legs &= ~closed
        offered.append(legs)
    units = capacities.market.network_in_units
    session = replace(
        network,
        zones=replace(_zones(capacities), mtu_minutes=units.zones.mtu_minutes),
        lines=replace(_lines(capacities, offered), mtu_minutes=units.lines.mtu_minutes),
        line_sets=_line_sets(capacities),
        regions=tuple(_region(capacities, number, offered) for number in range(len(network.regions))),
    )
    return _kept_stable(session, capacities.stable) if capacities.stable else session


def _kept_stable(session: Session, stable: StableFlows) -> Session:
    """An auction knows no minimum stable flow. So it may not start such a flow, nor bring one below its minimum."""
    zones, lines, sets = session.zones, session.lines, session.line_sets
    bounds = {
        "zone": (-zones.net_position_min, zones.net_position_max.copy()),
        "line": (lines.backward.copy(), lines.forward.copy()),
        "set": (sets.backward.copy(), sets.forward.copy()),
    }
    for each in stable.limits:
        levels = np.array([stable.level(each, period) for period in range(session.periods)])
        for way, bound in zip((-1, 1), bounds[each.kind], strict=True):
            spare = np.where(way * levels > each.minimum - NOISE, np.inf, np.maximum(-way * levels - each.minimum, 0))
            bound[each.number] = np.minimum(bound[each.number], spare)
    return replace(
        session,
        zones=replace(zones, net_position_min=0.0 - bounds["zone"][0], net_position_max=bounds["zone"][1]),
        lines=replace(lines, backward=bounds["line"][0], forward=bounds["line"][1]),
        line_sets=replace(sets, backward=bounds["set"][0], forward=bounds["set"][1]),
    )


def _zones(capacities: Capacities) -> Zones:
    """A session knows no earlier net positions, so a zone's ramp is cut by the steepest that it has used."""
    zones = capacities.network.zones
    level, used = np.zeros_like(zones.net_position_min), np.zeros(len(zones))
    for zone, corridor in capacities.of_zone.items():
        level[zone], used[zone] = corridor.level, max(abs(corridor.rise(period)) for period in capacities.periods)
    return replace(
        zones,
        net_position_min=np.minimum(zones.net_position_min - level, 0),
        net_position_max=np.maximum(zones.net_position_max - level, 0),
        ramp=np.maximum(zones.ramp - used, 0),
        previous_net_position=np.zeros(len(zones)),
    )


def _lines(capacities: Capacities, offered: list[int]) -> Lines:
    lines, sets, sent = capacities.network.lines, capacities.network.line_sets, capacities.sent()
    is_open = np.array([[legs >> 2 * line & 1 for legs in offered] for line in range(len(lines))]).reshape(sent.shape)
    nominated, previous = capacities.nominated + sent, lines.previous_flow[:, None]
    # A ramp that nominations already exceed counts as just used up, unless a set's ramp needs the true figures.
    rises, ramp = np.diff(nominated, axis=1, prepend=previous), lines.ramp[:, None]
    steep = (abs(rises) > ramp).any(axis=1) & ~sets.sign[np.isfinite(sets.ramp)].any(axis=0)
    nominated[steep] = (previous + rises.clip(-ramp, ramp).cumsum(axis=1))[steep]
    return replace(
        lines,
        forward=np.maximum(capacities.forward - sent, 0) * is_open,
        backward=np.maximum(capacities.backward + sent, 0) * is_open,
        nominated=nominated,
    )


def _line_sets(capacities: Capacities) -> LineSets:
    sets = capacities.network.line_sets
    level = sets.sign @ capacities.sent()
    return replace(sets, forward=np.maximum(sets.forward - level, 0), backward=np.maximum(sets.backward + level, 0))


def _region(capacities: Capacities, number: int, offered: list[int]) -> Region:
    """Two more constraints hold at zero the position of each zone whose hops are closed."""
    region, graph = capacities.network.regions[number], capacities.graph
    touching, each = [graph.touching(1 << zone) for zone in region.zones.tolist()], np.eye(len(region.zones))
    ram, ptdf = [], []
    for domain, legs in zip(capacities.domains[number], offered, strict=True):
        held = each[[not legs & domain.hops & own for own in touching]]
        ram.append(np.concatenate([np.maximum(domain.margin, 0), np.zeros(2 * len(held))]))
        ptdf.append(np.concatenate([domain.ptdf, held, -held]))
    return replace(
        region,
        period=np.repeat(capacities.periods, list(map(len, ram))),
        ram=np.concatenate(ram),
        ptdf=np.concatenate(ptdf),
        element=(),
        existing_positions=np.zeros_like(region.existing_positions),
    )
