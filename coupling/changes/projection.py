"""How many orders operations would leave in a day, worked out from its counts alone.

Where that depends on single orders, the count is the least that it can be. So what is refused here would be refused
by the operations themselves, after far more work.
"""

from collections.abc import Iterable, Mapping, Sequence

from coupling import limits
from coupling.changes import specification as op
from coupling.changes.counts import EVENTS, ROWS, Counts
from coupling.changes.room import require_within
from coupling.usage import USAGE_NAMES

MOST = {
    "curves": limits.CURVE_STEPS,
    "blocks": limits.BLOCKS,
    "complex": limits.COMPLEX_ORDERS,
    "flexible": limits.FLEXIBLE_ORDERS,
    "merit_orders": limits.MERIT_ORDERS,
    "reserve_offers": limits.RESERVE_OFFERS,
}


def require_room(
    by_product: Mapping[str, Mapping[str, int]],
    operations: Iterable[op.Operation],
    *,
    mtu_minutes: int,
    regions: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Raises `InputError` if a session or stream with these counts, by product and zone, would pass a limit."""
    counts = Counts(by_product, mtu_minutes, regions or {})
    for operation in op.acting_on(operations, continuous="orders" in by_product):
        operation.project(counts)
        for product, most in MOST.items():
            require_within(round(counts.total(product)), most, USAGE_NAMES[product])
        require_within(round(sum(map(counts.total, EVENTS))), limits.STREAM_EVENTS, "events")
        for region, rows in counts.of[ROWS].items():
            factors = round(rows) * len(counts.regions.get(region, ()))
            require_within(factors, limits.FLOW_BASED_FACTORS, "flow-based factors in a region")
