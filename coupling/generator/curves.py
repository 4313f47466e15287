"""Made-up supply and demand curves."""

from typing import Any

import numpy as np

from coupling.files.session_schema import PRICE_LIMITS
from coupling.generator.outlook import COST_SPREAD, Outlook
from coupling.generator.recipe import Recipe
from coupling.tables import Floats

DEAREST_OFFER = 3_000


def curves(recipe: Recipe, outlook: Outlook, random: np.random.Generator) -> list[dict[str, Any]]:
    hourly = random.random(len(recipe.zones)) < recipe.hourly_share
    entries = []
    for zone, name in enumerate(recipe.zones):
        length, unit = outlook.hour if hourly[zone] else 1, int(outlook.unit[zone])
        demand = _demand(outlook.demand[zone].reshape(-1, length).mean(axis=1), recipe.steps, random)
        supply = _supply(outlook, zone, recipe.steps, random)
        for side, periods, (prices, volumes) in (("buy", length, demand), ("sell", 1, supply)):
            is_linear = random.random(len(prices)) < recipe.linear_share
            for number, (price, volume) in enumerate(zip(prices.round(2), volumes.round(1), strict=True)):
                if number * periods % unit:
                    continue  # drawn all the same, so that a longer unit leaves the other zones' curves as they were
                entry = {"zone": name, "side": side, "period": number * periods + 1, "length": max(periods, unit)}
                entry |= {"price": price.tolist(), "volume": volume.tolist()}
                if is_linear[number]:
                    # The first and last segments stay steps, and each of the others rises to the next.
                    entry["price_end"] = np.concatenate([price[:1], price[2:], price[-1:]]).tolist()
                entries.append(entry)
    return entries


def _demand(megawatts: Floats, steps: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Period x step. Nine tenths of demand takes any price."""
    bids = -np.sort(-random.lognormal(4.7, 0.8, (len(megawatts), steps - 1)).clip(max=DEAREST_OFFER))
    shares = 0.18 * random.dirichlet(np.ones(steps - 1), len(megawatts))
    return np.insert(bids, 0, PRICE_LIMITS[1], axis=1), megawatts[:, None] * np.insert(shares, 0, 0.9, axis=1)


def _supply(outlook: Outlook, zone: int, steps: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Period x step. Sun and wind offer at or below zero, for their subsidies; firm plant at its cost."""
    green, periods = max(1, steps // 6), outlook.periods
    subsidised = (3 - random.exponential(30, (periods, green))).clip(PRICE_LIMITS[0], 0)
    costs = (outlook.cost[zone] * random.lognormal(0, COST_SPREAD, (periods, steps - green))).clip(max=DEAREST_OFFER)
    volumes = [
        outlook.renewable[zone, :, None] * random.dirichlet(np.full(green, 2), periods),
        outlook.firm[zone] * random.dirichlet(np.full(steps - green, 2), periods),
    ]
    return np.sort(np.hstack([subsidised, costs])), np.hstack(volumes)
