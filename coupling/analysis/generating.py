"""Making up a day."""

from dataclasses import replace
from datetime import date
from typing import Any, Literal, get_type_hints

from coupling.analysis.arguments import Count, as_date, checked
from coupling.analysis.day import Day
from coupling.errors import InputError
from coupling.generator import EUROPE, EVERY_PRODUCT, PLAIN_EUROPE, SMALL, Recipe, generate_session

RECIPES = {"small": SMALL, "every_product": EVERY_PRODUCT, "plain_europe": PLAIN_EUROPE, "europe": EUROPE}


def generate(day: date | str = "2027-02-03", seed: int = 1, recipe: str | Recipe = "small", **fields: Any) -> Day:
    """Make up an auction on Europe's real zones. The same arguments always give the same one.

    `recipe` is "small" (Italy), "every_product", "plain_europe" or "europe". `fields` override its own, such as
    `zones=["FR", "ES", "PT"]`, `mtu_minutes=15`, `blocks=100` or `weather="scarcity"`.
    """
    base = recipe if isinstance(recipe, Recipe) else RECIPES[checked("recipe", recipe, Literal[*RECIPES])]
    kinds = get_type_hints(Recipe)
    for name in sorted(fields.keys() - kinds.keys()):
        raise InputError(f"unknown field; a recipe has {', '.join(kinds)}", field=name)
    own = replace(base, **{name: checked(name, value, kinds[name]) for name, value in fields.items()})
    return Day(generate_session(as_date("day", day), checked("seed", seed, Count), own), made_up=True)
