"""Made-up market days, for the demo and for tests.

The zones and their links are Italy's, so that requests written for the demo also run on real Italian days. Every
order and capacity is invented.
"""

from datetime import date
from typing import Any

import numpy as np

from coupling.files.session_reader import session_from_data
from coupling.files.session_schema import FORMAT
from coupling.session import Session, periods_in_day

# Peak demand in MW, and supply as a multiple of it.
ZONES = {
    "NORD": (22_000, 1.25),
    "CNOR": (3_800, 1.1),
    "CSUD": (8_000, 1.2),
    "SUD": (3_200, 2.4),
    "CALA": (900, 3.0),
    "SICI": (2_600, 1.3),
    "SARD": (1_200, 1.8),
}
LINES = (
    ("NORD", "CNOR", 3_000),
    ("CNOR", "CSUD", 2_500),
    ("CSUD", "SUD", 2_800),
    ("SUD", "CALA", 1_500),
    ("CALA", "SICI", 900),
    ("CSUD", "SARD", 600),
)


def generate_session(day: date, seed: int, *, steps: int = 40, blocks: int = 40) -> Session:
    """An hourly day with `steps` steps in each curve. Demand and sunshine follow the hour, weekday and season."""
    random = np.random.default_rng([seed, day.toordinal()])
    periods = periods_in_day(day, 60)
    hour = (np.arange(periods) + 0.5) * 24 / periods
    summer = np.cos(2 * np.pi * (day.timetuple().tm_yday - 172) / 365)
    peaks = 0.62 + 0.3 * np.exp(-(((hour - 10.5) / 3.5) ** 2)) + 0.34 * np.exp(-(((hour - 19) / 2.6) ** 2))
    load = peaks * (0.85 if day.weekday() >= 5 else 1) * (0.96 - 0.04 * summer)
    sun = np.exp(-(((hour - 13) / (2.8 + 0.7 * summer)) ** 2)) * (0.22 + 0.1 * summer) * random.uniform(0.5, 1)

    curves = []
    for zone, (peak, fleet) in ZONES.items():
        wind = random.uniform(0.05, 0.2)
        for period in range(periods):
            place = {"zone": zone, "period": period + 1}
            curves.append(place | _demand(peak * load[period], steps, random))
            curves.append(place | _supply(peak * fleet, sun[period] + wind, steps, random))
    return session_from_data(
        {
            "format": FORMAT,
            "delivery_day": day.isoformat(),
            "mtu_minutes": 60,
            "periods": periods,
            "zones": [{"id": zone} for zone in ZONES],
            "lines": [_line(*line, periods, random) for line in LINES],
            "curves": curves,
            "blocks": [_block(f"B{number + 1}", periods, random) for number in range(blocks)],
        }
    )


def _demand(megawatts: float, steps: int, random: np.random.Generator) -> dict[str, Any]:
    prices = np.sort(random.lognormal(5, 0.6, steps - 1).clip(max=3_000))[::-1]
    volumes = megawatts * np.append(0.9, 0.15 * random.dirichlet(np.ones(steps - 1)))
    return {"side": "buy", "price": [4000, *prices.round(2).tolist()], "volume": volumes.round(1).tolist()}


def _supply(megawatts: float, renewable: float, steps: int, random: np.random.Generator) -> dict[str, Any]:
    prices = np.sort(random.lognormal(4.65, 0.45, steps - 1).clip(max=3_000))
    volumes = megawatts * np.append(renewable, 0.85 * random.dirichlet(np.full(steps - 1, 2)))
    return {"side": "sell", "price": [0, *prices.round(2).tolist()], "volume": volumes.round(1).tolist()}


def _line(start: str, end: str, megawatts: float, periods: int, random: np.random.Generator) -> dict[str, Any]:
    forward, backward = (megawatts * random.uniform(0.8, 1, (2, periods))).round().tolist()
    return {"id": f"{start}-{end}", "from": start, "to": end, "forward": forward, "backward": backward}


def _block(name: str, periods: int, random: np.random.Generator) -> dict[str, Any]:
    sizes = np.array([peak for peak, _ in ZONES.values()])
    length = int(random.integers(3, 13))
    return {
        "id": name,
        "zone": str(random.choice(list(ZONES), p=sizes / sizes.sum())),
        "side": "sell" if random.random() < 0.85 else "buy",
        "price": round(random.normal(105, 18), 2),
        "first_period": int(random.integers(1, periods - length + 2)),
        "volume": [round(random.uniform(30, 350), 1)] * length,
    }
