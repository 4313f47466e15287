"""Made-up market days of any size, on Europe's real bidding zones. Every order and capacity is invented."""

from dataclasses import replace
from datetime import date

from coupling.changes.apply import apply_operations
from coupling.files.session_reader import session_from_data
from coupling.generator.day import generate_data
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
    session = session_from_data(generate_data(day, seed, recipe))
    return apply_operations(session, [recipe.reserves], seed) if recipe.reserves else session
