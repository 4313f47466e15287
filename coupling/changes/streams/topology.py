"""Bring a stream into line with its changed network: zones, hubs, lines and flow-based regions."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np
from msgspec.structs import replace

from coupling.changes.apply import apply_operations
from coupling.changes.base import BaseOperation
from coupling.changes.streams.rewriting import Becomes, Placed, each_order, placed_in, rewrite, some
from coupling.continuous import events
from coupling.continuous.events import AuctionOrders, Event, Order, Stream
from coupling.continuous.market import Hub, MarketSetup
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import session_to_data
from coupling.session import Session


class TopologyOperation(BaseOperation, frozen=True):
    """A stream's network changes just as an auction's does, and its events follow."""

    changes_topology = True
    moves_orders: ClassVar[bool] = True

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        old = stream.market
        if (network := self.stream_network(old.network, seed)) is not old.network:
            market, random = _market(old, self, network), self.random(old.network, seed)
            rewritten = rewrite(stream, self.moves(stream, market, random), random)
            settled = _settling(old, market)
            kept = (each_order(each, settled) if isinstance(each, Placed) else each for each in rewritten.events)
            stream = Stream(market, list(filter(_still_holds(old, market, self), kept)))
        return with_changed_auctions(stream, old.network, self, seed) if self.moves_orders else stream

    def stream_network(self, network: Session, seed: int) -> Session:
        return apply_operations(network, [self], seed)

    def successors(self, zone: str) -> list[str]:
        """The zones that take over this one's gates and auctions."""
        return [zone]

    def moves(self, stream: Stream, market: MarketSetup, random: np.random.Generator) -> dict[int, Becomes]:
        """What becomes of the stream's orders, by position. `market` is the changed one."""
        return {}

    def fixed_lines(self, network: Session) -> set[str]:
        """Those whose capacity it sets."""
        return set()


def with_changed_auctions(stream: Stream, network: Session, operation: BaseOperation, seed: int) -> Stream:
    """The orders for an auction within the stream change as any auction's do. `network` is the one before."""

    def changed(event: AuctionOrders) -> AuctionOrders:
        session = session_from_data(session_to_data(network) | event.lists)
        data = session_to_data(apply_operations(session, [operation], seed))
        return replace(event, **{name: tuple(data.get(name, ())) for name in events.AUCTION_LISTS})

    if not stream.market.auctions:
        return stream
    return Stream(stream.market, [changed(each) if isinstance(each, AuctionOrders) else each for each in stream.events])


def moved(placed: Placed, zones: Sequence[str], to: Callable[[Order], dict[str, str]]) -> Placed:
    return each_order(placed, lambda order: replace(order, **to(order)) if order.zone in zones else order)


def moved_share(
    stream: Stream, zone: str, share: float, to: Callable[[Order], dict[str, str]], random: np.random.Generator
) -> dict[int, Becomes]:
    chosen = some(placed_in(stream, [zone]), share, random)
    return {position: Becomes([moved(placed, (zone,), to)]) for position, placed in chosen.items()}


def _market(old: MarketSetup, operation: TopologyOperation, network: Session) -> MarketSetup:
    """A new zone has the gates of its model, and a merged one those of the member with the shortest contracts."""
    longest_first = sorted(old.network.zones.id, key=lambda zone: -old.step(old.of_zone(zone)))
    rules = {heir: old.of_zone(zone) for zone in longest_first for heir in operation.successors(zone)}
    # A minimum stable flow belongs to the zone's own cables.
    rules = {zone: replace(each, min_stable_flow=old.of_zone(zone).min_stable_flow) for zone, each in rules.items()}
    auctions = []
    for auction in old.auctions:
        heirs = {heir for zone in auction.zones or () for heir in operation.successors(zone)}
        members = tuple(zone for zone in network.zones.id if zone in heirs)
        if members or auction.zones is None:
            auctions.append(replace(auction, zones=members or None))
    market = dataclasses.replace(old, network=network, zone_rules=rules, auctions=tuple(auctions))
    preferred = {nemo: shippers for nemo, shippers in old.preferred_shippers.items() if nemo in market.nemos}
    return dataclasses.replace(market, preferred_shippers=preferred)


def hub_for(order: Order, old: MarketSetup, hubs: list[Hub]) -> str:
    """Of these hubs, that of the order's NEMO if there is one."""
    was = old.hubs.get(order.hub or order.zone)
    return next((hub for hub in hubs if was and hub.nemo == was.nemo), hubs[0]).id


def _settling(old: MarketSetup, market: MarketSetup) -> Callable[[Order], Order]:
    of_zone = {zone: [hub for hub in market.hubs.values() if hub.zone == zone] for zone in market.network.zones.id}

    def settled(order: Order) -> Order:
        hub = market.hubs.get(order.hub or order.zone)
        return order if hub and hub.zone == order.zone else replace(order, hub=hub_for(order, old, of_zone[order.zone]))

    return settled


def _still_holds(old: MarketSetup, market: MarketSetup, operation: TopologyOperation) -> Callable[[Event], bool]:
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
    fixed = operation.fixed_lines(network)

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
