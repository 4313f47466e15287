"""Weighing a change against the whole market, where the stored days hold only a part of it."""

from collections.abc import Iterable
from dataclasses import replace

from coupling.changes.counts import Usage
from coupling.changes.specification import Operation
from coupling.generator import completion
from coupling.generator.recipe import EUROPE
from coupling.session import Session

REST = "the made-up rest of Europe"
FEWEST_STEPS = 0.8  # of the mean, as some zones' curves are hourly


def is_partial(zones: Iterable[str]) -> bool:
    return not set(EUROPE.zones) <= set(zones)


def left_out(operations: Iterable[Operation]) -> tuple[str, ...]:
    """The zones that these operations create. If they were made up first, the operations would do nothing."""
    created = {zone for operation in operations for zone, _ in operation.new_zones()}
    return tuple(zone for zone in EUROPE.zones if zone in created)


def complete(session: Session, seed: int, without: Iterable[str] = ()) -> Session:
    zones = tuple(zone for zone in EUROPE.zones if zone not in without)
    return completion.complete(session, seed, replace(EUROPE, zones=zones))


def share_of_europe(usage: Usage) -> float:
    return completion.share_of_europe({"curves": usage.count("curves")})


def share_in_words(share: float) -> str:
    percent = f"{100 * share:,.0f}" if share >= 0.1 else f"{100 * share:.2g}"
    return f"{percent}% of a European day's curve steps"


def completed_usage(usage: Usage) -> Usage:
    """The least that the totals can be once the day is completed, to refuse early what is too large."""
    if (share := 1 - len(usage.zones) / len(EUROPE.zones)) <= 0:
        return usage
    rest = {
        "curves": FEWEST_STEPS * completion.EUROPEAN_STEPS * EUROPE.mtu_minutes / usage.mtu_minutes,
        "blocks": EUROPE.blocks,
        "complex": EUROPE.scalable_orders + EUROPE.mic_orders,
        "flexible": EUROPE.flexible_orders,
        "merit_orders": EUROPE.merit_orders,
    }
    added = {key: usage.by_product.get(key, {}) | {REST: int(share * count)} for key, count in rest.items()}
    return replace(usage, by_product=usage.by_product | added)
