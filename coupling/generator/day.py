"""Put a made-up day together."""

from datetime import date
from typing import Any

import numpy as np

from coupling.files.session_schema import FORMAT
from coupling.generator import curves, grid, orders, storage
from coupling.generator.outlook import Outlook
from coupling.generator.recipe import Recipe


def generate_data(day: date, seed: int, recipe: Recipe, periods: range | None = None) -> dict[str, Any]:
    """As a session file holds it, without balancing capacity. `periods` is a part of the day, counted from 0."""
    # Each part draws from a stream of its own, so that more of one leaves the others as they were.
    streams = iter(np.random.default_rng([seed, day.toordinal()]).spawn(10))
    outlook = Outlook(day, recipe, next(streams), periods)
    parts = {
        "lines": grid.lines,
        "flow_based": grid.regions,
        "curves": curves.curves,
        "blocks": orders.blocks,
        "complex": orders.complex_orders,
        "flexible": orders.flexible_orders,
        "merit_orders": orders.merit_orders,
        "storage": storage.storage_orders,
    }
    entries = {name: make(recipe, outlook, next(streams)) for name, make in parts.items()}
    entries["blocks"] += storage.looped_blocks(recipe, outlook, next(streams))
    return {
        "format": FORMAT,
        "delivery_day": day.isoformat(),
        "mtu_minutes": recipe.mtu_minutes,
        "periods": outlook.periods,
        "start_period": periods.start + 1 if periods else 1,
        "zones": grid.zones(recipe, outlook),
        **entries,
    }
