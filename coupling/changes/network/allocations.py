"""Include long-term allocations in a flow-based region's domain, or end their inclusion."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from msgspec import field

from coupling.changes.base import BaseOperation, Claim
from coupling.changes.counts import Usage
from coupling.changes.fields import Label
from coupling.changes.network.region_base import RegionOperation, with_region
from coupling.changes.network.regions import with_allocations
from coupling.changes.wording import megawatts
from coupling.continuous.events import Stream
from coupling.fields import Name, Volume
from coupling.session import Allocations, Session

SUBJECT = "long-term allocations"
ANY_ZONE = "Leave it empty for every zone of the region."


class AllocationOperation(RegionOperation, frozen=True, kw_only=True):
    in_continuous_trading = False  # its domains hold only what the auctions have left

    @property
    def subject(self) -> str:
        return f"the {SUBJECT} of {self.region}"

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        return stream


class IncludeAllocations(AllocationOperation, frozen=True, kw_only=True, tag="include_allocations"):
    title, position = "Include long-term allocations", 71
    explanation = (
        "The region's domain grows until it holds every use of these rights. They take the place of any that the same "
        "borders have in the same direction."
    )

    capacity: Annotated[Volume, Label("Allocated on each border and direction (MW)")]
    from_zone: Annotated[Name | None, Label("From zone", ANY_ZONE, offers="zones")] = field(name="from", default=None)
    to_zone: Annotated[Name | None, Label("To zone", ANY_ZONE, offers="zones")] = field(name="to", default=None)

    def __str__(self) -> str:
        return f"Include {SUBJECT} of {megawatts(self.capacity)} {self.words} in the region {self.region}"

    @property
    def words(self) -> str:
        if not (self.from_zone or self.to_zone):
            return "each way on every border"
        return f"from {self.from_zone or 'each neighbour'} to {self.to_zone or 'each neighbour'}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        if (region := self.region_in(session)) is None:
            return session
        names = np.array(session.zones.id)[region.zones]
        may_start, may_end = (np.isin(names, zone or names) for zone in (self.from_zone, self.to_zone))
        # Two zones that are both named need no border: a cable with virtual zones may be all that joins them.
        chosen = np.full((len(names), len(names)), bool(self.from_zone and self.to_zone))
        chosen[*region.borders.T] = chosen[*region.borders.T[::-1]] = True
        chosen &= may_start[:, None] & may_end
        if not chosen.any():
            return session
        others = replace(region, lta=region.lta.where(~chosen[*region.lta.ends.T]))
        capacity = np.full((chosen.sum(), session.periods), float(self.capacity))
        return with_region(session, with_allocations(others, np.argwhere(chosen), capacity))

    def claims(self) -> Iterator[Claim]:
        yield Claim("adds to", self.subject)
        yield Claim("sets", f"{self.subject} {self.words}", value=megawatts(self.capacity))

    def why_untested_in(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        named = {zone for zone, _ in self.named_zones()}
        found = any(named <= set(usage.regions[self.region]) for usage in usages)
        return None if found else f"{' or '.join(sorted(named))} lies outside that region"


class RemoveAllocations(AllocationOperation, frozen=True, kw_only=True, tag="remove_allocations"):
    title, position = "End the inclusion of long-term allocations", 72
    explanation = "Only the flow-based constraints then say what can be traded."

    def __str__(self) -> str:
        return f"End the inclusion of {SUBJECT} in the region {self.region}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        region = self.region_in(session)
        return with_region(session, replace(region, lta=Allocations.none(session.periods))) if region else session

    def claims(self) -> Iterator[Claim]:
        yield Claim("removes", self.subject)

    def why_untested_in(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        has_some = any(usage.allocations.get(self.region) for usage in usages)
        for each in earlier:
            if isinstance(each, AllocationOperation) and each.region == self.region:
                has_some = isinstance(each, IncludeAllocations)
        return None if has_some else f"that region has no {SUBJECT} by then"
