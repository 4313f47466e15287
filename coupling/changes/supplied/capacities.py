"""Set lines' capacities, or add lines, from a supplied table."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from msgspec import structs

from coupling.changes.base import BaseOperation, Claim, Fault, Values
from coupling.changes.fields import Label, TableHash
from coupling.changes.naming import fresh_names
from coupling.changes.network.base import NetworkOperation, lines_between
from coupling.changes.network.landings import landing_zones
from coupling.changes.network.lines import AddLine
from coupling.changes.supplied.base import HEADING, TableOperation
from coupling.changes.supplied.masking import Masked
from coupling.changes.supplied.packed import Summary
from coupling.changes.wording import listed
from coupling.files.unit_checks import check_units
from coupling.session import NONE, Lines, Session


class SupplyCapacities(TableOperation, NetworkOperation, frozen=True, kw_only=True, tag="supply_capacities"):
    title, heading, position = "Capacities from a table", HEADING, 59
    explanation = (
        "Each line of the table sets the capacities of the stored lines between its zones, or is added if there are "
        "none. One with a name sets the line of that name, or is added. Other lines stay as they are."
    )
    field_order = ("table",)

    table: Annotated[TableHash, Label("Table of capacities", table="capacities")]
    borders: Annotated[tuple[tuple[str, str], ...], Label(hidden=True)] = ()  # of the table, for conflicts

    @classmethod
    def from_table(cls, values: Values, summary: Summary) -> Values:
        zones = {zone.casefold(): zone for zone in values.get("zones") or summary.zones}
        pairs = ([zones.get(end.casefold()) for end in border] for border in summary.borders)
        return {"zones": tuple(zones.values()), "borders": tuple(tuple(pair) for pair in pairs if all(pair))}

    def table_faults(self, summary: Summary) -> Iterator[Fault]:
        yield from super().table_faults(summary)
        if not (borders := self.from_table({"zones": self.zones}, summary)["borders"]):
            yield Fault("zones", "the table has no line with both ends among these zones")
        elif borders != self.borders:
            yield Fault(None, "'borders' must be those of the table; leave the field out")

    def __str__(self) -> str:
        return f"Take the capacities between {listed(self.zones)} from {self.source}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        if not any(set(border) <= set(session.zones.id) for border in self.borders):
            return session
        given = self._lines(session)
        for number in range(len(given)):
            if not (stored := self._stored_lines(session, given, number)) and self._is_added(session, given, number):
                stored, session = [len(session.lines)], _with_line(session, given, number)
            for line, share in zip(stored, _shares(session.lines, stored), strict=True):
                session = replace(session, lines=self._with_values(session, line, share, given, number))
        check_units(session)
        return session

    def _lines(self, session: Session) -> Lines:
        """The table's, in the session's zones and periods."""
        rows, overlay, place = self.laid_over(session)
        given = replace(
            rows.lines,
            from_zone=place[rows.lines.from_zone],
            to_zone=place[rows.lines.to_zone],
            forward=overlay.means(rows.lines.forward),
            backward=overlay.means(rows.lines.backward),
        )
        given = replace(given, backward=np.maximum(given.backward, 0.0 - given.forward))  # against rounding
        return given.where((given.from_zone != NONE) & (given.to_zone != NONE))

    def _stored_lines(self, session: Session, given: Lines, number: int) -> list[int]:
        """A line that ends in a virtual zone is known by its bidding zones too."""
        lines, name, ends = session.lines, given.id[number], {given.from_zone[number], given.to_zone[number]}
        landing = landing_zones(session)
        landing[list(ends)] = list(ends)
        between = [at for at in range(len(lines)) if {landing[lines.from_zone[at]], landing[lines.to_zone[at]]} == ends]
        if name in self.summary.stated["line"]:
            return [line for line in between if lines.id[line].casefold() == name.casefold()]
        return between

    def _is_added(self, session: Session, given: Lines, number: int) -> bool:
        """A border within a flow-based region has no capacity. A new cable there has a name."""
        ends = [given.from_zone[number], given.to_zone[number]]
        within = any(np.isin(ends, region.zones).all() for region in session.regions)
        return not within or given.id[number] in self.summary.stated["line"]

    def _with_values(self, session: Session, line: int, share: float, given: Lines, number: int) -> Lines:
        lines = session.lines
        values = {name: getattr(lines, name).copy() for name in ("forward", "backward", "loss", "tariff")}
        there, back, start = share * given.forward[number], share * given.backward[number], lines.from_zone[line]
        along = given.from_zone[number] in (start, landing_zones(session)[start]) and start != given.to_zone[number]
        values["forward"][line], values["backward"][line] = (there, back) if along else (back, there)
        for name in ("loss", "tariff"):
            if given.id[number] in self.summary.stated[name]:
                values[name][line] = getattr(given, name)[number]
        # The day before ran under the new capacities too, or the first period could not keep to a ramp.
        low, high = np.array([-values["backward"][line, 0], values["forward"][line, 0]]) + lines.nominated[line, 0]
        previous = lines.previous_flow.copy()
        previous[line] = previous[line].clip(low, high)
        return replace(lines, **values, previous_flow=previous)

    def fixed_lines(self, network: Session) -> set[str]:
        given = self._lines(network)
        return {
            network.lines.id[at] for number in range(len(given)) for at in self._stored_lines(network, given, number)
        }

    def preview_note(self, after: Session) -> str:
        given = self._lines(after)
        passed = listed([name for number, name in enumerate(given.id) if not self._stored_lines(after, given, number)])
        note = f" These borders lie within a flow-based region, and are passed over: {passed}."
        return super().preview_note(after) + note * bool(passed)

    def sets_line_within(self, zones: set[str]) -> bool:
        return any(set(border) <= zones for border in self.borders)

    def for_preview(self) -> BaseOperation:
        return MaskedCapacities(**structs.asdict(self))

    def claims(self) -> Iterator[Claim]:
        for border in self.borders:
            lines = lines_between(*border)
            yield Claim("needs", lines)
            yield from (Claim("sets", f"the capacity towards {end} of {lines}", value=self.source) for end in border)


class MaskedCapacities(Masked, SupplyCapacities, frozen=True, kw_only=True, tag="supply_capacities"):
    pass


def _shares(lines: Lines, chosen: list[int]) -> list[float]:
    """A border's lines share its capacity as they did."""
    width = (lines.forward[chosen] + lines.backward[chosen]).sum(axis=1)
    return list(width / width.sum()) if width.any() else [1 / len(chosen) for _ in chosen]


def _with_line(session: Session, given: Lines, number: int) -> Session:
    start, end = (session.zones.id[zone[number]] for zone in (given.from_zone, given.to_zone))
    added = AddLine(from_zone=start, to_zone=end, forward=0, backward=0).added_to(session)
    names = (*session.lines.id, *fresh_names(session.lines.id, [given.id[number]]))
    return replace(added, lines=replace(added.lines, id=names))
