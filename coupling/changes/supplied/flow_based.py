"""Couple zones by the flow-based constraints of a supplied table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Annotated, Self

import numpy as np
from msgspec import UNSET, UnsetType, structs

from coupling.changes.base import BaseOperation, Claim, Fault, Values, repeated_zones
from coupling.changes.fields import Label, TableHash
from coupling.changes.naming import FreshNames
from coupling.changes.network.base import NetworkOperation, lines_between
from coupling.changes.network.flow_based import is_meshed
from coupling.changes.network.landings import landing_zones
from coupling.changes.network.lines import without_lines
from coupling.changes.network.region_base import with_region
from coupling.changes.network.regions import take_rows, with_borders
from coupling.changes.network.virtual_zones import Landing, with_virtual_zones, with_ways_to_hosts
from coupling.changes.reserves.carrying import carried
from coupling.changes.supplied.base import HEADING, TableOperation
from coupling.changes.supplied.days import Overlay
from coupling.changes.supplied.hubs import ENDS, Hub, bidding_zones, hubs_among, with_lines_for
from coupling.changes.supplied.masking import Masked
from coupling.changes.supplied.members import Follower, followers_in, with_limits
from coupling.changes.supplied.packed import Summary
from coupling.changes.time_unit.joined_constraints import joined_region
from coupling.changes.wording import listed
from coupling.continuous import events
from coupling.continuous.events import Stream
from coupling.errors import InputError
from coupling.fields import Name
from coupling.files.columns import ints
from coupling.session import NONE, Allocations, Region, Session
from coupling.tables import Bools, Ints


class SupplyFlowBased(TableOperation, NetworkOperation, frozen=True, kw_only=True, tag="supply_flow_based"):
    title, heading, position = "Flow-based constraints from a table", HEADING, 58
    explanation = (
        "They take the place of the lines between these zones, and of the constraints of a region that has "
        "them. The table's virtual zones go with their bidding zones, and need no tick."
    )
    field_order = ("table", "region")

    table: Annotated[TableHash, Label("Table of flow-based constraints", table="flow_based")]
    region: Annotated[Name, Label("Name of the region", "If the table has several regions, this chooses one.")]
    all_lines: Annotated[
        bool, Label("Replace every line between them", "Otherwise one with a loss, tariff, ramp or line set stays.")
    ] = False
    intuitive: Annotated[bool, Label("Intuitive: no power flows from a dearer to a cheaper zone")] = False
    accepted: Annotated[bool | UnsetType, Label(hidden=True)] = UNSET  # only a baseline sets it

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        yield from super().faults(values)
        yield from repeated_zones(values)
        if len(values["zones"]) == 1:
            yield Fault("zones", "a region needs two zones or more")

    @classmethod
    def from_table(cls, values: Values, summary: Summary) -> Values:
        if values.get("zones"):
            return {}
        return {"zones": bidding_zones(summary.regions.get(_chosen(str(values.get("region")), summary), summary.zones))}

    def table_faults(self, summary: Summary) -> Iterator[Fault]:
        if _chosen(self.region, summary):
            yield from super().table_faults(summary)
        else:
            yield Fault("region", f"name one of the table's regions: {listed(list(summary.regions))}")

    def zones_in(self, summary: Summary) -> Sequence[str]:
        return summary.regions[_chosen(self.region, summary)]

    def __str__(self) -> str:
        kind = "intuitive flow-based" if self.intuitive else "flow-based"
        lines = ", in place of every line between them," * self.all_lines
        return f"Couple {listed(self.zones)} as the {kind} region {self.region}{lines} by {self.source}"

    def in_baseline(self) -> Self:
        return structs.replace(super().in_baseline(), accepted=True)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        if np.isin(session.zones.id, self.zones).sum() < 2:
            return session
        rows, overlay, _ = self.laid_over(session)
        [given] = (each for each in rows.regions if each.id == _chosen(self.region, self.summary))
        columns = {rows.zones.id[zone].casefold(): number for number, zone in enumerate(given.zones)}

        # For each zone of the session, the table's column.
        supplied = self._supplied(session)
        own = np.where(supplied, ints(columns.get(zone.casefold(), NONE) for zone in session.zones.id), NONE)
        old, followers = self._replaced_regions(session, supplied), followers_in(session, supplied)
        hubs = self._hubs(session, followers)
        session = with_lines_for(session, hubs)
        changed = self._coupled(session, supplied, old, hubs, _allocated(given, own, overlay))
        changed = with_virtual_zones(changed, _landings(changed, hubs))
        column = np.pad(own, (0, len(changed.zones) - len(own)), constant_values=NONE)
        column[[each.zone for each in followers]] = column[[each.leader for each in followers]]
        ends = np.array([changed.lines.from_zone, changed.lines.to_zone])
        for hub in hubs:
            column[ends[hub.line_ends(changed)]] = columns[hub.name.casefold()]
        column = np.where(column == NONE, column[landing_zones(changed)], column)

        region, laid = changed.regions[-1], _in_time(given, overlay, session.periods)
        ptdf = laid.ptdf[:, column[region.zones]]
        region = replace(region, period=laid.period, ram=laid.ram, ptdf=ptdf, element=laid.element)
        for follower in followers:
            region = with_limits(region, changed, follower)
        return with_ways_to_hosts(with_region(changed, region), region.id)

    def _supplied(self, session: Session) -> Bools:
        """A stored virtual zone may have its hub's name, and no border to show where it lies."""
        return np.isin(session.zones.id, [*self.zones, *(hub.name for hub in self._hubs(session, ()))])

    def _hubs(self, session: Session, followers: Sequence[Follower]) -> list[Hub]:
        """They go with their bidding zones."""
        chosen = {zone.casefold() for zone in self.zones if zone in session.zones.id}
        leaders = {session.zones.id[each.zone]: session.zones.id[each.leader] for each in followers}
        hubs = hubs_among(self.zones_in(self.summary))
        return [replace(hub, leaders=leaders) for hub in hubs if hub.host.casefold() in chosen]

    def _replaced_regions(self, session: Session, supplied: Bools) -> list[Region]:
        """A table for a small part of a region is a mistake, unless the region has grown since it was accepted."""
        old = [each for each in session.regions if supplied[each.zones].any()]
        for region in (each for each in session.regions if each in old or each.id == self.region):
            real = region.zones[~session.zones.virtual[region.zones]]
            if supplied[real].sum() <= (~supplied[real]).sum() and not self.accepted:
                left_out = listed([session.zones.id[zone] for zone in real[~supplied[real]]])
                cause = f"the supplied constraints would replace those of the region {region.id}"
                raise InputError(f"{cause}, but leave out half of its zones or more: {left_out}")
        return old

    def _coupled(
        self, session: Session, supplied: Bools, old: Sequence[Region], hubs: Sequence[Hub], lta: Allocations
    ) -> Session:
        """With the new region last, and no constraint in it yet. The ends of `lta` are zones of the session."""
        lines, virtual = session.lines, session.zones.virtual
        ends = np.column_stack([lines.from_zone, lines.to_zone])
        absorbed = (supplied & ~virtual)[ends].all(axis=1) & (self.all_lines | is_meshed(session))
        members = np.unique(np.concatenate([np.flatnonzero(supplied), *(each.zones for each in old)]))
        zones = members[virtual[members].argsort(kind="stable")]  # so that no virtual zone is given a second border
        place = np.full(len(session.zones), NONE)
        place[zones] = np.arange(len(zones))
        for each in () if len(lta) else old:
            lta = lta.join(replace(each.lta, ends=each.zones[each.lta.ends]))
        others = tuple(each for each in session.regions if each not in old)
        region = Region(
            id=FreshNames(each.id for each in others).like(self.region),
            zones=zones,
            period=ints(()),
            ram=np.zeros(0),
            ptdf=np.zeros((0, len(zones))),
            element=(),
            existing_positions=np.zeros((len(zones), session.periods)),
            zero_balanced=True,
            borders=place[np.vstack([*(each.zones[each.borders] for each in old), ends[absorbed]])],
            intuitive=np.zeros(0, dtype=np.bool_),
            lta=replace(lta, ends=place[lta.ends]),
        )
        region = with_borders(region, region.borders, np.zeros(len(region.borders), dtype=np.bool_))
        region = replace(region, intuitive=self.intuitive & ~virtual[zones[region.borders]].any(axis=1))
        for hub in hubs:  # a virtual zone is nothing without its line
            absorbed &= ~hub.line_ends(session).any(axis=0)
        return carried(session, replace(without_lines(session, absorbed), regions=(*others, region)), converts=True)

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        """The stored updates were of the constraints that are replaced."""
        changed = super().on_stream(stream, seed)
        if changed is stream:
            return stream
        kept = (each for each in changed.events if not isinstance(each, events.FlowBased) or each.region != self.region)
        return Stream(changed.market, list(kept))

    def for_preview(self) -> BaseOperation:
        return MaskedFlowBased(**structs.asdict(self))

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", "the flow-based region of a zone", self.zones, self.region)
        model = f"{self.source}, {'intuitive' if self.intuitive else 'plain'}"
        yield Claim("sets", f"the model of the region {self.region}", value=model)
        yield from (Claim("replaces", lines_between(*pair)) for pair in combinations(self.zones, 2))

    def added_products(self) -> set[str]:
        return {"flow_based_rows"}

    def removes_line(self, name: str, start: str, end: str, meshed: bool) -> bool:
        return (meshed or self.all_lines) and {start, end} <= set(self.zones)

    def preview_note(self, after: Session) -> str:
        ids, lines, supplied = after.zones.id, after.lines, np.isin(after.zones.id, self.zones)
        followers = followers_in(after, self._supplied(after))
        found = {
            "These lines stay beside the region": lines.where(supplied[lines.from_zone] & supplied[lines.to_zone]).id,
            "These zones are not in the table, and take the factors of a zone like them": [
                ids[each.zone] for each in followers
            ],
            "These virtual zones of the table have no line on this day": [
                hub.name for hub in self._hubs(after, followers) if not hub.line_ends(after).any()
            ],
        }
        notes = (f" {what}: {listed(names)}." for what, names in found.items() if names)
        return super().preview_note(after) + "".join(notes)


class MaskedFlowBased(Masked, SupplyFlowBased, frozen=True, kw_only=True, tag="supply_flow_based"):
    pass


def _chosen(name: str, summary: Summary) -> str:
    """The table's only region, or the one of that name. Empty if there is neither."""
    names = list(summary.regions)
    return next((each for each in names if not names[1:] or each.casefold() == name.casefold()), "")


def _in_time(region: Region, overlay: Overlay, periods: int) -> Region:
    """Shorter periods are joined as they are when the time unit is lengthened."""
    step = min(overlay.per_period, overlay.per_table_period)
    slot, row = np.nonzero(overlay.table_periods[::step, None] == region.period)
    parts = overlay.per_period // step
    laid = replace(
        take_rows(region, row),
        period=slot,
        existing_positions=np.zeros((len(region.zones), periods * parts)),
        lta=Allocations.none(periods * parts),
    )
    return joined_region(laid, parts) if parts > 1 else laid


def _allocated(given: Region, column: Ints, overlay: Overlay) -> Allocations:
    """The table's allocations, between zones of the session."""
    zone = np.full(len(given.zones), NONE)
    zone[column[column != NONE]] = np.flatnonzero(column != NONE)
    ends = zone[given.lta.ends]
    return Allocations(ends, overlay.means(given.lta.capacity)).where((ends != NONE).all(axis=1))


def _landings(session: Session, hubs: Sequence[Hub]) -> list[Landing]:
    """The hubs' ends of lines that have no virtual zone yet."""
    region, ends, nothing = session.regions[-1], (session.lines.from_zone, session.lines.to_zone), np.zeros(0)
    found = []
    for end, line in sorted(
        {(end, line) for hub in hubs for end, line in np.argwhere(hub.line_ends(session)).tolist()}
    ):
        if not session.zones.virtual[zone := ends[end][line]]:
            host = region.zones.tolist().index(zone)
            found.append(Landing(line, ENDS[end], region.id, host, host, (nothing, nothing)))
    return found
