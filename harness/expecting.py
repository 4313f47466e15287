"""How long an assessment's runs will take, as far as a day's totals can tell before any has been made."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from coupling.changes.counts import Counts, Usage
from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.generator.recipe import EUROPE
from coupling.wording import counted
from harness import completing
from harness.recipe import Recipe

# Processor seconds to build and clear a session, as a rule of thumb. A hard day can take several times more.
SECONDS_A_RUN = 0.03
SECONDS_AN_ORDER = {
    "curves": 1e-6,
    "blocks": 1.5e-5,
    "complex": 1.2e-3,
    "flexible": 1e-3,
    "storage": 1.2e-3,
    "reserve_offers": 9e-5,
    "orders": 2e-4,
}
REFERENCE_FACTOR = 30
ROUNDS = 2  # the fewest that the clock takes


@dataclass(frozen=True)
class Expected:
    runs: int = 0
    seconds: float = 0.0  # of one processor

    def __add__(self, other: "Expected") -> "Expected":
        return Expected(self.runs + other.runs, self.seconds + other.seconds)


def expected(runs: Iterable[tuple[Usage, Recipe]]) -> Expected:
    """Each run is of a day with these totals, on the side that has the recipe's change."""
    return sum((Expected(1, _seconds(usage, recipe)) for usage, recipe in runs), Expected())


def size(usage: Usage) -> float:
    return sum(each * usage.count(product) for product, each in SECONDS_AN_ORDER.items())


def _seconds(usage: Usage, recipe: Recipe) -> float:
    usage = completing.completed_usage(usage) if recipe.completed else usage
    counts = Counts(usage.by_product, usage.mtu_minutes, usage.regions)
    for operation in (*recipe.baseline, *recipe.change):
        if operation.acts_on(continuous="orders" in usage.by_product):
            operation.project(counts)
            if isinstance(operation, CoOptimise):
                _add_offers(counts, operation, EUROPE.zones if recipe.completed else usage.zones)
    seconds = SECONDS_A_RUN + sum(each * counts.total(product) for product, each in SECONDS_AN_ORDER.items())
    return seconds * (REFERENCE_FACTOR if recipe.after.engine == "reference" else 1)


def _add_offers(counts: Counts, operation: CoOptimise, every_zone: Sequence[str]) -> None:
    """The operation projects no offers, since totals cannot say which zones get them. Here it is safer to overcount."""
    each = len(operation.products) * operation.offers * 24 * 60 / counts.mtu_minutes
    for zone in {member for name in operation.zones or every_zone for member in counts.regions.get(name, [name])}:
        counts.of["reserve_offers"][zone] = counts.of["reserve_offers"].get(zone) or each


def roughly(seconds: float) -> str:
    minutes = round(seconds / 60)
    if minutes >= 90:
        return f"about {counted(round(minutes / 60), 'hour')}"
    return f"about {counted(minutes, 'minute')}" if minutes else "under a minute"
