from coupling.changes.reserves.co_optimise import MOST_OFFERS, CoOptimise  # noqa: F401
