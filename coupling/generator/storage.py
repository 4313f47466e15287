"""Made-up batteries and pumped hydro, bid as storage orders or as looped blocks."""

import numpy as np

from coupling.generator.orders import Entries, rounded_price
from coupling.generator.outlook import Outlook
from coupling.generator.recipe import Recipe

SHARE_OF_PEAK = 0.03  # the most power that either kind has in all, against peak demand


def storage_orders(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> Entries:
    """Four in five are batteries of one to four hours. The others are pumped hydro: larger, longer and lossier."""
    entries = []
    for number, (zone, megawatts) in enumerate(_plants(recipe.storage_orders, outlook, random)):
        pumped = random.random() < 0.2
        power = round(megawatts * (2 if pumped else 0.75), 1)
        capacity = round(power * int(random.integers(6, 11) if pumped else random.choice([1, 2, 2, 4])), 1)
        entries.append(
            {
                "id": f"S{number + 1}",
                "zone": recipe.zones[zone],
                "charge": power,
                "discharge": power,
                "capacity": capacity,
                "initial": round(capacity * random.uniform(0, 0.5), 1),
                "efficiency": round(random.uniform(0.72, 0.8) if pumped else random.uniform(0.85, 0.93), 2),
                "spread": round(random.uniform(0, 4) if pumped else random.uniform(3, 20), 2),
            }
        )
    return entries


def looped_blocks(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> Entries:
    """Pairs that buy in the hours expected to be cheapest, and sell in the dearest of the day's last third."""
    entries, evening = [], 2 * outlook.hours // 3
    for number, (zone, megawatts) in enumerate(_plants(recipe.looped_blocks // 2 if evening else 0, outlook, random)):
        hours = min(int(random.integers(1, 5)), evening, outlook.hours - evening)
        hourly = outlook.price[zone].reshape(-1, outlook.hour).mean(axis=1)
        expected = np.convolve(hourly, np.ones(hours) / hours, "valid")  # by the first hour
        buying, selling = expected[: evening - hours + 1].argmin(), evening + expected[evening:].argmax()
        for side, first, share in (("buy", buying, 1), ("sell", selling, 0.9)):
            entries.append(
                {
                    "id": f"L{number + 1} {side}",
                    "zone": recipe.zones[zone],
                    "side": side,
                    "price": rounded_price(random.normal(expected[first], recipe.block_spread / 2)),
                    "first_period": int(first) * outlook.hour + 1,
                    "volume": [round(share * megawatts, 1)] * (hours * outlook.hour),
                    "loop": f"L{number + 1}",
                }
            )
    return entries


def _plants(count: int, outlook: Outlook, random: np.random.Generator) -> list[tuple[int, float]]:
    """Each one's zone and MW. The more there are, the smaller each is."""
    zones = outlook.some_zones(count, random)
    typical = np.minimum(outlook.peak[zones] / 50, min(100, SHARE_OF_PEAK * outlook.peak.sum() / max(count, 1)))
    return list(zip(zones.tolist(), (1 + typical * random.uniform(0.3, 1.5, count)).tolist(), strict=True))
