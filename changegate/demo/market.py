"""The demo's made-up days. They have all of Europe's zones, but hours and few orders, so that each clears at once."""

from dataclasses import replace
from datetime import date

from coupling.generator import EUROPE, Recipe

SOURCE = "Made up, with all of Europe's zones, but with hourly periods and far fewer orders than a real day"
DAY_AHEAD = replace(
    EUROPE,
    mtu_minutes=60,
    steps=30,
    blocks=60,
    scalable_orders=4,
    mic_orders=0,
    flexible_orders=2,
    merit_orders=30,
    flow_based_rows=12,
    storage_orders=6,
    looped_blocks=4,
)
# The intraday auctions have a capacity on each border, and no flow-based region.
INTRADAY = Recipe(zones=EUROPE.zones, steps=4, blocks=20, scalable_orders=50)


def grown(recipe: Recipe, day: date, today: date) -> Recipe:
    years = (day - today).days / 365
    return replace(recipe, blocks=round(recipe.blocks * 1.2**years), steps=round(recipe.steps * 1.06**years))
