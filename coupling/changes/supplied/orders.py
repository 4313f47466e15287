"""Add the orders of a supplied table to zones' own, or put them in their place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import structs

from coupling.changes.base import BaseOperation, Claim
from coupling.changes.counts import Usage
from coupling.changes.fields import Label, TableHash
from coupling.changes.naming import fresh_names
from coupling.changes.products.families import with_groups, without_blocks
from coupling.changes.room import MOST, require_orders
from coupling.changes.supplied.base import HEADING, TableOperation
from coupling.changes.supplied.masking import Masked
from coupling.changes.supplied.order_times import IN_TIME
from coupling.changes.wording import listed
from coupling.session import NONE, Blocks, Curves, Session
from coupling.tables import Bools, Ints

MODES = {"add": "are added to the zones' own", "replace": "take the place of all the zones' own"}


class SupplyOrders(TableOperation, frozen=True, kw_only=True, tag="supply_orders"):
    title, heading, position = "Orders from a table", HEADING, 60
    explanation = (
        "They go to each zone's first hub, and a price beyond a zone's limit becomes that limit. Surplus and prices "
        "are not given as an effect, since they would tell of other parties' orders."
    )
    field_order = ("table", "mode")
    in_continuous_trading, makes_up_orders = False, True

    table: Annotated[TableHash, Label("Table of orders", table="orders")]
    mode: Annotated[Literal["add", "replace"], Label("Its orders", choices=MODES, radio=True)] = "add"

    def __str__(self) -> str:
        if self.mode == "add":
            return f"Add orders in {listed(self.zones)} from {self.source}"
        return f"Replace the orders of {listed(self.zones)} by those of {self.source}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        chosen = np.isin(session.zones.id, self.zones) & ~session.zones.virtual  # which takes no orders
        if not chosen.any():
            return session
        rows, overlay, place = self.laid_over(session)
        place = np.where(chosen[place], place, NONE)
        changed = {}
        for name, in_time in IN_TIME.items():
            old, given = getattr(session, name), getattr(rows, name)
            old = _without(old, chosen[old.zone]) if self.mode == "replace" else old
            given = _without(given, place[given.zone] == NONE)
            new = in_time(given, overlay, session.zone_units[place[given.zone]], rows.zone_units[given.zone])
            changed[name] = _joined(session, old, _placed(new, session, place))
            if name in MOST:
                require_orders(name, len(changed[name].price if name == "curves" else changed[name]))
        return replace(session, **changed)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        virtual = [zone for zone in self.zones if any(zone in usage.landings for usage in usages)]
        return f"a virtual zone, such as {virtual[0]}, takes no orders" if virtual else None

    def for_preview(self) -> BaseOperation:
        return MaskedOrders(**structs.asdict(self))

    def claims(self) -> Iterator[Claim]:
        if self.mode == "replace":
            yield Claim("sets", "the orders of a zone", self.zones, self.source)
            yield Claim("replaces", "a zone's orders", self.zones)
        else:
            yield Claim("adds to", "a zone's orders", self.zones)

    def added_products(self) -> set[str]:
        return {*IN_TIME, "linked_blocks", "exclusive_blocks", "mic", "scalable", "pun"}


class MaskedOrders(Masked, SupplyOrders, frozen=True, kw_only=True, tag="supply_orders"):
    pass


def _without(orders: Any, gone: Bools) -> Any:
    return without_blocks(orders, np.flatnonzero(gone)) if isinstance(orders, Blocks) else orders.where(~gone)


def _placed(orders: Any, session: Session, place: Ints) -> Any:
    zone, first_hub = place[orders.zone], np.full(len(session.zones), NONE)
    with_hubs, hubs = np.unique(session.hubs.zone, return_index=True)
    first_hub[with_hubs] = hubs
    of_price = zone[orders.owner] if orders.per_step else zone
    limits = session.zones.price_min[of_price], session.zones.price_max[of_price]
    prices = {name: getattr(orders, name).clip(*limits) for name in ("price", "price_end") if hasattr(orders, name)}
    return replace(orders, zone=zone, hub=first_hub[zone], **prices)


def _joined(session: Session, old: Any, new: Any) -> Any:
    """The new orders' names give way, so that no name in a table can be used to find a stored order."""
    if isinstance(old, Curves):
        return old.join(new)
    offers = session.reserves.offers.id if session.reserves else ()
    new = replace(new, id=fresh_names((*old.id, *filter(None, offers)), new.id))
    if not isinstance(old, Blocks):
        return old.join(new).in_merit_order() if new.per_step and len(new) else old.join(new)
    loops = list(dict.fromkeys(filter(None, new.loop)))
    loop_names = dict(zip(loops, fresh_names(old.loop, loops), strict=True))
    new = replace(
        new,
        parent=np.where(new.parent == NONE, NONE, new.parent + len(old)),
        group=np.where(new.group == NONE, NONE, new.group + len(old.group_names)),
        loop=tuple(loop_names.get(name, "") for name in new.loop),
    )
    return with_groups(old.join(new), new.group_names)
