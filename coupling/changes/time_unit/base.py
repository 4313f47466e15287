"""What the operations on the market time unit share: which zones and borders they reach."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from msgspec import UNSET, Meta, UnsetType, field

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, Fault, Values
from coupling.changes.counts import ROWS, Counts, Usage
from coupling.changes.fields import Label
from coupling.changes.time_unit.units import Line, Units
from coupling.changes.wording import listed
from coupling.fields import Name
from coupling.wording import inflected

ONE_A_UNIT = ("curves", "merit_orders")

SomeZones = Annotated[tuple[Name, ...], Meta(min_length=1, max_length=limits.ZONES)] | UnsetType | None
SomeBorders = Annotated[tuple[tuple[Name, Name], ...], Meta(min_length=1, max_length=limits.LINES)] | UnsetType | None


def period_length(*lengths: int) -> Label:
    return Label("New time unit", choices={minutes: f"{minutes} minutes" for minutes in lengths})


@dataclass(frozen=True)
class UnitClaim(Claim):
    """Its `scope` is some zones, or else the whole market but for the `spared` zones and their borders."""

    spared: frozenset[str] = frozenset()
    borders: frozenset[frozenset[str]] = frozenset()

    def meets(self, other: Claim) -> bool:
        assert isinstance(other, UnitClaim)
        if self.scope is None and other.scope is None:
            return True
        return any(map(self._reaches, other._places)) or any(map(other._reaches, self._places))

    @property
    def _places(self) -> set[frozenset[str]]:
        return {*(frozenset([zone]) for zone in self.scope or ()), *self.borders}

    def _reaches(self, place: frozenset[str]) -> bool:
        is_own = place in self.borders or (len(place) == 1 and not place.isdisjoint(self.scope or ()))
        return is_own or (self.scope is None and self.spared.isdisjoint(place))


class TimeUnitOperation(BaseOperation, frozen=True, kw_only=True):
    heading = "Time unit"

    zones: Annotated[
        SomeZones, Label("Only in these zones", "For the whole market, choose no zone and no border.", offers="zones")
    ] = UNSET
    except_zones: Annotated[
        SomeZones, Label("Or in all zones but these", "Zones that are added later change too.", offers="zones")
    ] = field(name="except", default=UNSET)
    borders: Annotated[
        SomeBorders,
        Label(
            "On these borders",
            "One to a row, such as FR / ES. Other borders follow their zones.",
            offers="borders",
        ),
    ] = UNSET

    if TYPE_CHECKING:  # each subclass declares it, with its own choices

        @property
        def mtu_minutes(self) -> int: ...

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if values["zones"] and values["except_zones"]:
            in_editor = "Tick either the zones that change or those that do not."
            yield Fault("except_zones", "give 'zones' or 'except', and not both", in_editor)
        for start, end in values["borders"] or ():
            if start == end:
                yield Fault("borders", f"a border joins two zones, but one has {start} at both ends")

    def unit_after(self, minutes: int) -> int:
        raise NotImplementedError

    @property
    def place(self) -> str:
        """The end of its sentence. It is empty for the whole market."""
        borders = [f"between {start} and {end}" for start, end in self.borders or ()]
        zones = f"in {', '.join(self.zones)}" if self.zones else ""
        zones = f"in all zones but {', '.join(self.except_zones)}" if self.except_zones else zones
        parts = [
            *filter(None, [zones]),
            *[f"on the {inflected(len(borders), 'border')} {listed(borders)}"] * bool(borders),
        ]
        return f" {', and '.join(parts)}" * bool(parts)

    @property
    def is_general(self) -> bool:
        """Whether it is for the whole market, but for any exceptions."""
        return bool(self.except_zones) or not (self.zones or self.borders)

    def chosen_zones(
        self, zones: Iterable[str], regions: Mapping[str, Sequence[str]], landings: Mapping[str, str]
    ) -> set[str]:
        """A flow-based region's id stands for its zones, and a virtual zone goes with the zone that it lies in."""
        zones, named = set(zones), {*(self.zones or ()), *(self.except_zones or ())}
        named |= {member for name in named - zones for member in regions.get(name, ())}
        named |= {zone for zone, landing in landings.items() if landing in named}
        return zones - named if self.is_general else zones & named

    def chosen_in(self, units: Units) -> set[str]:
        return self.chosen_zones(units.zones, units.regions, units.landings)

    def units_after(self, before: Units) -> Units:
        """The periods are as long as the zones and lines then allow."""
        chosen, named = self.chosen_in(before), self._borders
        zones = {zone: self.unit_after(unit) if zone in chosen else unit for zone, unit in before.zones.items()}
        after = replace(before, zones=zones)

        def changed(line: Line) -> Line:
            is_named = before.border(line) in named or frozenset(line[:2]) in named
            has_its_own = bool(line.minutes) and self.is_general and chosen.issuperset(line[:2])
            if (is_named or has_its_own) and self.unit_after(after.of_line(line)) == self.mtu_minutes:
                return line._replace(minutes=self.mtu_minutes)
            return line

        after = replace(after, lines=list(map(changed, before.lines)))
        if self.place and after.of_all == before.of_all:
            return after
        return replace(after, period=min(self.unit_after(before.period), *after.of_all))

    @property
    def _borders(self) -> frozenset[frozenset[str]]:
        return frozenset(map(frozenset, self.borders or ()))

    def named_zones(self) -> Iterator[tuple[str, str]]:
        yield from super().named_zones()
        for number, border in enumerate(self.borders or ()):
            yield from ((zone, f"borders[{number}][{end}]") for end, zone in enumerate(border))

    def claims(self) -> Iterator[Claim]:
        scope, spared = None if self.is_general else self.zones or (), frozenset(self.except_zones or ())
        yield UnitClaim("sets", "the market time unit", scope, f"{self.mtu_minutes} minutes", spared, self._borders)

    def project(self, counts: Counts) -> None:
        known = {*counts.zone_minutes, *(zone for product in ONE_A_UNIT for zone in counts.of[product])}
        before = {zone: counts.zone_minutes.get(zone, counts.mtu_minutes) for zone in known}
        chosen = self.chosen_zones(known, counts.regions, {})
        counts.zone_minutes = {zone: self.unit_after(unit) if zone in chosen else unit for zone, unit in before.items()}
        for product in ONE_A_UNIT:
            for zone in counts.of[product]:
                counts.of[product][zone] *= before[zone] / counts.zone_minutes[zone]
        if chosen or self.is_general:
            old, counts.mtu_minutes = counts.mtu_minutes, self.unit_after(counts.mtu_minutes)
            counts.scale(ROWS, None, old / counts.mtu_minutes)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        on_units = [each for each in earlier if isinstance(each, TimeUnitOperation)]
        if self.borders and any(each.changes_topology for each in earlier):
            return None  # the stored totals do not have the lines that those leave
        if any(self._changes(usage, on_units) for usage in usages):
            return None
        stored = {units.border(line) for units in map(Units.of_totals, usages) for line in units.lines}
        if missing := [border for border in self.borders or () if frozenset(border) not in stored]:
            return "the sessions have no line between {} and {}".format(*missing[0])
        return "the sessions have that unit already" + " there" * bool(self.place)

    def _changes(self, usage: Usage, earlier: Sequence["TimeUnitOperation"]) -> bool:
        units, curves = (
            Units.of_totals(usage),
            {zone: usage.curve_minutes.get(zone, usage.mtu_minutes) for zone in usage.zones},
        )
        for each in (*earlier, self):
            before, chosen = (units.period, units.of_all, curves), each.chosen_in(units)
            curves = {zone: each.unit_after(length) if zone in chosen else length for zone, length in curves.items()}
            units = each.units_after(units)
        return before != (units.period, units.of_all, curves)
