"""The zones of the public requests. A zone that only a hidden request or a withheld text names is not among them."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from django.db.models import Case, Model, Q, QuerySet, When

from core.memo import remembered
from rfc import affected_zones
from rfc.affected_zones import AffectedZones
from rfc.models import CREATING_ZONES, Request
from rfc.zone_names import Zone
from transparency.public.withholding import Data, requests, withheld

Zones = tuple[Zone, ...]  # those that a reader has chosen. An empty one is no choice
Row = TypeVar("Row", bound=Model)


@remembered
def _stored() -> list[tuple[str, str]]:
    """The distinct pairs of `zone_index` and `affected_areas`, which are far fewer than the requests."""
    return list(requests().order_by().values_list("zone_index", "affected_areas").distinct())


@remembered
def _reread() -> dict[int, AffectedZones]:
    """The few requests whose form has a withheld text, with their zones as the rest of it gives them."""
    texts = list({text for _, text in _stored()})
    shown = {text: public for text, public in zip(texts, withheld(texts), strict=True) if text != public}
    rows = requests().filter(affected_areas__in=shown).values_list("pk", "operations", "affected_areas")
    return {pk: affected_zones.of_request(operations, shown[text]) for pk, operations, text in rows}


@remembered
def _new_zones() -> set[Zone]:
    found = (affected_zones.from_index(index) for index in {index for index, _ in _stored()})
    return {zone for each in found for zone in each.named | each.excepted if not zone.name}


@remembered
def _withheld_zones() -> frozenset[Zone]:
    """A new zone's name is typed, like any other text."""
    zones = list(_new_zones())
    codes = withheld([zone.code for zone in zones])
    return frozenset(zone for zone, code in zip(zones, codes, strict=True) if code != zone.code)


def of(pk: int, index: str) -> AffectedZones:
    """The zones that the public may see for the request with this id and this `zone_index`."""
    found = _reread().get(pk, affected_zones.from_index(index))
    hidden = _withheld_zones()
    return AffectedZones(found.named - hidden, found.everywhere, found.excepted - hidden) if hidden else found


def of_references(references: Iterable[str]) -> dict[str, AffectedZones]:
    rows = requests().filter(reference__in=set(references)).order_by().values_list("reference", "pk", "zone_index")
    return {reference: of(pk, index) for reference, pk, index in rows}


def placed(lines: list[Data]) -> list[Data]:
    """Each line on a request, with that request's zones as `where`."""
    found = of_references(line["reference"] for line in lines)
    return [line | {"where": found.get(line["reference"], AffectedZones())} for line in lines]


def reaching(zones: Iterable[Zone]) -> Q:
    zones = tuple(zones)
    return _corrected(affected_zones.reaching(zones), lambda found: found.reach(zones))


def own_first(found: QuerySet[Request], zones: Zones) -> QuerySet[Request]:
    """Put requests that name one of the zones before the changes to all zones. Otherwise the order stays."""
    naming = Q(*map(affected_zones.naming, zones), _connector=Q.OR)
    own = _corrected(naming, lambda each: any(map(each.names, zones)))
    return found.order_by(Case(When(own, then=0), default=1), *found.query.order_by) if zones else found


def _corrected(stored: Q, holds: Callable[[AffectedZones], bool]) -> Q:
    reread = _reread()
    return (stored & ~Q(pk__in=list(reread))) | Q(pk__in=[pk for pk, found in reread.items() if holds(found)])


def within(rows: QuerySet[Row, Any], zones: Zones, through: str = "pk") -> QuerySet[Row, Any]:
    """The rows whose request, at the end of the lookup `through`, affects one of the zones."""
    if zones and through == "pk":
        return rows.filter(reaching(zones))
    return rows.filter(**{f"{through}__in": requests().filter(reaching(zones))}) if zones else rows


@remembered
def others() -> list[Zone]:
    """The zones that a public request names and that Europe does not have today, such as a zone that it creates."""
    return list({zone.slug: zone for zone in sorted(_new_zones() - _withheld_zones())}.values())


def named_beside() -> dict[str, list[str]]:
    """For each of the `others`, the codes of Europe's zones that an operation names together with it."""
    beside: dict[str, set[str]] = {zone.code: set() for zone in others()}
    creating = requests().filter(CREATING_ZONES).order_by().values_list("operations", flat=True)
    for operations in creating if beside else ():
        named = affected_zones.of_request(operations, "").named
        for zone in (zone for zone in named if zone.code in beside):
            beside[zone.code] |= {other.code for other in named if other.name}
    return {code: sorted(codes) for code, codes in beside.items()}
