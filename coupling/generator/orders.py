"""Made-up blocks, and complex, flexible, merit and PUN orders. All are priced near what their bidders expect."""

from typing import Any

import numpy as np

from coupling.files.session_schema import PRICE_LIMITS
from coupling.generator.geography import COMPLEX_MARKETS, ITALY
from coupling.generator.outlook import Outlook
from coupling.generator.recipe import Recipe
from coupling.tables import Ints

Entries = list[dict[str, Any]]

RELATED = 3  # blocks to a family or an exclusive group


def blocks(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> Entries:
    """Blocks come in sets of one zone and side. The more there are, the smaller each is."""
    entries: Entries = []
    typical = 1.3 * np.sqrt(outlook.peak) * min(1, np.sqrt(outlook.peak.sum() / 1000 / max(recipe.blocks, 1)))
    special = recipe.special_share / 3
    odds = np.array([1 - recipe.special_share, special, special / RELATED, special / RELATED])
    kinds = random.choice(["plain", "curtailable", "linked", "exclusive"], recipe.blocks, p=odds / odds.sum())
    for zone, kind in zip(outlook.some_zones(recipe.blocks, random), kinds, strict=True):
        side, head = "sell" if random.random() < 0.85 else "buy", len(entries) + 1
        for number in range(head, head + (RELATED if kind in ("linked", "exclusive") else 1)):
            length = min(int(random.integers(3, 13)), outlook.hours)
            first, length = (outlook.hour * each for each in (int(random.integers(outlook.hours - length + 1)), length))
            expected = outlook.price[zone, first : first + length].mean()
            entry = {
                "id": f"B{number}",
                "zone": recipe.zones[zone],
                "side": side,
                "price": rounded_price(random.normal(expected, recipe.block_spread)),
                "first_period": first + 1,
                "volume": [round(0.1 + float(typical[zone]) * random.lognormal(0, 0.6), 1)] * length,
            }
            if kind == "curtailable":
                entry["min_ratio"] = round(random.uniform(0.2, 0.8), 1)
            elif kind == "exclusive":
                entry["group"] = f"G{head}"
            elif number > head:
                entry["parent"] = f"B{random.integers(head, number)}"
            entries.append(entry)
        if len(entries) >= recipe.blocks:
            break
    return entries[: recipe.blocks]


def complex_orders(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> Entries:
    """Thermal plant, with three steps in each period and a start to pay for. Together, a fifth of their zones' peak."""
    entries, count = [], recipe.scalable_orders + recipe.mic_orders
    zones = _zones_among(COMPLEX_MARKETS, count, recipe, outlook, random)
    typical = min(300, 0.2 * outlook.peak[np.unique(zones)].sum() / max(count, 1))
    for number, zone in enumerate(zones):
        megawatts = float(min(typical, outlook.peak[zone] / 10)) * random.uniform(0.5, 1.5)
        cost = outlook.price[zone].mean() * random.uniform(0.6, 1.2)
        volumes = [round(share * megawatts, 1) for share in (0.4, 0.3, 0.3)]
        entry = {
            "id": f"C{number + 1}",
            "zone": recipe.zones[zone],
            "side": "sell",
            "fixed_term": round(megawatts * random.uniform(20, 150)),
            "period": np.arange(1, outlook.periods + 1).repeat(3).tolist(),
            "price": [rounded_price(cost * markup) for markup in (0.9, 1, 1.2)] * outlook.periods,
            "volume": volumes * outlook.periods,
        }
        if number < recipe.scalable_orders:
            entry |= {"kind": "scalable", "min_volume": [round(volumes[0] / 2, 1)] * outlook.periods}
        else:
            entry |= {"kind": "mic", "variable_term": rounded_price(0.9 * cost)}
        if number % 5 == 0:
            entry |= dict.fromkeys(("gradient_up", "gradient_down"), round(megawatts / 2 / outlook.per_hour, 1))
        entries.append(entry)
    return entries


def flexible_orders(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> Entries:
    """An hour of demand response, offered for whichever hour is dearest."""
    return [
        {
            "id": f"F{number + 1}",
            "zone": recipe.zones[zone],
            "side": "sell",
            "price": rounded_price(outlook.price[zone].max() * random.uniform(0.7, 1.1)),
            "volume": round(random.uniform(5, 40), 1),
            "length": outlook.hour,
        }
        for number, zone in enumerate(outlook.some_zones(recipe.flexible_orders, random))
    ]


def merit_orders(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> Entries:
    """Prices are whole euros, so that some orders tie and their numbers matter."""
    zones = _zones_among(ITALY, recipe.merit_orders + recipe.pun_orders, recipe, outlook, random)
    periods = random.integers(outlook.periods, size=len(zones))
    periods -= periods % outlook.unit[zones]
    return [
        {
            "id": f"M{number + 1}",
            "zone": recipe.zones[zone],
            "side": "buy" if number >= recipe.merit_orders or number % 2 else "sell",
            "period": int(period) + 1,
            "price": rounded_price(round(random.normal(outlook.price[zone, period], 25))),
            "volume": round(random.uniform(1, 40), 1),
            "number": number + 1,
            "pun": number >= recipe.merit_orders,
        }
        for number, (zone, period) in enumerate(zip(zones, periods, strict=True))
    ]


def _zones_among(
    markets: tuple[str, ...], count: int, recipe: Recipe, outlook: Outlook, random: np.random.Generator
) -> Ints:
    """The markets that really offer a product get its orders. If the day has none of them, any zone may."""
    if not (weight := outlook.peak * np.isin(recipe.zones, markets)).any():
        return outlook.some_zones(count, random)
    return random.choice(len(weight), count, p=weight / weight.sum())


def rounded_price(euros: float) -> float:
    return round(float(min(max(euros, PRICE_LIMITS[0]), PRICE_LIMITS[1])), 2)
