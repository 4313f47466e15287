"""Check a session's zones, hubs, lines and regions, and turn them into arrays."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import scipy

from coupling import limits
from coupling.errors import InputError
from coupling.files import columns
from coupling.files.columns import bools, floats, ints, look_up, look_up_once, or_else, refuse_any, series, unique_ids
from coupling.files.session_schema import (
    PRICE_LIMITS,
    LineEntry,
    LineSetEntry,
    ReferenceRegionEntry,
    RegionEntry,
    ZoneEntry,
)
from coupling.session import Allocations, Hubs, Lines, LineSets, ReferenceRegion, Region, Zones
from coupling.tables import Bools, Floats, Ints
from coupling.wording import counted

UNBALANCED = 1.0  # MW: what rounding may leave of a sum of existing positions


def read_zones(entries: list[ZoneEntry], periods: int, mtu_minutes: int) -> Zones:
    virtual, local = bools(zone.virtual for zone in entries), bools(zone.curtailment == "local" for zone in entries)
    price_min, price_max = (or_else((getattr(z, name) for z in entries), np.nan) for name in ("price_min", "price_max"))
    zones = Zones(
        id=unique_ids(entries, "zones"),
        price_min=np.where(np.isnan(price_min), np.where(virtual, -limits.PRICE, PRICE_LIMITS[0]), price_min),
        price_max=np.where(np.isnan(price_max), np.where(virtual, limits.PRICE, PRICE_LIMITS[1]), price_max),
        net_position_min=series(entries, "zones", "net_position_min", periods, absent=-np.inf),
        net_position_max=series(entries, "zones", "net_position_max", periods, absent=np.inf),
        ramp=or_else((zone.ramp for zone in entries), np.inf),
        previous_net_position=floats(zone.previous_net_position for zone in entries),
        price_tick=floats(zone.price_tick for zone in entries),
        volume_tick=floats(zone.volume_tick for zone in entries),
        virtual=virtual,
        decoupled=bools(zone.decoupled for zone in entries),
        shares_curtailment=~local & any(zone.curtailment for zone in entries),
        keeps_curtailment=local,
        mtu_minutes=ints(zone.mtu_minutes or mtu_minutes for zone in entries),
    )
    refuse_any(zones.price_min > zones.price_max, "zones[{}].price_min", "is above price_max")
    refuse_any(
        zones.net_position_min > zones.net_position_max, "zones[{}].net_position_min[{}]", "is above net_position_max"
    )
    return zones


def read_hubs(entries: list[ZoneEntry]) -> Hubs:
    # A zone without hubs is its own hub and scheduling area, so those names are taken.
    hub_names = {zone.id for zone in entries if not zone.hubs}
    zone_of_area = {zone.id: zone.id for zone in entries}
    for number, zone in enumerate(entries):
        for place, hub in enumerate(zone.hubs):
            field = f"zones[{number}].hubs[{place}]"
            if hub.id in hub_names:
                raise InputError(f"'{hub.id}' is already the id of a hub or a zone", field=f"{field}.id")
            hub_names.add(hub.id)
            if (other := zone_of_area.setdefault(hub.area or zone.id, zone.id)) != zone.id:
                raise InputError(f"'{hub.area}' is a scheduling area of zone '{other}'", field=f"{field}.area")
    listed = [(number, zone, hub) for number, zone in enumerate(entries) for hub in zone.hubs]
    return Hubs(
        id=tuple(hub.id for _, _, hub in listed),
        zone=ints(number for number, _, _ in listed),
        area=tuple(hub.area or zone.id for _, zone, hub in listed),
        nemo=tuple(hub.nemo or hub.id for _, _, hub in listed),
    )


def read_lines(entries: list[LineEntry], zones: Zones, hubs: Hubs, periods: int) -> Lines:
    lines = Lines(
        id=unique_ids(entries, "lines"),
        from_zone=look_up((line.from_zone for line in entries), zones.id, "lines[{}].from", "zone"),
        to_zone=look_up((line.to_zone for line in entries), zones.id, "lines[{}].to", "zone"),
        forward=_capacities(entries, "forward", periods),
        backward=_capacities(entries, "backward", periods),
        loss=floats(line.loss or 0 for line in entries),
        tariff=floats(line.tariff or 0 for line in entries),
        ramp=or_else((line.ramp for line in entries), np.inf),
        previous_flow=floats(line.previous_flow or 0 for line in entries),
        nominated=series(entries, "lines", "nominated", periods),
        decoupled=bools(line.decoupled for line in entries),
        from_area=tuple(line.from_area for line in entries),
        to_area=tuple(line.to_area for line in entries),
        mtu_minutes=ints(line.mtu_minutes or 0 for line in entries),
    )
    refuse_any(lines.from_zone == lines.to_zone, "lines[{}].to", "is the zone that the line comes from")
    _check_capacities(lines.forward, lines.backward, "lines")
    known = set(zip(hubs.zone.tolist(), hubs.area, strict=True))
    for name, ends, areas in (("from", lines.from_zone, lines.from_area), ("to", lines.to_zone, lines.to_area)):
        unknown = bools(area is not None and (end, area) not in known for end, area in zip(ends, areas, strict=True))
        refuse_any(unknown, f"lines[{{}}].{name}_area", "is not a scheduling area of the zone at that end")
    return lines


def _capacities(entries: list[LineEntry], name: str, periods: int) -> Floats:
    given = series(entries, "lines", name, periods, absent=np.nan)
    default = or_else((getattr(line, f"default_{name}") for line in entries), np.nan)
    capacities = np.where(np.isnan(given), default[:, None], given)
    cause = f"has no value, and the line has no default_{name}"
    refuse_any(np.isnan(capacities).sum(axis=1) == periods, f"lines[{{}}].{name}", cause)
    refuse_any(np.isnan(capacities), f"lines[{{}}].{name}[{{}}]", cause)
    return capacities


def _check_capacities(forward: Floats, backward: Floats, field: str) -> None:
    cause = "a negative capacity forces more flow than the other direction allows"
    refuse_any(forward + backward < 0, field + "[{}].forward[{}]", cause)


def read_line_sets(entries: list[LineSetEntry], lines: Lines, periods: int) -> LineSets:
    sign = np.zeros((len(entries), len(lines)))
    for number, entry in enumerate(entries):
        field = f"line_sets[{number}]"
        sign[number, look_up_once(entry.lines, lines.id, field + ".lines[{}]", "line")] = 1
        against = look_up_once(entry.reversed_lines, lines.id, field + ".reversed_lines[{}]", "line")
        refuse_any(sign[number, against] != 0, field + ".reversed_lines[{}]", "is also in lines")
        sign[number, against] = -1
    refuse_any(np.count_nonzero(sign, axis=1) == 0, "line_sets[{}].lines", "names no line")
    sets = LineSets(
        id=unique_ids(entries, "line_sets"),
        sign=sign,
        forward=series(entries, "line_sets", "forward", periods, absent=np.inf),
        backward=series(entries, "line_sets", "backward", periods, absent=np.inf),
        ramp=or_else((entry.ramp for entry in entries), np.inf),
    )
    _check_capacities(sets.forward, sets.backward, "line_sets")
    return sets


def read_regions(entries: list[RegionEntry], zones: Zones, periods: int) -> tuple[Region, ...]:
    unique_ids(entries, "flow_based")
    regions, taken = [], np.zeros(len(zones), dtype=np.bool_)
    for number, entry in enumerate(entries):
        regions.append(region := _region(entry, f"flow_based[{number}]", zones, periods))
        refuse_any(taken[region.zones], f"flow_based[{number}].zones[{{}}]", "is already in another flow-based region")
        taken[region.zones] = True
    return tuple(regions)


def _region(entry: RegionEntry, field: str, zones: Zones, periods: int) -> Region:
    members = look_up_once(entry.zones, zones.id, field + ".zones[{}]", "zone")
    columns.require_same_length(entry, field, "period", "ram", "ptdf", "element")
    one_each = f"must have one entry for each of the region's {counted(len(members), 'zone')}"
    refuse_any(ints(map(len, entry.ptdf)) != len(members), field + ".ptdf[{}]", one_each)

    existing = np.zeros((len(members), periods))
    if entry.existing_positions is not None:
        if len(entry.existing_positions) != len(members):
            raise InputError(one_each, field=f"{field}.existing_positions")
        for place, values in enumerate(entry.existing_positions):
            columns.require_series(values, periods, f"{field}.existing_positions[{place}]")
            existing[place] = values
        unbalanced = abs(existing.sum(axis=0)) > UNBALANCED
        refuse_any(unbalanced, field + ".existing_positions[0][{}]", "the positions of this period do not sum to zero")

    borders, intuitive = _borders(entry, field)
    return Region(
        id=entry.id,
        zones=members,
        period=columns.period_numbers(entry.period, periods, field + ".period[{}]"),
        ram=floats(entry.ram),
        ptdf=np.array(entry.ptdf, dtype=np.float64).reshape(-1, len(members)),
        element=tuple(entry.element or ()),
        existing_positions=existing,
        zero_balanced=entry.zero_balanced,
        borders=borders,
        intuitive=intuitive,
        lta=_allocations(entry, field + ".lta", periods),
    )


def _allocations(entry: RegionEntry, field: str, periods: int) -> Allocations:
    ends = np.column_stack(_ends(entry.lta, entry.zones, field))
    return Allocations(ends, series(entry.lta, field, "capacity", periods))


def every_border(zone_ids: list[str]) -> Ints:
    """Each pair of zones, in an order that does not depend on the list's."""
    by_id = sorted(range(len(zone_ids)), key=zone_ids.__getitem__)
    return np.array(list(combinations(by_id, 2)), dtype=np.int64).reshape(-1, 2)


def _borders(entry: RegionEntry, field: str) -> tuple[Ints, Bools]:
    if entry.borders is None:
        borders = every_border(entry.zones)
        return borders, np.full(len(borders), entry.intuitive)
    field, size = field + ".borders", len(entry.zones)
    start, end = border_ends(entry.borders, entry.zones, field)
    joined = scipy.sparse.coo_array((np.ones(len(start)), (start, end)), (size, size))
    if scipy.sparse.csgraph.connected_components(joined, directed=False)[0] > 1:
        raise InputError("must join all the zones of the region", field=field)
    intuitive = bools(entry.intuitive if border.intuitive is None else border.intuitive for border in entry.borders)
    return np.column_stack([start, end]), intuitive


def border_ends(borders: Sequence[Any], zone_ids: Sequence[str], field: str) -> tuple[Ints, Ints]:
    """Each border may be named once, in either direction."""
    start, end = _ends(borders, zone_ids, field)
    pairs = [str(sorted(pair)) for pair in zip(start.tolist(), end.tolist(), strict=True)]
    look_up_once(pairs, pairs, field + "[{}]", "border")
    return start, end


def _ends(borders: Sequence[Any], zone_ids: Sequence[str], field: str) -> tuple[Ints, Ints]:
    """By position in their region."""
    start = look_up((border.from_zone for border in borders), zone_ids, field + "[{}].from", "zone of the region")
    end = look_up((border.to_zone for border in borders), zone_ids, field + "[{}].to", "zone of the region")
    refuse_any(start == end, field + "[{}].to", "is the zone that the border comes from")
    return start, end


def read_reference_regions(entries: list[ReferenceRegionEntry], zones: Zones) -> tuple[ReferenceRegion, ...]:
    unique_ids(entries, "reference_regions")
    return tuple(
        ReferenceRegion(entry.id, trading_zones(entry.zones, zones, f"reference_regions[{number}].zones[{{}}]"))
        for number, entry in enumerate(entries)
    )


def trading_zones(names: Sequence[str], zones: Zones, field: str) -> Ints:
    members = look_up_once(names, zones.id, field, "zone")
    refuse_any(zones.virtual[members], field, "is a virtual zone")
    return members
