"""Check a session's balancing capacity, and turn it into arrays."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from coupling import limits
from coupling.errors import InputError
from coupling.files import columns
from coupling.files.columns import bools, floats, ints, look_up, look_up_once, or_else, refuse_any, series
from coupling.files.network_reader import border_ends, trading_zones
from coupling.files.order_reader import OUTSIDE_LIMITS
from coupling.files.session_schema import (
    DemandEntry,
    LineEntry,
    OfferEntry,
    ProcurementEntry,
    ReserveBorderEntry,
    SessionDocument,
    SharingEntry,
    ZoneEntry,
)
from coupling.reserves import DIRECTIONS, PRODUCTS, Agreements, Borders, Offers, ProcurementLimits, Reserves, ZoneRules
from coupling.session import NONE, Session
from coupling.tables import Bools, Floats, Ints, spread


def read_reserves(document: SessionDocument, session: Session) -> Reserves | None:
    """None for a session that says nothing of balancing capacity."""
    entries = list(_border_entries(document, session))
    lists = document.reserve_offers, document.reserve_demand, document.reserve_sharing, document.reserve_procurement
    of_zones = (z.reserve_products is not None or z.reserve_substitution or z.reserve_priority for z in document.zones)
    shares = {region.id: region.reserve_share for region in document.flow_based if region.reserve_share}
    if not (entries or shares or any(lists) or any(of_zones)):
        return None
    reserves = Reserves(
        offers=_offers(document.reserve_offers, session),
        demand=_demand(document.reserve_demand, session),
        zones=_zone_rules(document.zones),
        borders=_borders(entries, session),
        region_share=shares,
        sharing=_agreements(document.reserve_sharing, session),
        limits=_limits(document.reserve_procurement, session),
        fixed_split=document.reserve_allocation == "fixed_split",
    )
    refuse_any(reserves.sharing_routes == NONE, "reserve_sharing[{}]", "its zones have no border with a reserve_share")
    return reserves


def _placing(entries: Sequence[DemandEntry], field: str, session: Session) -> dict[str, Any]:
    zone = look_up((entry.zone for entry in entries), session.zones.id, field + "[{}].zone", "zone")
    refuse_any(session.zones.virtual[zone], field + "[{}].zone", "is a virtual zone")
    period = columns.period_numbers((entry.period for entry in entries), session.periods, field + "[{}].period")
    length = ints(entry.length for entry in entries)
    refuse_any(period + length > session.periods, field + "[{}].length", "runs past the session's last period")
    product, volume = ints(PRODUCTS.index(entry.product) for entry in entries), floats(e.volume for e in entries)
    return {"zone": zone, "product": product, "period": period, "length": length, "volume": volume}


def _demand(entries: list[DemandEntry], session: Session) -> Floats:
    """Entries for one product, zone and period add up."""
    given, demand = _placing(entries, "reserve_demand", session), np.zeros((4, len(session.zones), session.periods))
    product, zone, volume = (np.repeat(given[name], given["length"]) for name in ("product", "zone", "volume"))
    np.add.at(demand, (product, zone, spread(given["period"], given["length"])), volume)
    if demand.max() > limits.VOLUME:
        raise InputError(f"adds up to more than {limits.VOLUME:,} MW in one zone and period", field="reserve_demand")
    return demand


def _offers(entries: list[OfferEntry], session: Session) -> Offers:
    offers = Offers(
        **_placing(entries, "reserve_offers", session),
        id=tuple(offer.id for offer in entries),
        price=floats(offer.price for offer in entries),
        min_ratio=floats(offer.min_ratio for offer in entries),
        parent=tuple(offer.parent for offer in entries),
        child=tuple(offer.child for offer in entries),
        group=tuple(offer.group for offer in entries),
    )
    low, high = session.zones.price_min[offers.zone], session.zones.price_max[offers.zone]
    refuse_any((offers.price < low) | (offers.price > high), "reserve_offers[{}].price", OUTSIDE_LIMITS)
    if offers.is_block.sum() > limits.BLOCKS:
        raise InputError(f"more than the limit of {limits.BLOCKS:,} are indivisible or linked", field="reserve_offers")
    size = Counter(filter(None, offers.group))
    crowded = bools(size[group or ""] > limits.RESERVE_GROUP for group in offers.group)
    refuse_any(crowded, "reserve_offers[{}].group", f"has more than the limit of {limits.RESERVE_GROUP} offers")
    _check_links(offers, session)
    return offers


def _check_links(offers: Offers, session: Session) -> None:
    """Blocks and offers are numbered together here, with the blocks first."""
    blocks, count = session.blocks, len(session.blocks)
    known = {name: number for number, name in enumerate(blocks.id)}
    for number, name in enumerate(offers.id):
        if name and known.setdefault(name, count + number) != count + number:
            raise InputError(f"'{name}' is already the id of a block or an offer", field=f"reserve_offers[{number}].id")
    own = look_up(offers.parent, list(known), "reserve_offers[{}].parent", "block or offer")
    parent = np.append(blocks.parent, np.array([*known.values(), NONE])[own])
    child = look_up(offers.child, blocks.id, "reserve_offers[{}].child", "block")
    looped = np.append(blocks.loop_number != NONE, False)
    for name, linked in (("parent", np.where(own < count, own, NONE)), ("child", child)):
        refuse_any(looped[linked], f"reserve_offers[{{}}].{name}", "a looped block cannot also be linked to an offer")
    for number in np.flatnonzero(child != NONE).tolist():
        if parent[child[number]] != NONE:
            raise InputError("that block has a parent already", field=f"reserve_offers[{number}].child")
        parent[child[number]] = count + number
    ancestor = parent
    for _ in range(limits.FAMILY_GENERATIONS - 1):
        ancestor = np.where(ancestor == NONE, NONE, parent[ancestor])
        if (ancestor == NONE).all():
            return
    cause = f"its links run in a circle, or through more than {limits.FAMILY_GENERATIONS} generations"
    refuse_any(ancestor[count:] != NONE, "reserve_offers[{}].parent", cause)
    raise InputError(cause, field=f"blocks[{np.argmax(ancestor != NONE)}].parent")


def _switched_on(entries: Sequence[Any]) -> Bools:
    named = (PRODUCTS if entry.reserve_products is None else entry.reserve_products for entry in entries)
    return bools(product in products for products in named for product in PRODUCTS).reshape(-1, 4)


def _rank(priority: Sequence[str], field: str) -> Ints:
    """The products named come first, and the others follow in their usual order."""
    first = look_up_once(priority, PRODUCTS, field + ".reserve_priority[{}]", "product")
    return np.argsort(np.append(first, np.setdiff1d(np.arange(4), first)))


def _zone_rules(entries: list[ZoneEntry]) -> ZoneRules:
    return ZoneRules(
        products=_switched_on(entries),
        substitution=bools(way in zone.reserve_substitution for zone in entries for way in DIRECTIONS).reshape(-1, 2),
        rank=np.array([_rank(zone.reserve_priority, f"zones[{number}]") for number, zone in enumerate(entries)]),
    )


def _border_entries(
    document: SessionDocument, session: Session
) -> Iterator[tuple[str, LineEntry | ReserveBorderEntry]]:
    """Each border that reserves may cross, with its place in the file."""
    for number, line in enumerate(document.lines):
        if line.reserve_share:
            yield f"lines[{number}]", line
        elif line.reserve_share is None and (line.reserve_limit or line.reserve_products):
            raise InputError("is missing: without it no reserves cross", field=f"lines[{number}].reserve_share")
    for number, (entry, region) in enumerate(zip(document.flow_based, session.regions, strict=True)):
        field, borders = f"flow_based[{number}].reserve_borders", entry.reserve_borders
        if entry.reserve_share is None and borders:
            raise InputError("is missing: without it no reserves cross", field=f"flow_based[{number}].reserve_share")
        if not entry.reserve_share:
            continue
        if borders is None:
            borders = [ReserveBorderEntry(from_zone=entry.zones[a], to_zone=entry.zones[b]) for a, b in region.borders]
        if len(borders) > limits.RESERVE_RULES:
            raise InputError(f"must be listed, as the region has over {limits.RESERVE_RULES:,} borders", field=field)
        border_ends(borders, entry.zones, field)
        yield from ((f"{field}[{place}]", border) for place, border in enumerate(borders))


def _borders(placed: list[tuple[str, LineEntry | ReserveBorderEntry]], session: Session) -> Borders:
    entries = [entry for _, entry in placed]
    return Borders(
        line=tuple(getattr(entry, "id", None) for entry in entries),
        from_zone=ints(session.zones.id.index(entry.from_zone) for entry in entries),
        to_zone=ints(session.zones.id.index(entry.to_zone) for entry in entries),
        share=floats(getattr(entry, "reserve_share", 0) for entry in entries),
        limit=or_else((entry.reserve_limit for entry in entries), np.inf),
        products=_switched_on(entries),
        common=bools(entry.reserve_common for entry in entries),
        rank=np.array([_rank(entry.reserve_priority, field) for field, entry in placed], np.int64).reshape(-1, 4),
    )


def _agreements(entries: list[SharingEntry], session: Session) -> Agreements:
    agreements = Agreements(
        provider=look_up((each.provider for each in entries), session.zones.id, "reserve_sharing[{}].provider", "zone"),
        receiver=look_up((each.receiver for each in entries), session.zones.id, "reserve_sharing[{}].receiver", "zone"),
        product=ints(PRODUCTS.index(each.product) for each in entries),
        volume=series(entries, "reserve_sharing", "volume", session.periods),
    )
    refuse_any(agreements.provider == agreements.receiver, "reserve_sharing[{}].receiver", "is the provider")
    return agreements


def _limits(entries: list[ProcurementEntry], session: Session) -> ProcurementLimits:
    field, zones = "reserve_procurement", np.zeros((len(entries), len(session.zones)), dtype=np.bool_)
    for number, entry in enumerate(entries):
        zones[number, trading_zones(entry.zones, session.zones, f"{field}[{number}].zones[{{}}]")] = True
        if entry.min is None and entry.max is None:
            raise InputError("has neither min nor max", field=f"{field}[{number}]")
    found = ProcurementLimits(
        id=columns.unique_ids(entries, field),
        zones=zones,
        products=bools(product in entry.products for entry in entries for product in PRODUCTS).reshape(-1, 4),
        least=series(entries, field, "min", session.periods),
        most=series(entries, field, "max", session.periods, absent=np.inf),
    )
    refuse_any(found.least > found.most, field + "[{}].min[{}]", "is above max")
    return found
