"""Couple zones by the flow-based constraints of a supplied table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Annotated

import numpy as np
from msgspec import structs

from coupling.changes.base import BaseOperation, Claim, Fault, Values, repeated_zones
from coupling.changes.fields import Label, TableHash
from coupling.changes.network.base import NetworkOperation, lines_between
from coupling.changes.network.flow_based import is_meshed
from coupling.changes.network.lines import without_lines
from coupling.changes.network.regions import take_rows, with_borders
from coupling.changes.reserves.carrying import carried
from coupling.changes.supplied.base import HEADING, TableOperation
from coupling.changes.supplied.days import Overlay
from coupling.changes.supplied.masking import Masked
from coupling.changes.supplied.packed import Summary
from coupling.changes.time_unit.joined_constraints import joined_region
from coupling.changes.wording import listed
from coupling.continuous import events
from coupling.continuous.events import Stream
from coupling.errors import InputError
from coupling.fields import Name
from coupling.session import NONE, Allocations, Region, Session
from coupling.tables import Bools, Ints


class SupplyFlowBased(TableOperation, NetworkOperation, frozen=True, kw_only=True, tag="supply_flow_based"):
    title, heading, position = "Flow-based constraints from a table", HEADING, 58
    explanation = (
        "They take the place of the lines between these zones, and of the constraints of a region that lies among "
        "them. A zone of the table that is not ticked has no position in the region."
    )
    field_order = ("table", "region")

    table: Annotated[TableHash, Label("Table of flow-based constraints", table="flow_based")]
    region: Annotated[Name, Label("Name of the region", "If the table has several regions, this chooses one.")]
    all_lines: Annotated[
        bool, Label("Replace every line between them", "Otherwise one with a loss, tariff, ramp or line set stays.")
    ] = False
    intuitive: Annotated[bool, Label("Intuitive: no power flows from a dearer to a cheaper zone")] = False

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
        return {"zones": summary.regions.get(_chosen(str(values.get("region")), summary), summary.zones)}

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

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        inside = np.isin(session.zones.id, self.zones)
        if inside.sum() < 2:
            return session
        old = self._replaced_regions(session, inside)
        lines, real = session.lines, inside & ~session.zones.virtual  # a virtual zone is nothing without its cable
        replaced = real[lines.from_zone] & real[lines.to_zone] & (self.all_lines | is_meshed(session))
        region = self._constraints(session, np.flatnonzero(inside))
        region = _with_what_stays(region, old, np.column_stack([lines.from_zone, lines.to_zone])[replaced])
        region = replace(region, intuitive=np.full(len(region.borders), self.intuitive))
        regions = (*(each for each in session.regions if each not in old), region)
        return carried(session, replace(without_lines(session, replaced), regions=regions), converts=True)

    def _replaced_regions(self, session: Session, inside: Bools) -> list[Region]:
        old = [each for each in session.regions if each.id == self.region or inside[each.zones].any()]
        for region in old:
            if left_out := [session.zones.id[zone] for zone in region.zones if not inside[zone]]:
                cause = f"the supplied constraints would replace those of the region {region.id}"
                raise InputError(f"{cause}, but leave out its zones {listed(left_out)}")
        return old

    def _constraints(self, session: Session, zones: Ints) -> Region:
        rows, overlay, place = self.laid_over(session)
        name = _chosen(self.region, self.summary)
        [given] = (each for each in rows.regions if each.id == name)
        columns = place[given.zones].tolist()
        ends = place[given.zones][given.lta.ends]
        lta = Allocations(np.searchsorted(zones, ends), overlay.means(given.lta.capacity))
        given = replace(given, id=self.region, zones=zones, ptdf=given.ptdf[:, list(map(columns.index, zones))])
        return replace(_in_time(given, overlay, session.periods), lta=lta.where((ends != NONE).all(axis=1)))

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
        lines, inside = after.lines, np.isin(after.zones.id, self.zones)
        staying = lines.where(inside[lines.from_zone] & inside[lines.to_zone]).id
        return super().preview_note(after) + f" These lines stay beside the region: {listed(staying)}." * bool(staying)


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


def _with_what_stays(region: Region, old: Sequence[Region], line_ends: Ints) -> Region:
    """A border for each line, and the old regions' borders. Their allocations stay, unless the table has its own."""
    places = [np.searchsorted(region.zones, each.zones) for each in old]
    borders = np.vstack(
        [
            *(place[each.borders] for place, each in zip(places, old, strict=True)),
            np.searchsorted(region.zones, line_ends),
        ]
    )
    lta = region.lta
    for place, each in () if len(lta) else zip(places, old, strict=True):
        lta = lta.join(replace(each.lta, ends=place[each.lta.ends]))
    return with_borders(replace(region, lta=lta), borders, np.zeros(len(borders), dtype=np.bool_))
