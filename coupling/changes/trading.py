"""Operations on the orders of continuous trading. Those on zones, the network and the time unit serve it too."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta
from msgspec.structs import replace

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, UsageOperation
from coupling.changes.counts import Counts, Usage
from coupling.changes.fields import AnyZones, Factor, Label, Share, named_choices
from coupling.changes.streams import rewriting
from coupling.changes.streams.rewriting import Becomes, Placed, on_tick, orders_in, placed_in, rewrite
from coupling.changes.wording import percent, place, together, where
from coupling.continuous.events import Linked, Modify, Order, Stream
from coupling.continuous.market import MarketSetup
from coupling.continuous.usage import USAGE_NAMES, kind_of

OrderType = Literal["block", "iceberg", "linked", "aon", "fok", "ioc"]

ChosenType = Annotated[OrderType, Label("Type of order", choices=named_choices(USAGE_NAMES, OrderType))]

BLOCK_HOURS = 2
ICEBERG_SLICES = 5


class TradingOperation(UsageOperation, frozen=True):
    heading = "Continuous orders"
    in_auctions = False

    @property
    def words(self) -> str:
        return f"{USAGE_NAMES[self.product]} in continuous trading"

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        return self.on_orders(stream, self.random(stream.market.network, seed))

    def on_orders(self, stream: Stream, random: np.random.Generator) -> Stream:
        raise NotImplementedError

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if self.peak_count(usages, earlier) == 0:
            return f"the streams have no {USAGE_NAMES[self.subject]} there"
        return None

    def peak_count(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> int | None:
        """None if an earlier operation may have changed it."""
        if any(isinstance(each, TradingOperation) and each.product == self.subject for each in earlier):
            return None
        return max(usage.count(self.subject, self.zones) for usage in usages)


class ScaleOrderRate(TradingOperation, frozen=True, tag="scale_order_rate"):
    title, position = "Change the order rate", 21
    explanation = "New orders are copies of the day's own, with their modifications and cancellations."
    product = "orders"

    factor: Annotated[Factor, Label("Multiply the number of orders by", "2 doubles it, and 0.5 halves it.")]
    zones: AnyZones = None

    @property
    def makes_up_orders(self) -> bool:
        return self.factor > 1

    def __str__(self) -> str:
        return f"Multiply the rate of continuous orders by {self.factor:g} in {where(self.zones)}"

    def on_orders(self, stream: Stream, random: np.random.Generator) -> Stream:
        placed = placed_in(stream, self.zones)
        changes = {
            position: Becomes([placed[position]] * min(count, 1), [placed[position]] * (count - 1))
            for position, count in rewriting.multiplied(placed, self.factor, random)
            if count != 1
        }
        return rewrite(stream, changes, random)

    def project(self, counts: Counts) -> None:
        counts.scale(self.product, self.zones, self.factor)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        return "a factor of 1 changes nothing" if self.factor == 1 else super().why_untested(usages, earlier)


class IntroduceOrderType(TradingOperation, frozen=True, tag="introduce_order_type"):
    title, position = "Introduce a type of order", 22
    explanation = "A share of the plain limit orders, drawn at random, become orders of this type."
    subject, makes_up_orders = "limit", True

    product: ChosenType
    share: Annotated[Share, Label("Share of the limit orders", percent=True, initial=0.1)]
    zones: AnyZones = None

    def __str__(self) -> str:
        return (
            f"Introduce {USAGE_NAMES[self.product]} in continuous trading in {where(self.zones)}, "
            f"in place of {percent(self.share)} of the limit orders"
        )

    def on_orders(self, stream: Stream, random: np.random.Generator) -> Stream:
        # One whose volume is modified could outgrow an iceberg's slices.
        resized = {event.id for event in stream.events if isinstance(event, Modify) and event.volume}
        plain = {
            position: order
            for position, order in placed_in(stream, self.zones).items()
            if isinstance(order, Order) and kind_of(order, stream.market) == "limit" and order.id not in resized
        }
        changes = {
            position: Becomes([_as_type(order, self.product, stream.market)])
            for position, order in rewriting.some(plain, self.share, random).items()
        }
        return rewrite(stream, changes, random)

    def claims(self) -> Iterator[Claim]:
        yield Claim("adds to", self.words, self.zones)


class LimitOrders(TradingOperation, frozen=True, kw_only=True, tag="limit_orders"):
    title, position = "Limit the number of orders", 23
    explanation = "Orders over the limit, drawn at random from the whole day, are left out."

    product: Annotated[Literal["orders"], Label(hidden=True)] = "orders"
    most: Annotated[
        int, Meta(ge=0, le=limits.STREAM_EVENTS), Label("Most for a delivery day", "In these zones together.")
    ]
    zones: AnyZones = None

    def __str__(self) -> str:
        return f"Limit continuous orders to {self.most:,} a delivery day in {together(self.zones)}"

    def on_orders(self, stream: Stream, random: np.random.Generator) -> Stream:
        placed = placed_in(stream, self.zones)
        positions = random.permutation(list(placed))
        counted = np.cumsum([len(orders_in(placed[position])) for position in positions])
        return rewrite(stream, dict.fromkeys(positions[counted > self.most].tolist(), Becomes()), random)

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", f"the limit on {self.words}{place(self.zones)}", value=f"{self.most:,}")

    def project(self, counts: Counts) -> None:
        counts.cap(self.product, self.zones, self.most)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if (peak := self.peak_count(usages, earlier)) and peak <= self.most:
            return "no stored stream goes over that limit"
        return super().why_untested(usages, earlier)


class WithdrawOrderType(TradingOperation, frozen=True, tag="withdraw_order_type"):
    title, position = "Withdraw a type of order", 24
    explanation = "Its orders stay in the market in a simpler form: as limit or immediate-or-cancel orders."

    product: ChosenType
    zones: AnyZones = None

    def __str__(self) -> str:
        return f"Withdraw {USAGE_NAMES[self.product]} from continuous trading in {where(self.zones)}"

    def on_orders(self, stream: Stream, random: np.random.Generator) -> Stream:
        simpler = {
            position: _simpler(placed, self.product, stream.market)
            for position, placed in placed_in(stream, self.zones).items()
        }
        return rewrite(stream, {position: Becomes(new) for position, new in simpler.items() if new}, random)

    def claims(self) -> Iterator[Claim]:
        yield Claim("withdraws", self.words, self.zones)


def _as_type(order: Order, product: str, market: MarketSetup) -> Placed:
    """With the same energy, at the same price."""
    network = market.network
    tick = rewriting.volume_ticks(market)[order.zone]
    if product == "iceberg":
        return replace(order, peak=round(tick * math.ceil(order.volume / ICEBERG_SLICES / tick), 6))
    if product == "block":
        step, hours = market.step(market.of_zone(order.zone)), BLOCK_HOURS * 60 // network.mtu_minutes
        length = min(hours, network.periods // step * step)
        period = min(order.period, (network.periods - length) // step * step + 1)
        return replace(rewriting.respanned(order, period, length, tick), execution=None)
    if product == "linked":
        first = replace(order, time=None, execution=None, expires=None, volume=on_tick(order.volume / 2, tick))
        following = order.period + order.length
        period = following if following + order.length - 1 <= network.periods else order.period
        second = replace(first, period=period, volume=on_tick(order.volume - first.volume, tick))
        return Linked(time=order.time, orders=(first, second))
    return replace(order, execution=product)


def _simpler(placed: Placed, product: str, market: MarketSetup) -> list[Placed]:
    """Empty for an order that is not of this type."""
    if product == "block":
        if all(market.product(order.period, order.length) != "block" for order in orders_in(placed)):
            return []
        return [piece for order in _apart(placed) for piece in _in_contracts(order, market)]
    if isinstance(placed, Linked):
        return [*_apart(placed)] if product == "linked" else []
    if kind_of(placed, market) != product:
        return []
    return [replace(placed, peak=None, peak_step=0, execution="ioc" if product == "fok" else "limit")]


def _apart(placed: Placed) -> list[Order]:
    if isinstance(placed, Order):
        return [placed]
    return [replace(order, time=placed.time, execution="ioc") for order in placed.orders]


def _in_contracts(order: Order, market: MarketSetup) -> list[Order]:
    """Hours where the block is made of them, and else the zone's shortest contracts."""
    hour = 60 // market.network.mtu_minutes
    in_hours = (order.period - 1) % hour == order.length % hour == 0
    length = hour if in_hours else market.step(market.of_zone(order.zone))
    execution = "ioc" if order.execution in ("ioc", "fok") else None
    periods = range(order.period, order.period + order.length, length)
    return [replace(order, period=period, length=length, execution=execution) for period in periods]
