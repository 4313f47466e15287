"""Made-up capacities on the real borders."""

from itertools import compress
from typing import Any

import numpy as np

from coupling.changes.network.regions import islands
from coupling.generator.geography import (
    ALLOCATING_REGIONS,
    BORDERS,
    COUPLED_CABLES,
    REGIONS,
    SEA_CABLES,
    ZONES,
)
from coupling.generator.outlook import Outlook
from coupling.generator.recipe import Recipe
from coupling.tables import Floats, Ints

Border = tuple[str, str]


def zones(recipe: Recipe, outlook: Outlook) -> list[dict[str, Any]]:
    """Virtual zones come last, so that the others have the same places with and without them."""
    minutes = (recipe.mtu_minutes * outlook.unit).tolist()
    real = [{"id": zone, "mtu_minutes": unit} for zone, unit in zip(recipe.zones, minutes, strict=True)]
    return [*real, *({"id": name, "virtual": True} for name in _virtual_zones(recipe).values())]


def lines(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> list[dict[str, Any]]:
    inner = [border for members in _regions(recipe).values() for border in _borders(members)]
    outer = [border for border in _borders(recipe.zones) if border not in inner]
    virtual, unit = _virtual_zones(recipe), dict(zip(recipe.zones, outlook.unit.tolist(), strict=True))
    entries = []
    for border in (*outer, *(border for border in inner if (border, border[0]) in virtual)):
        megawatts = _capacity(*border)
        hourly = megawatts * random.uniform(0.8, 1, (2, outlook.hours))
        forward, backward = hourly.round().repeat(outlook.hour, axis=1).tolist()
        start, end = (virtual.get((border, zone), zone) for zone in border)
        entry = {"id": "-".join(border), "from": start, "to": end, "forward": forward, "backward": backward}
        if recipe.cable_rules and border in SEA_CABLES:
            entry["loss"] = round(random.uniform(0.02, 0.035), 3)
            entry["ramp"] = round(0.6 * megawatts * max(unit[zone] for zone in border) / outlook.per_hour)
            entry["tariff"] = 0.5 if "GB" in border else 0
        entries.append(entry)
    return entries


def regions(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> list[dict[str, Any]]:
    entries, virtual = [], _virtual_zones(recipe)
    for (name, real), allocating in zip(_regions(recipe).items(), random.spawn(len(REGIONS)), strict=False):
        hosts = {zone: host for (border, host), zone in virtual.items() if COUPLED_CABLES[border][1] == name}
        meshed = [border for border in _borders(real) if (border, border[0]) not in virtual]
        ptdf, ram = _constraints(real, (*real, *hosts.values()), meshed, recipe, outlook, random)
        entry = {
            "id": name,
            "zones": [*real, *hosts],
            "period": np.arange(1, outlook.periods + 1).repeat(ram.shape[1]).tolist(),
            "ram": ram.round().ravel().tolist(),
            "ptdf": ptdf.round(4).reshape(ram.size, -1).tolist(),
        }
        if hosts:
            area = dict(zip(real, _parts(real, meshed), strict=True))
            joining = [border for border in _borders(real) if border in meshed or area[border[0]] != area[border[1]]]
            entry["borders"] = [{"from": start, "to": end} for start, end in (*joining, *hosts.items())]
        if recipe.long_term_allocations and name in ALLOCATING_REGIONS:
            entry["lta"] = _allocations(real, virtual, outlook.periods, allocating)
        entries.append(entry)
    return entries


def _constraints(
    real: tuple[str, ...],
    hosts: tuple[str, ...],
    borders: list[Border],
    recipe: Recipe,
    outlook: Outlook,
    random: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Factors and margins, by period and constraint. `hosts` has the real zone that each member is, or lies in.

    Each constraint watches one border one way. Its factors are those of a DC load flow, varied as by an outage.
    """
    rows, place = recipe.flow_based_rows, [real.index(host) for host in hosts]
    capacity = np.array([_capacity(*border) for border in borders])
    incidence = np.array([[(zone == start) - (zone == end) for zone in real] for start, end in borders])
    admittance = capacity[:, None] * incidence
    factors = (admittance @ np.linalg.pinv(incidence.T @ admittance))[:, place]
    watched, way = np.arange(rows) // 2 % len(borders), (-1) ** np.arange(rows)
    ptdf = way[:, None] * factors[watched] + random.normal(0, 0.02, (rows, len(hosts)))
    ptdf = ptdf + random.normal(0, 0.003, (outlook.periods, *ptdf.shape))
    ram = capacity[watched] * random.uniform(0.9, 1.6, rows) * random.uniform(0.9, 1, (outlook.periods, rows))

    # A synchronous area that only cables reach, as Jutland is, must balance by itself.
    area = _parts(real, borders)[place]
    inside = (np.arange(area.max())[:, None] == area).astype(np.int64)
    balances = np.tile(np.vstack([inside, -inside]), (outlook.periods, 1, 1))
    return np.concatenate([ptdf, balances], axis=1), np.pad(ram, ((0, 0), (0, balances.shape[1])))


def _allocations(
    real: tuple[str, ...], virtual: dict[tuple[Border, str], str], periods: int, random: np.random.Generator
) -> list[dict[str, Any]]:
    """Yearly and monthly rights, the same all day. Those on a cable lead to its virtual zone, and on from the other."""
    entries = []
    for border in _borders(real):
        for start, end in (border, border[::-1]):
            capacity = [round(_capacity(*border) * random.uniform(0.35, 0.8))] * periods
            on_cable = (border, start) in virtual
            legs = [(start, virtual[border, start]), (virtual[border, end], end)] if on_cable else [(start, end)]
            entries += [{"from": one, "to": other, "capacity": capacity} for one, other in legs]
    return entries


def _regions(recipe: Recipe) -> dict[str, tuple[str, ...]]:
    """Each has the largest connected part of its zones in the day, if those are three and not only cables join them."""
    found = {}
    for name, zones in REGIONS.items():
        present = tuple(zone for zone in zones if zone in recipe.zones)
        if recipe.flow_based_rows and (borders := _borders(present)):
            part = _parts(present, borders)
            members = tuple(compress(present, part == np.bincount(part).argmax()))
            if len(members) >= 3 and set(_borders(members)) - set(COUPLED_CABLES):
                found[name] = members
    return found


def _parts(zones: tuple[str, ...], borders: list[Border]) -> Ints:
    """Numbers the zones alike where the borders join them."""
    return islands(np.array([[zones.index(zone) for zone in border] for border in borders]), len(zones))


def _virtual_zones(recipe: Recipe) -> dict[tuple[Border, str], str]:
    """Their names, by the cable's border and the zone that it lands in."""
    members = _regions(recipe) if recipe.virtual_zones else {}
    return {
        (border, zone): f"{zone}_{cable}"
        for border, (cable, region) in COUPLED_CABLES.items()
        for zone in border
        if zone in members.get(region, ()) and set(border) <= {*recipe.zones}
    }


def _borders(zones: tuple[str, ...]) -> list[Border]:
    return [(start, end) for start, end in BORDERS if start in zones and end in zones]


def _capacity(start: str, end: str) -> float:
    """MW. It grows with the smaller of the two zones, counting what that could export."""
    smaller = min(ZONES[zone][0] * max(ZONES[zone][1], 1) for zone in (start, end))
    return 620 * smaller**0.5
