"""Demand, weather and the price that bidders expect, by zone and period. They follow the hour, weekday and season."""

from datetime import date

import numpy as np
import scipy

from coupling.generator.geography import LONGER_UNITS, ZONES
from coupling.generator.recipe import Recipe
from coupling.session import periods_in_day
from coupling.tables import Floats, Ints

COST_SPREAD = 0.45  # of the logarithm of firm plant's offers
# Factors on demand, on sun and wind, and on the firm capacity that is available.
WEATHER = {"usual": (1, 1, 1), "surplus": (0.8, 2.1, 1), "scarcity": (1.08, 0.2, 0.74)}


class Outlook:
    """Volumes are MW."""

    def __init__(self, day: date, recipe: Recipe, random: np.random.Generator, part: range | None = None) -> None:
        whole_day = periods_in_day(day, recipe.mtu_minutes)
        part = part or range(whole_day)
        self.periods, self.per_hour = len(part), 60 // recipe.mtu_minutes
        whole_hours = part.start % self.per_hour == part.stop % self.per_hour == 0
        self.hour = self.per_hour if whole_hours else 1  # periods in what is otherwise bid or set by the hour
        self.hours = self.periods // self.hour
        longer = LONGER_UNITS if recipe.longer_units and whole_hours else {}
        minutes = np.array([longer.get(zone, 0) for zone in recipe.zones])
        self.unit: Ints = (minutes // recipe.mtu_minutes).clip(min=1)  # periods in each zone's time unit
        gigawatts, firmness, fleets, _ = zip(*(ZONES[zone] for zone in recipe.zones), strict=True)
        solar, wind, cost, heating = np.array(fleets).T[:, :, None]
        of_demand, of_renewables, of_firm = WEATHER[recipe.weather]
        self.peak: Floats = 1000.0 * np.array(gigawatts)
        self.firm: Floats = self.peak * firmness * of_firm
        self.cost: Floats = cost[:, 0] * random.lognormal(0, 0.08)

        hour = (np.array(part) + 0.5) * 24 / whole_day
        summer = np.cos(2 * np.pi * (day.timetuple().tm_yday - 172) / 365)
        load = 0.6 + 0.28 * _bell(hour, 10.5, 3.5) + 0.32 * _bell(hour, 19, 2.6)
        weekday = (1, 1, 1, 1, 0.98, 0.88, 0.82)[day.weekday()]
        self.demand: Floats = self.peak[:, None] * load * weekday * (1 - heating * summer) * of_demand

        clear_sky, breeze, phase = random.uniform(size=(3, len(self.peak), 1))
        sun = _bell(hour, 13, 2.8 + 0.7 * summer) * (0.6 + 0.3 * summer) * (0.6 + 0.4 * clear_sky)
        windiness = (random.uniform(0.15, 0.4) - 0.06 * summer) * (0.7 + 0.6 * breeze)
        gusts = 1 + 0.3 * np.sin(2 * np.pi * (hour / 30 + phase))
        self.renewable: Floats = self.peak[:, None] * (solar * sun + wind * windiness * gusts) * of_renewables

        # Bidders expect a price between their zone's own and that of one market without borders.
        residual = self.demand - self.renewable
        use = (residual / self.firm[:, None] + residual.sum(axis=0) / self.firm.sum()) / 2
        self.price: Floats = self.cost[:, None] * np.exp(COST_SPREAD * scipy.special.ndtri(use.clip(1e-4, 0.999)))

        for zone in np.flatnonzero(self.unit > 1):
            for series in (self.demand, self.renewable):
                series[zone] = series[zone].reshape(-1, self.unit[zone]).mean(axis=1).repeat(self.unit[zone])

    def some_zones(self, count: int, random: np.random.Generator) -> Ints:
        """Larger zones have more orders, but not in proportion."""
        return random.choice(len(self.peak), count, p=self.peak**0.7 / np.sum(self.peak**0.7))


def _bell(hour: Floats, middle: float, width: float) -> Floats:
    return np.exp(-(((hour - middle) / width) ** 2))
