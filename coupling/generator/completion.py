"""Complete a day of some zones by a made-up rest of Europe, so that a change is weighed against all the work.

No line joins the two, so the real zones keep their prices.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from typing import Any

from coupling.changes.naming import FreshNames
from coupling.files.entries import Data
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import session_to_data
from coupling.files.tabular.kinds import plain
from coupling.generator.day import generate_data
from coupling.generator.geography import REGIONS, ZONES
from coupling.generator.recipe import EUROPE, Recipe
from coupling.session import Session

EUROPEAN_STEPS = 800_000  # in the curves of a European day
ORDER_COUNTS = ("blocks", "scalable_orders", "mic_orders", "flexible_orders", "merit_orders", "storage_orders")
NAMED_ORDERS = ("blocks", "flexible", "complex", "merit_orders", "storage")
MARK = "made up: "


def share_of_europe(counts: Mapping[str, int]) -> float:
    """How large a day is beside a European day, by its curve steps."""
    return counts.get("curves", 0) / EUROPEAN_STEPS


def made_up_zones(session: Session, recipe: Recipe = EUROPE) -> tuple[str, ...]:
    """The zones that the day lacks. One of its own with an unknown name stands for a small one outside the regions."""
    own = {plain(zone).removeprefix("it") for zone in compress(session.zones.id, ~session.zones.virtual)}
    in_use = {*session.zones.id, *session.hubs.id, *session.hubs.area}
    lacking = [zone for zone in recipe.zones if plain(zone) not in own and zone not in in_use]
    unknown = len(own - set(map(plain, ZONES)))
    meshed = {zone for members in REGIONS.values() for zone in members}
    taken = sorted(lacking, key=lambda zone: (zone in meshed, ZONES[zone][0]))[:unknown]
    return tuple(zone for zone in lacking if zone not in taken)


def complete(session: Session, seed: int, recipe: Recipe = EUROPE) -> Session:
    """The day's own zones and orders come first, unchanged. The rest has its time unit and its periods."""
    zones = made_up_zones(session, recipe)
    if not zones:
        return session
    share = len(zones) / len(recipe.zones)
    counts: dict[str, Any] = {name: round(getattr(recipe, name) * share) for name in ORDER_COUNTS}
    # One PUN spans all the zones that have such orders, so made-up ones would move the real prices.
    recipe = replace(recipe, zones=zones, mtu_minutes=session.mtu_minutes, pun_orders=0, **counts)
    periods = range(session.start_period, session.start_period + session.periods)
    real, rest = session_to_data(session), generate_data(session.delivery_day, seed, recipe, periods)
    if any(zone["id"] in session.zones.id for zone in rest["zones"]):
        rest = generate_data(session.delivery_day, seed, replace(recipe, virtual_zones=False), periods)
    _keep_names_apart(rest, real)
    lists = {name: [*real.get(name, ()), *entries] for name, entries in rest.items() if isinstance(entries, list)}
    return session_from_data(real | lists)


def _keep_names_apart(rest: Data, real: Data) -> None:
    for order in (order for name in NAMED_ORDERS for order in rest.get(name, ())):
        order.update({key: MARK + order[key] for key in ("id", "parent", "group", "loop") if order.get(key)})
    for name in ("lines", "flow_based"):
        names = FreshNames(entry["id"] for entry in real.get(name, ()))
        for entry in rest.get(name, ()):
            entry["id"] = names.like(entry["id"])
