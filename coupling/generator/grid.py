"""Made-up capacities on the real borders."""

from typing import Any

import numpy as np

from coupling.generator.geography import BORDERS, REGIONS, SEA_CABLES, ZONES
from coupling.generator.outlook import Outlook
from coupling.generator.recipe import Recipe


def lines(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> list[dict[str, Any]]:
    meshed = {border for members in _regions(recipe).values() for border in _borders(members)}
    entries = []
    for start, end in (border for border in _borders(recipe.zones) if border not in meshed):
        megawatts = _capacity(start, end)
        hourly = megawatts * random.uniform(0.8, 1, (2, outlook.periods // outlook.per_hour))
        forward, backward = hourly.round().repeat(outlook.per_hour, axis=1).tolist()
        entry = {"id": f"{start}-{end}", "from": start, "to": end, "forward": forward, "backward": backward}
        if recipe.cable_rules and (start, end) in SEA_CABLES:
            entry["loss"] = round(random.uniform(0.02, 0.035), 3)
            entry["ramp"] = round(0.6 * megawatts / outlook.per_hour)
            entry["tariff"] = 0.5 if "GB" in (start, end) else 0
        entries.append(entry)
    return entries


def regions(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> list[dict[str, Any]]:
    """Each constraint watches one border one way. Its factors are those of a DC load flow, varied as by an outage."""
    entries = []
    for name, members in _regions(recipe).items():
        borders, rows = _borders(members), recipe.flow_based_rows
        capacity = np.array([_capacity(*border) for border in borders])
        incidence = np.array([[(zone == start) - (zone == end) for zone in members] for start, end in borders])
        admittance = capacity[:, None] * incidence
        factors = admittance @ np.linalg.pinv(incidence.T @ admittance)
        watched, way = np.arange(rows) // 2 % len(borders), (-1) ** np.arange(rows)
        ptdf = way[:, None] * factors[watched] + random.normal(0, 0.02, (rows, len(members)))
        ptdf = ptdf + random.normal(0, 0.003, (outlook.periods, *ptdf.shape))
        ram = capacity[watched] * random.uniform(0.9, 1.6, rows) * random.uniform(0.9, 1, (outlook.periods, rows))
        entries.append(
            {
                "id": name,
                "zones": list(members),
                "period": np.arange(1, outlook.periods + 1).repeat(rows).tolist(),
                "ram": ram.round().ravel().tolist(),
                "ptdf": ptdf.round(4).reshape(-1, len(members)).tolist(),
            }
        )
    return entries


def _regions(recipe: Recipe) -> dict[str, tuple[str, ...]]:
    """A region is flow-based only if the day has all its zones."""
    return {name: zones for name, zones in REGIONS.items() if recipe.flow_based_rows and set(zones) <= {*recipe.zones}}


def _borders(zones: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(start, end) for start, end in BORDERS if start in zones and end in zones]


def _capacity(start: str, end: str) -> float:
    """MW. It grows with the smaller of the two zones, counting what that could export."""
    smaller = min(ZONES[zone][0] * max(ZONES[zone][1], 1) for zone in (start, end))
    return 620 * smaller**0.5
