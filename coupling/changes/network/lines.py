"""Add, change and remove lines, and limit ramping."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from msgspec import field

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, Fault, Values, in_zones
from coupling.changes.counts import Usage
from coupling.changes.fields import RAMP, AnyZones, Label, Ramp
from coupling.changes.naming import FreshNames
from coupling.changes.network.base import NetworkOperation, lines_between
from coupling.changes.room import require_within
from coupling.changes.wording import listed, megawatts, percent, where
from coupling.fields import Loss, Name, Tariff, Volume
from coupling.session import Lines, Session
from coupling.tables import Bools

LineName = Annotated[Name | None, Label("Name of the line", "Leave it empty for all between the two zones.")]
FORWARD, BACKWARD = Label("Capacity there (MW)"), Label("Capacity back (MW)")
LOSS, TARIFF = Label("Loss", percent=True, most=99, optional=True), Label("Tariff (EUR/MWh)", optional=True)


class LineOperation(NetworkOperation, frozen=True, kw_only=True):
    from_zone: Annotated[Name, Label("From zone", offers="zones")] = field(name="from")
    to_zone: Annotated[Name, Label("To zone", offers="zones")] = field(name="to")

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if values["from_zone"] == values["to_zone"]:
            yield Fault("to_zone", "'from' and 'to' must be different zones", "A line joins two different zones.")

    @property
    def ends(self) -> set[str]:
        return {self.from_zone, self.to_zone}

    def sets_line_within(self, zones: set[str]) -> bool:
        return self.ends <= zones


class AddLine(LineOperation, frozen=True, kw_only=True, tag="add_line"):
    title, position = "Add a line", 51
    explanation = "It has the same capacity in every period."

    forward: Annotated[Volume, FORWARD]
    backward: Annotated[Volume, BACKWARD]
    loss: Annotated[Loss, LOSS] = 0.0
    tariff: Annotated[Tariff, TARIFF] = 0.0

    def __str__(self) -> str:
        loss = f", losing {percent(self.loss)}" if self.loss else ""
        tariff = f", with a tariff of EUR {self.tariff:g}/MWh" if self.tariff else ""
        return (
            f"Add a line from {self.from_zone} to {self.to_zone} "
            f"of {megawatts(self.forward)}, and {megawatts(self.backward)} back{loss}{tariff}"
        )

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return self.added_to(session)

    def added_to(self, session: Session) -> Session:
        zone_ids, lines = session.zones.id, session.lines
        if self.from_zone not in zone_ids or self.to_zone not in zone_ids:
            return session
        require_within(len(lines) + 1, limits.LINES, "lines")
        each_period = np.ones((1, session.periods))
        added = Lines(
            id=(FreshNames(lines.id).like(f"{self.from_zone}-{self.to_zone}"),),
            from_zone=np.array([zone_ids.index(self.from_zone)]),
            to_zone=np.array([zone_ids.index(self.to_zone)]),
            forward=self.forward * each_period,
            backward=self.backward * each_period,
            loss=np.array([self.loss]),
            tariff=np.array([self.tariff]),
            ramp=np.array([np.inf]),
            previous_flow=np.zeros(1),
            nominated=0 * each_period,
            decoupled=np.array([False]),
            from_area=(None,),
            to_area=(None,),
            mtu_minutes=np.array([0]),
        )
        sets = replace(session.line_sets, sign=np.pad(session.line_sets.sign, ((0, 0), (0, 1))))
        return replace(session, lines=lines.join(added), line_sets=sets)

    def claims(self) -> Iterator[Claim]:
        yield Claim("adds to", lines_between(*self.ends), ("",), "line")


class StoredLineOperation(LineOperation, frozen=True, kw_only=True):
    line: LineName = None

    @property
    def words(self) -> str:
        return f"{f'the line {self.line}' if self.line else 'every line'} between {self.from_zone} and {self.to_zone}"

    @property
    def scope(self) -> tuple[str] | None:
        return (self.line,) if self.line else None

    def names(self, name: str, start: str, end: str) -> bool:
        """Whether it acts on this line, whichever way that is written."""
        return {start, end} == self.ends and self.line in (None, name)

    def chosen(self, session: Session) -> Bools:
        lines, zones = session.lines, self.zone_names(session)
        each = zip(lines.id, lines.from_zone, lines.to_zone, strict=True)
        return np.array([self.names(name, zones[start], zones[end]) for name, start, end in each], dtype=np.bool_)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        left = self.lines_left(usages, earlier)
        found = left is None or any(self.names(name, start, end) for name, start, end, _ in left)
        return None if found else "the sessions have no such line by then"


class ChangeLine(StoredLineOperation, frozen=True, kw_only=True, tag="change_line"):
    title, position = "Change a line's capacity, loss, tariff or ramping", 52
    explanation = "Fill in what changes. What you leave empty stays as it is, and a loss or tariff of 0 ends it."
    field_order = ("from_zone", "to_zone", "forward", "backward", "loss", "tariff", "ramp")

    forward: Annotated[Volume | None, FORWARD] = None
    backward: Annotated[Volume | None, BACKWARD] = None
    loss: Annotated[Loss | None, LOSS] = None
    tariff: Annotated[Tariff | None, TARIFF] = None
    ramp: Annotated[Ramp | None, RAMP] = None

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        yield from super().faults(values)
        if all(values[name] is None for name in ("forward", "backward", "loss", "tariff", "ramp")):
            in_file = "give at least one of 'forward', 'backward', 'loss', 'tariff' and 'ramp'"
            yield Fault(None, in_file, "Fill in at least one thing that changes.")

    def __str__(self) -> str:
        settings = [f"the {name} to {value}" for name, value in self.settings().items()]
        return f"On {self.words}, set {listed(settings)}"

    def settings(self) -> dict[str, str]:
        """What it sets and to what, in words."""
        found = {}
        for zone, capacity in ((self.to_zone, self.forward), (self.from_zone, self.backward)):
            if capacity is not None:
                found[f"capacity towards {zone}"] = megawatts(capacity)
        if self.loss is not None:
            found["loss"] = percent(self.loss)
        if self.tariff is not None:
            found["tariff"] = f"EUR {self.tariff:g}/MWh"
        if self.ramp is not None:
            found["ramping limit"] = "none" if self.ramp == "none" else f"{megawatts(self.ramp)} a period"
        return found

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        lines, chosen = session.lines, self.chosen(session)
        forward, backward, previous = lines.forward.copy(), lines.backward.copy(), lines.previous_flow.copy()
        for line in np.flatnonzero(chosen):
            along = self.zone_names(session)[lines.from_zone[line]] == self.from_zone
            there, back = (forward[line], backward[line]) if along else (backward[line], forward[line])
            for capacity, opposite, value in ((there, back, self.forward), (back, there, self.backward)):
                if value is not None:
                    capacity[:] = value
                    opposite[:] = np.maximum(opposite, 0.0 - value)  # no more can be forced than the line now carries
            if (self.forward, self.backward, self.ramp) != (None, None, None):
                # The day before ran under the new limits too, or the first period could not keep to the ramp.
                low, high = np.array([-backward[line, 0], forward[line, 0]]) + lines.nominated[line, 0]
                previous[line] = previous[line].clip(low, high)
        values = {"loss": self.loss, "tariff": self.tariff, "ramp": np.inf if self.ramp == "none" else self.ramp}
        lines = replace(lines, forward=forward, backward=backward, previous_flow=previous)
        for name, value in values.items():
            if value is not None:
                lines = replace(lines, **{name: np.where(chosen, value, getattr(lines, name))})  # type: ignore[arg-type]
        return replace(session, lines=lines)

    def fixed_lines(self, network: Session) -> set[str]:
        if (self.forward, self.backward) == (None, None):
            return set()
        return {network.lines.id[line] for line in np.flatnonzero(self.chosen(network))}

    def claims(self) -> Iterator[Claim]:
        lines = lines_between(*self.ends)
        yield Claim("needs", lines, self.scope)
        for name, value in self.settings().items():
            yield Claim("sets", f"the {name} of {lines}", self.scope, value)


class RemoveLine(StoredLineOperation, frozen=True, kw_only=True, tag="remove_line"):
    title, position = "Remove a line", 53
    explanation = "The two zones can then trade only over other lines."

    def __str__(self) -> str:
        return f"Remove {self.words}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return without_lines(session, self.chosen(session))

    def claims(self) -> Iterator[Claim]:
        yield Claim("removes", lines_between(*self.ends), self.scope)

    def sets_line_within(self, zones: set[str]) -> bool:
        return False

    def removes_line(self, name: str, start: str, end: str, meshed: bool) -> bool:
        return self.names(name, start, end)


def without_lines(session: Session, removed: Bools) -> Session:
    """A line set goes with its last line."""
    sets = replace(session.line_sets, sign=session.line_sets.sign[:, ~removed])
    lines = session.lines.where(~removed)
    return replace(session, lines=lines, line_sets=sets.where(np.any(sets.sign, axis=1)))


class LimitNetPositionRamp(NetworkOperation, frozen=True, tag="limit_net_position_ramp"):
    title, position = "Limit a zone's ramping", 54
    explanation = "This limits how fast a zone's net position, its exports less its imports, may change."

    ramp: Annotated[Ramp, RAMP]
    zones: AnyZones = None

    def __str__(self) -> str:
        if self.ramp == "none":
            return f"Lift the limit on the ramping of the net position in {where(self.zones)}"
        return f"Limit the ramping of the net position to {megawatts(self.ramp)} a period in {where(self.zones)}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        ramp = np.where(in_zones(session, self.zones), np.inf if self.ramp == "none" else self.ramp, session.zones.ramp)
        return replace(session, zones=replace(session.zones, ramp=ramp))

    def claims(self) -> Iterator[Claim]:
        value = "none" if self.ramp == "none" else megawatts(self.ramp)
        yield Claim("sets", "the limit on the ramping of a net position", self.zones, value)
