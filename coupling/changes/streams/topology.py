"""Bring a stream into line with its changed network: zones, hubs, lines and flow-based regions."""

import dataclasses
from collections.abc import Callable

import numpy as np
from msgspec.structs import replace

from coupling.changes import specification as op
from coupling.changes.lines import named
from coupling.changes.streams.rewriting import (
    Becomes,
    Placed,
    each_order,
    multiplied,
    orders_in,
    placed_in,
    rewrite,
    some,
)
from coupling.continuous import events
from coupling.continuous.events import Event, Order, Stream
from coupling.continuous.market import CENTS, LOTS, Hub, Market
from coupling.session import Session

Topology = op.ZoneOperation | op.HubOperation | op.NetworkOperation


def change_topology(stream: Stream, operation: Topology, network: Session, random: np.random.Generator) -> Stream:
    """`network` is the stream's own, as the operation leaves it."""
    old = stream.market
    if network is old.network:
        return stream
    market = _market(old, operation, network)
    moved = rewrite(stream, _moves(stream, operation, market, random), random)
    still_holds, settled = _still_holds(old, market, operation), _settling(old, market)
    kept = (each_order(each, settled) if isinstance(each, Placed) else each for each in moved.events)
    return Stream(market, list(filter(still_holds, kept)))


def _successors(operation: Topology, zone: str) -> list[str]:
    match operation:
        case op.MergeZones() if zone in operation.zones:
            return [operation.into]
        case op.SplitZone(zone=model) | op.AddZone(like=model) if zone == model:
            return [zone, operation.new_zone]
    return [zone]


def _market(old: Market, operation: Topology, network: Session) -> Market:
    """A new zone has the gates of its model, and a merged one those of the member with the shortest contracts."""
    longest_first = sorted(old.network.zones.id, key=lambda zone: -old.step(old.of_zone(zone)))
    rules = {heir: old.of_zone(zone) for zone in longest_first for heir in _successors(operation, zone)}
    if isinstance(operation, op.MergeZones):  # the members' orders must all keep to its ticks
        zones, merged = network.zones, np.isin(network.zones.id, operation.into)
        price, volume = np.where(merged, 1 / CENTS, zones.price_tick), np.where(merged, 1 / LOTS, zones.volume_tick)
        network = dataclasses.replace(network, zones=dataclasses.replace(zones, price_tick=price, volume_tick=volume))
    auctions = []
    for auction in old.auctions:
        heirs = {heir for zone in auction.zones or () for heir in _successors(operation, zone)}
        members = tuple(zone for zone in network.zones.id if zone in heirs)
        if members or auction.zones is None:
            auctions.append(replace(auction, zones=members or None))
    return dataclasses.replace(old, network=network, zone_rules=rules, auctions=tuple(auctions))


def _moves(stream: Stream, operation: Topology, market: Market, random: np.random.Generator) -> dict[int, Becomes]:
    def moved(placed: Placed, zones: tuple[str, ...], to: Callable[[Order], dict[str, str]]) -> Placed:
        return each_order(placed, lambda order: replace(order, **to(order)) if order.zone in zones else order)

    def share_of(zone: str, share: float, to: Callable[[Order], dict[str, str]]) -> dict[int, Becomes]:
        chosen = some(placed_in(stream, [zone]), share, random)
        return {position: Becomes([moved(placed, (zone,), to)]) for position, placed in chosen.items()}

    new_hubs = [hub for name, hub in market.hubs.items() if name not in stream.market.hubs]
    match operation:
        case op.AddZone(new_zone=new):
            models = placed_in(stream, [operation.like])
            copies = {at: moved(placed, (operation.like,), lambda _: {"zone": new}) for at, placed in models.items()}
            counts = multiplied(models, operation.size, random)
            return {at: Becomes([models[at]], [copies[at]] * count) for at, count in counts if count}
        case op.SplitZone(new_zone=new):
            return share_of(operation.zone, operation.share, lambda _: {"zone": new})
        case op.MergeZones(into=new):
            return {
                position: Becomes([moved(placed, operation.zones, lambda _: {"zone": new})])
                for position, placed in placed_in(stream, None).items()
            }
        case op.RemoveZone(zone=gone):
            placed = placed_in(stream, None)
            return {at: Becomes() for at in placed if any(order.zone == gone for order in orders_in(placed[at]))}
        case op.AddHub(hub=new) if new_hubs:
            return share_of(operation.zone, operation.share, lambda _: {"hub": new})
        case op.AddArea() if in_area := [hub for hub in new_hubs if hub.area == operation.area]:
            return share_of(
                operation.zone, operation.share, lambda order: {"hub": _akin(order, stream.market, in_area)}
            )
    return {}


def _akin(order: Order, old: Market, hubs: list[Hub]) -> str:
    """Of these hubs, that of the order's NEMO if there is one."""
    was = old.hubs.get(order.hub or order.zone)
    return next((hub for hub in hubs if was and hub.nemo == was.nemo), hubs[0]).id


def _settling(old: Market, market: Market) -> Callable[[Order], Order]:
    of_zone = {zone: [hub for hub in market.hubs.values() if hub.zone == zone] for zone in market.network.zones.id}

    def settled(order: Order) -> Order:
        hub = market.hubs.get(order.hub or order.zone)
        return order if hub and hub.zone == order.zone else replace(order, hub=_akin(order, old, of_zone[order.zone]))

    return settled


def _still_holds(old: Market, market: Market, operation: Topology) -> Callable[[Event], bool]:
    """Operators' events go with what they name, and updates do not undo a capacity that the change has set."""
    network, hubs = market.network, market.hubs.values()
    known = {
        "line": set(network.lines.id),
        "zone": set(network.zones.id),
        "region": {region.id for region in network.regions},
        "area": {hub.area for hub in hubs},
        "nemo": {hub.nemo for hub in hubs},
        "auction": {auction.id for auction in market.auctions},
    }
    members, members_before = _members(network), _members(old.network)
    fixed = set()
    if isinstance(operation, op.ChangeLine) and (operation.forward, operation.backward) != (None, None):
        fixed = {network.lines.id[line] for line in np.flatnonzero(named(network, operation))}

    def holds(event: Event) -> bool:
        if isinstance(event, Placed | events.Cancel | events.Modify):
            return True
        if any(getattr(event, kind, None) not in (None, *names) for kind, names in known.items()):
            return False
        match event:
            case events.Capacity():
                return event.line not in fixed
            case events.FlowBased():
                return members[event.region] == members_before[event.region]
            case events.Halt(border=(start, end)) | events.Resume(border=(start, end)):
                return bool(market.lines_between(start, end))
        return True

    return holds


def _members(network: Session) -> dict[str, list[str]]:
    return {region.id: [network.zones.id[zone] for zone in region.zones] for region in network.regions}
