"""Advanced hybrid coupling: borders and cables that a flow-based region sees through virtual zones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from msgspec import field, structs

from coupling.changes.base import BaseOperation, Claim
from coupling.changes.counts import Usage
from coupling.changes.fields import Label
from coupling.changes.network.base import lines_between
from coupling.changes.network.landings import landing_zones
from coupling.changes.network.lines import AddLine
from coupling.changes.network.region_base import RegionOperation
from coupling.changes.network.virtual_zones import Landing, landings_of, with_virtual_zones
from coupling.changes.reserves.carrying import carried
from coupling.continuous import events
from coupling.continuous.events import Event, Stream
from coupling.fields import Name
from coupling.session import Session

BOTH_EMPTY = "Leave both zones empty for all the region's outer borders."
ONE_EMPTY = "Leave it empty for all the first zone's outer borders. For a cable inside the region, name both."


class CoupleHybrid(RegionOperation, frozen=True, kw_only=True, tag="couple_hybrid"):
    title, position = "Couple borders through virtual zones", 73
    explanation = (
        "This is advanced hybrid coupling. Each line gets a virtual zone where it enters the region, with made-up "
        "factors near those of its bidding zone. The margins get back what they had to keep free for the line."
    )
    field_order = ("from_zone", "to_zone")

    from_zone: Annotated[Name | None, Label("Border from zone", BOTH_EMPTY, offers="zones")] = field(
        name="from", default=None
    )
    to_zone: Annotated[Name | None, Label("To zone", ONE_EMPTY, offers="zones")] = field(name="to", default=None)

    def __str__(self) -> str:
        named = [zone for zone, _ in self.named_zones()]
        borders = ("every outer border", "the outer borders of {}", "the lines between {} and {}")[len(named)]
        return f"Couple {borders.format(*named)} to the flow-based region {self.region} through virtual zones"

    def couples(self, start: str, end: str, members: Sequence[str]) -> bool:
        """Whether it acts on a line between these zones. One inside the region must be named by both."""
        named, inside = {zone for zone, _ in self.named_zones()}, (start in members) + (end in members)
        return named <= {start, end} and (inside == 1 or inside == len(named) == 2)

    def landings(self, session: Session, random: np.random.Generator) -> list[Landing]:
        if (region := self.region_in(session)) is None:
            return []
        names, lines = np.array(self.zone_names(session)), session.lines
        members, ends = names[region.zones].tolist(), zip(names[lines.from_zone], names[lines.to_zone], strict=True)
        return landings_of(session, region, np.array([self.couples(*each, members) for each in ends]), random)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return with_virtual_zones(session, self.landings(session, random))

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        network = stream.market.network
        return _coupled(stream, self.landings(network, self.random(network, seed)))

    def claims(self) -> Iterator[Claim]:
        if self.from_zone and self.to_zone:
            yield Claim("needs", lines_between(self.from_zone, self.to_zone))

    def sets_line_within(self, zones: set[str]) -> bool:
        return True

    def why_untested_in(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if any(each.changes_topology for each in earlier):
            return None
        for usage in usages:
            members = usage.regions[self.region]
            real = set(members).difference(usage.landings)
            for _, *ends, _ in usage.lines:
                start, end = map(self.known_as(usage.landings), ends)
                if real.intersection(ends) and self.couples(start, end, members):
                    return None
        return "no such line enters the region without a virtual zone"


class AddCable(AddLine, frozen=True, kw_only=True, tag="add_cable"):
    title, heading, position = "Add a cable with virtual zones", RegionOperation.heading, 74
    explanation = (
        "The cable may lie inside a flow-based region, as ALEGrO does, or lead into one. Each end in a region gets a "
        "virtual zone, with made-up factors near those of its bidding zone. The margins stay as they are."
    )

    def __str__(self) -> str:
        return f"{super().__str__().replace('a line', 'a cable', 1)}, with a virtual zone at each flow-based end"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        added = carried(session, self.added_to(session))
        return with_virtual_zones(added, _new_landings(session, added, random))

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        network = stream.market.network
        added, random = self.added_to(network), self.random(network, seed)
        stream = stream if added is network else Stream(replace(stream.market, network=added), stream.events)
        return _coupled(stream, _new_landings(network, added, random))


def _new_landings(before: Session, after: Session, random: np.random.Generator) -> list[Landing]:
    is_new = np.arange(len(after.lines)) >= len(before.lines)
    return [each for region in after.regions for each in landings_of(after, region, is_new, random, is_new=True)]


def _coupled(stream: Stream, landings: list[Landing]) -> Stream:
    """No order moves. Updates of the constraints gain the virtual zones, and so do their hosts' regional auctions."""
    if not landings:
        return stream
    old, network = stream.market, with_virtual_zones(stream.market.network, landings)
    ids, first = network.zones.id, len(old.network.zones)
    hosts = {zone: ids[host] for zone, host in zip(ids[first:], landing_zones(network)[first:], strict=True)}
    auctions = tuple(
        structs.replace(
            each, zones=each.zones and (*each.zones, *(zone for zone in hosts if hosts[zone] in each.zones))
        )
        for each in old.auctions
    )
    moved = {landing.line for landing in landings}

    def following(event: Event) -> Iterator[Event]:
        match event:
            case events.FlowBased() if event.ram:
                ptdf, ram = np.array(event.ptdf), np.array(event.ram)
                for landing in (each for each in landings if each.region == event.region):
                    factors, ram = landing.constraints(ptdf, ram, event.period - 1)
                    ptdf = np.column_stack([ptdf, factors])
                yield structs.replace(event, ram=tuple(ram.tolist()), ptdf=tuple(map(tuple, ptdf.tolist())))
            case events.Halt(border=(start, end)) | events.Resume(border=(start, end)) if moved.intersection(
                lines := old.lines_between(start, end)
            ):
                yield from (structs.replace(event, border=None, line=network.lines.id[line]) for line in lines)
            case _:
                yield event

    market = replace(old, network=network, auctions=auctions)
    return Stream(market, [new for event in stream.events for new in following(event)])
