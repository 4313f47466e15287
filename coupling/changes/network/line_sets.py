"""Set or remove a limit on the sum of several lines' flows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from msgspec import Meta, field

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, Fault, Values
from coupling.changes.counts import Usage
from coupling.changes.fields import RAMP, Label
from coupling.changes.network.base import NetworkOperation
from coupling.changes.network.lines import AddLine
from coupling.changes.room import require_within
from coupling.changes.wording import listed, megawatts
from coupling.fields import Name, Volume
from coupling.session import LineSets, Session

SomeZones = Annotated[tuple[Name, ...], Meta(min_length=1, max_length=limits.ZONES)]
NO_LIMIT = "Leave it empty for no limit."


class LineSetOperation(NetworkOperation, frozen=True):
    def sets_line_within(self, zones: set[str]) -> bool:
        """Its lines can become flow-based only while they are in no set."""
        return True


class SetLineSet(LineSetOperation, frozen=True, kw_only=True, tag="set_line_set"):
    title, position = "Limit several lines together", 57
    explanation = (
        "The lines from one group of zones to another become a line set, whose flows are limited in sum. "
        "Borders within a flow-based region have no lines, and do not count."
    )

    name: Annotated[Name, Label("Name of the line set", "The name of an existing one replaces it.")]
    from_zones: Annotated[SomeZones, Label("Lines from these zones", offers="zones")] = field(name="from")
    to_zones: Annotated[SomeZones | None, Label("To these zones", "Tick none for all others.", offers="zones")] = field(
        name="to", default=None
    )
    forward: Annotated[Volume | None, Label("Most flow there, in sum (MW)", NO_LIMIT)] = None
    backward: Annotated[Volume | None, Label("Most flow back, in sum (MW)", NO_LIMIT)] = None
    ramp: Annotated[Volume | None, replace(RAMP, help=NO_LIMIT)] = None

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if all(values[name] is None for name in ("forward", "backward", "ramp")):
            yield Fault(None, "give at least one of 'forward', 'backward' and 'ramp'", "Fill in at least one limit.")
        if set(values["from_zones"]) & set(values["to_zones"] or ()):
            yield Fault("to_zones", "a zone cannot be in both 'from' and 'to'", "A zone cannot be on both sides.")

    def __str__(self) -> str:
        return f"Set the line set {self.name} to {self.words}"

    @property
    def words(self) -> str:
        given = {"there": self.forward, "back": self.backward, "of ramping a period": self.ramp}
        most = listed([f"{megawatts(volume)} {what}" for what, volume in given.items() if volume is not None])
        to = listed(sorted(self.to_zones)) if self.to_zones else "all other zones"
        return f"the lines from {listed(sorted(self.from_zones))} to {to}, with at most {most}"

    def sign(self, start: str, end: str) -> int:
        """How a line between these zones counts."""

        def leads(one: str, other: str) -> bool:
            return one in self.from_zones and (
                other in self.to_zones if self.to_zones else other not in self.from_zones
            )

        return leads(start, end) - leads(end, start)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        names = np.array(self.zone_names(session))
        sign = list(map(self.sign, names[session.lines.from_zone].tolist(), names[session.lines.to_zone].tolist()))
        if not any(sign):
            return session
        others = _without(session.line_sets, self.name)
        require_within(len(others) + 1, limits.LINE_SETS, "line sets")
        forward, backward, ramp = (
            np.inf if most is None else most for most in (self.forward, self.backward, self.ramp)
        )
        added = LineSets(
            id=(self.name,),
            sign=np.array([sign], dtype=np.float64),
            forward=np.full((1, session.periods), float(forward)),
            backward=np.full((1, session.periods), float(backward)),
            ramp=np.array([float(ramp)]),
        )
        return replace(session, line_sets=others.join(added))

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", f"the line set {self.name}", value=self.words)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if any(isinstance(each, AddLine) or each.new_zone_field for each in earlier):
            return None
        left = self.lines_left(usages, earlier)
        found = left is None or any(self.sign(start, end) for _, start, end, _ in left)
        return None if found else "no line joins these zones"


class RemoveLineSet(LineSetOperation, frozen=True, tag="remove_line_set"):
    title, position = "Remove a line set", 57
    explanation = "Its lines stay, each with its own limits."

    name: Annotated[Name, Label("Name of the line set", "As the market data spells it. The preview lists them.")]

    def __str__(self) -> str:
        return f"Remove the line set {self.name}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return replace(session, line_sets=_without(session.line_sets, self.name))

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", f"the line set {self.name}", value="none")

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        is_new = any(isinstance(each, SetLineSet) and each.name == self.name for each in earlier)
        found = is_new or any(usage.line_sets is None or self.name in usage.line_sets for usage in usages)
        return None if found else "the sessions have no such line set"

    def preview_note(self, after: Session) -> str:
        return f"The line sets left: {listed(after.line_sets.id) or 'none'}."


def _without(sets: LineSets, name: str) -> LineSets:
    return sets.where(np.array([each != name for each in sets.id], dtype=np.bool_))
