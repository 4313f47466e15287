"""Made-up market days of any size, on Europe's real bidding zones. Every order and capacity is invented."""

from dataclasses import replace
from datetime import date

import numpy as np

from coupling.changes.apply import apply_operations
from coupling.files.session_reader import session_from_data
from coupling.files.session_schema import FORMAT
from coupling.generator import curves, grid, orders, storage
from coupling.generator.outlook import Outlook
from coupling.generator.recipe import EUROPE, EVERY_PRODUCT, PLAIN_EUROPE, SMALL, Recipe
from coupling.session import Session

__all__ = ["EUROPE", "EVERY_PRODUCT", "PLAIN_EUROPE", "SMALL", "Recipe", "generate_session"]


def generate_session(
    day: date, seed: int, recipe: Recipe = SMALL, *, steps: int | None = None, blocks: int | None = None
) -> Session:
    """The same day, seed and recipe give the same session. `steps` and `blocks` override the recipe's."""
    recipe = replace(
        recipe, steps=recipe.steps if steps is None else steps, blocks=recipe.blocks if blocks is None else blocks
    )
    # Each part draws from a stream of its own, so that more of one leaves the others as they were.
    streams = iter(np.random.default_rng([seed, day.toordinal()]).spawn(10))
    outlook = Outlook(day, recipe, next(streams))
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
    session = session_from_data(
        {
            "format": FORMAT,
            "delivery_day": day.isoformat(),
            "mtu_minutes": recipe.mtu_minutes,
            "periods": outlook.periods,
            "zones": grid.zones(recipe, outlook),
            **entries,
        }
    )
    return apply_operations(session, [recipe.reserves], seed) if recipe.reserves else session
