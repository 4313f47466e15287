"""The bidding zones that a request affects (Art. 15(2)(k)), from its operations and from the words in its form."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from django.db import models

from core.derived import DerivedField
from coupling.changes.network.line_sets import RemoveLineSet
from coupling.changes.specification import Operation
from coupling.changes.time_unit.base import TimeUnitOperation
from coupling.files.change_reader import change_from_operations
from coupling.generator.geography import REGIONS
from rfc import zones_in_text
from rfc.zone_names import COUNTRIES, EUROPE, Zone, zones_called

MOST_NAMES = 3  # in a sentence. More zones than that go by their codes


@dataclass(frozen=True)
class AffectedZones:
    named: frozenset[Zone] = frozenset()
    everywhere: bool = False
    excepted: frozenset[Zone] = frozenset()  # from `everywhere`

    def __or__(self, other: "AffectedZones") -> "AffectedZones":
        general = [each.excepted for each in (self, other) if each.everywhere]
        named = self.named | other.named
        return AffectedZones(named, bool(general), frozenset.intersection(*general or [frozenset()]) - named)

    def __bool__(self) -> bool:
        return self.everywhere or bool(self.named)

    def __str__(self) -> str:
        if self.everywhere:
            return f"All zones but {_in_words(self.excepted)}" if self.excepted else "All zones"
        return _in_words(self.named) or "No zone named"

    @cached_property
    def _slugs(self) -> tuple[set[str], set[str]]:
        return {zone.slug for zone in self.named}, {zone.slug for zone in self.excepted}

    def names(self, zone: Zone) -> bool:
        return zone.slug in self._slugs[0]

    def reach(self, zones: Iterable[Zone]) -> bool:
        """Whether any of these is affected. `reaching` is the same rule as a query."""
        return any(self.names(zone) or (self.everywhere and zone.slug not in self._slugs[1]) for zone in zones)

    @property
    def codes(self) -> list[str]:
        return sorted(zone.code for zone in self.named)

    @property
    def excepted_codes(self) -> list[str]:
        return sorted(zone.code for zone in self.excepted)

    @property
    def index(self) -> str:
        """The stored form: a line `*` for all zones, and one like `+de-lu DE_LU` for each named or excepted zone."""
        signed = (("+", self.named), ("-", self.excepted))
        lines = [f"{sign}{zone.slug} {zone.code}" for sign, zones in signed for zone in sorted(zones)]
        return "".join(f"\n{line}" for line in ["*"] * self.everywhere + lines)


def _in_words(zones: Collection[Zone]) -> str:
    """A whole region or country goes by its name."""
    left, groups = {zone.code: zone for zone in zones}, []
    for name, codes in ({f"{name} region": codes for name, codes in REGIONS.items()} | COUNTRIES).items():
        if left.keys() >= set(codes):
            groups.append(name)
            left = {code: zone for code, zone in left.items() if code not in codes}
    return ", ".join([*groups, *sorted(left if len(left) > MOST_NAMES else (zone.short for zone in left.values()))])


@lru_cache(maxsize=5_000)
def from_index(index: str) -> AffectedZones:
    lines = index.split("\n")

    def signed(sign: str) -> frozenset[Zone]:
        codes = (line.partition(" ")[2] for line in lines if line.startswith(sign))
        return frozenset(EUROPE.get(code) or Zone(code) for code in codes)

    return AffectedZones(signed("+"), "*" in lines, signed("-"))


def naming(zone: Zone) -> models.Q:
    return models.Q(zone_index__contains=f"\n+{zone.slug} ")


def reaching(zones: Iterable[Zone]) -> models.Q:
    """The requests that affect any of these zones. A change to all zones counts for each."""
    everywhere = models.Q(zone_index__startswith="\n*")
    each = (naming(zone) | (everywhere & ~models.Q(zone_index__contains=f"\n-{zone.slug} ")) for zone in zones)
    return models.Q(*each, _connector=models.Q.OR)


def of_request(operations: object, affected_areas: str) -> AffectedZones:
    found = of_text(affected_areas)
    for operation in change_from_operations(operations).operations:
        found |= _of_operation(operation)
    return found


@lru_cache(maxsize=5_000)
def of_text(text: str) -> AffectedZones:
    return AffectedZones(*zones_in_text.read(text))


def _of_operation(operation: Operation) -> AffectedZones:
    if isinstance(operation, TimeUnitOperation) and operation.is_general:
        on_borders = _zones(zone for border in operation.borders or () for zone in border)
        return AffectedZones(on_borders) | AffectedZones(everywhere=True, excepted=_zones(operation.except_zones or ()))
    # A new zone's orders are modelled on those of `like`, where nothing changes.
    named = _zones(zone for zone, field in (*operation.named_zones(), *operation.new_zones()) if field != "like")
    if hasattr(operation, "region") and not hasattr(operation, "zones"):
        return AffectedZones(named.union(zones_called(operation.region)))
    # Only the sessions know where a set of lines lies.
    return AffectedZones(named, everywhere=not named and not isinstance(operation, RemoveLineSet))


def _zones(names: Iterable[str]) -> frozenset[Zone]:
    return frozenset(zone for name in names for zone in zones_called(name) or [Zone(name)])


class ZoneIndexField(DerivedField, models.TextField):
    def derive(self, row: Any) -> str:
        return of_request(row.operations, row.affected_areas).index
