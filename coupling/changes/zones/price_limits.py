"""Move the harmonised minimum and maximum prices, and the orders that depend on them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from msgspec import structs

from coupling.changes.base import BaseOperation, Claim, Fault, Values, in_zones
from coupling.changes.fields import AnyZones, Label
from coupling.changes.room import require_orders
from coupling.changes.streams.rewriting import Placed, each_order
from coupling.changes.streams.topology import with_changed_auctions
from coupling.changes.wording import STAYS, listed, where
from coupling.continuous.events import Event, Modify, Order, Stream
from coupling.errors import MisfitError
from coupling.fields import Price
from coupling.session import Curves, Session, Zones
from coupling.tables import Floats, Ints


class SetPriceLimits(BaseOperation, frozen=True, tag="set_price_limits"):
    title, heading, position = "Set price limits", "Bidding zones", 46
    explanation = (
        "Orders at the old limit take any price, so they move with it. Orders beyond a narrower limit are held to it."
    )
    makes_up_orders = True  # the surplus of price-taking orders moves with the limit, though nobody gains by that

    price_min: Annotated[Price | None, Label("Minimum price (EUR/MWh)", STAYS)] = None
    price_max: Annotated[Price | None, Label("Maximum price (EUR/MWh)", STAYS)] = None
    zones: AnyZones = None

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        low, high = values["price_min"], values["price_max"]
        if low is None and high is None:
            yield Fault(None, "give 'price_min', 'price_max' or both", "Fill in a minimum price, a maximum or both.")
        elif low is not None and high is not None and low >= high:
            yield Fault("price_max", "'price_max' must be above 'price_min'", "It must be above the minimum price.")

    def __str__(self) -> str:
        return f"Set {listed([f'{name} to {value}' for name, value in self.settings().items()])} in {where(self.zones)}"

    def settings(self) -> dict[str, str]:
        given = {"the minimum price": self.price_min, "the maximum price": self.price_max}
        return {name: f"EUR {price:,.10g}/MWh" for name, price in given.items() if price is not None}

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        move, orders = self._move(session), session.complex
        if move is None:
            return session
        reserves = session.reserves
        if reserves:
            offers = replace(reserves.offers, price=move.moved(reserves.offers.price, reserves.offers.zone))
            reserves = replace(reserves, offers=offers)
        priced = {name: getattr(session, name) for name in ("blocks", "flexible", "merit_orders")}
        return replace(
            session,
            zones=move.new,
            curves=move.of_curves(session.curves),
            complex=replace(orders, price=move.moved(orders.price, orders.zone[orders.owner])).in_merit_order(),
            reserves=reserves,
            **{name: replace(each, price=move.moved(each.price, each.zone)) for name, each in priced.items()},
        )

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        network = stream.market.network
        if (move := self._move(network)) is None:
            return stream
        old, new, zone_of = _on_ticks(move.old), _on_ticks(move.new), dict[str, str]()

        def moved(price: float, zone: str) -> float:
            (old_low, old_high), (low, high) = old[zone], new[zone]
            return high if price >= old_high else low if price <= old_low else min(max(price, low), high)

        def of_order(order: Order) -> Order:
            zone_of[order.id] = order.zone
            return structs.replace(order, price=moved(order.price, order.zone))

        def of_event(event: Event) -> Event:
            if isinstance(event, Modify) and event.price is not None and event.id in zone_of:
                return structs.replace(event, price=moved(event.price, zone_of[event.id]))
            return each_order(event, of_order) if isinstance(event, Placed) else event

        market = replace(stream.market, network=replace(network, zones=move.new))
        return with_changed_auctions(Stream(market, list(map(of_event, stream.events))), network, self, seed)

    def _move(self, session: Session) -> "LimitMove | None":
        """None if the zones have these limits already. A virtual zone's price is not limited."""
        old = session.zones
        chosen = in_zones(session, self.zones) & ~old.virtual
        low, high = (
            was if given is None else np.where(chosen, given, was)
            for given, was in ((self.price_min, old.price_min), (self.price_max, old.price_max))
        )
        changed = (low != old.price_min) | (high != old.price_max)
        if len(crossed := np.flatnonzero(changed & (high - low < old.price_tick))):
            raise MisfitError(f"the maximum price of '{old.id[crossed[0]]}' would not be above its minimum")
        return LimitMove(old, replace(old, price_min=low, price_max=high)) if changed.any() else None

    def claims(self) -> Iterator[Claim]:
        yield from (Claim("sets", name, self.zones, value) for name, value in self.settings().items())


@dataclass(frozen=True)
class LimitMove:
    old: Zones
    new: Zones

    def moved(self, price: Floats, zone: Ints) -> Floats:
        low, high = self.new.price_min[zone], self.new.price_max[zone]
        at_limit = [price >= self.old.price_max[zone], price <= self.old.price_min[zone]]
        return np.select(at_limit, [high, low], price.clip(low, high))

    def of_curves(self, curves: Curves) -> Curves:
        """A linear segment keeps its slope: what lies beyond a limit is cut off, and becomes a step at that limit."""
        zone, rise = curves.zone[curves.owner], curves.price_end - curves.price
        low, high, is_step = self.new.price_min[zone], self.new.price_max[zone], rise == 0
        steps = self.moved(curves.price, zone)
        start, end = (np.where(is_step, steps, price.clip(low, high)) for price in (curves.price, curves.price_end))

        # Each segment has three pieces, most often with no share in the outer two.
        crossings = np.sort(((np.array([low, high]) - curves.price) / np.where(is_step, 1, rise)).clip(0, 1), axis=0)
        enters, leaves = np.where(is_step, [[0], [1]], crossings)
        share = np.column_stack([enters, leaves - enters, 1 - leaves])
        kept = share > 0
        require_orders("curves", int(kept.sum()))
        return replace(
            curves,
            step_count=np.bincount(curves.owner.repeat(kept.sum(axis=1)), minlength=len(curves)),
            price=np.column_stack([start, start, end])[kept],
            price_end=np.column_stack([start, end, end])[kept],
            volume=(curves.volume[:, None] * share)[kept],
        )


def _on_ticks(zones: Zones) -> dict[str, tuple[float, float]]:
    """The lowest and highest price that an order in continuous trading can have."""
    each = zip(zones.id, zones.price_min.tolist(), zones.price_max.tolist(), zones.price_tick.tolist(), strict=True)
    return {
        zone: (round(tick * math.ceil(low / tick - 1e-6), 6), round(tick * math.floor(high / tick + 1e-6), 6))
        for zone, low, high, tick in each
    }
