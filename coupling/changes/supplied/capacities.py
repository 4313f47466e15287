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
from coupling.changes.network.lines import AddLine
from coupling.changes.supplied.base import HEADING, TableOperation
from coupling.changes.supplied.masking import Masked
from coupling.changes.supplied.packed import Summary
from coupling.changes.wording import listed
from coupling.errors import InputError
from coupling.files.unit_checks import check_units
from coupling.session import NONE, Lines, Session


class SupplyCapacities(TableOperation, NetworkOperation, frozen=True, kw_only=True, tag="supply_capacities"):
    title, heading, position = "Capacities from a table", HEADING, 59
    explanation = (
        "Each line of the table sets the capacities of the stored line between its zones, or is added if there is "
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
            if (line := self._stored_line(session, given, number)) == NONE:
                line, session = len(session.lines), _with_line(session, given, number)
            session = replace(session, lines=self._with_values(session.lines, line, given, number))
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

    def _stored_line(self, session: Session, given: Lines, number: int) -> int:
        lines, ends, name = session.lines, [given.from_zone[number], given.to_zone[number]], given.id[number]
        between = np.flatnonzero(np.isin(lines.from_zone, ends) & np.isin(lines.to_zone, ends)).tolist()
        if name in self.summary.stated["line"]:
            between = [line for line in between if lines.id[line].casefold() == name.casefold()]
        if between[1:]:
            zones, names = listed([session.zones.id[end] for end in ends]), listed([lines.id[at] for at in between])
            raise InputError(f"{zones} are joined by the lines {names}, so the supplied table needs the column 'line'")
        return between[0] if between else NONE

    def _with_values(self, lines: Lines, line: int, given: Lines, number: int) -> Lines:
        values = {name: getattr(lines, name).copy() for name in ("forward", "backward", "loss", "tariff")}
        there, back = given.forward[number], given.backward[number]
        along = lines.from_zone[line] == given.from_zone[number]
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
        return {network.lines.id[self._stored_line(network, given, number)] for number in range(len(given))}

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


def _with_line(session: Session, given: Lines, number: int) -> Session:
    start, end = (session.zones.id[zone[number]] for zone in (given.from_zone, given.to_zone))
    added = AddLine(from_zone=start, to_zone=end, forward=0, backward=0).added_to(session)
    names = (*session.lines.id, *fresh_names(session.lines.id, [given.id[number]]))
    return replace(added, lines=replace(added.lines, id=names))
