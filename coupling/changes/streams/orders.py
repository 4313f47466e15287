"""More or fewer orders, and other types of order."""

import math

import numpy as np
from msgspec.structs import replace

from coupling.changes.specification import IntroduceOrderType, LimitOrders, ScaleOrderRate, WithdrawOrderType
from coupling.changes.streams.rewriting import (
    Becomes,
    Placed,
    multiplied,
    on_tick,
    orders_in,
    placed_in,
    respanned,
    rewrite,
    some,
)
from coupling.continuous.events import Linked, Modify, Order, Stream
from coupling.continuous.market import Market
from coupling.continuous.usage import kind_of

BLOCK_HOURS = 2
ICEBERG_SLICES = 5


def scale_order_rate(stream: Stream, operation: ScaleOrderRate, random: np.random.Generator) -> Stream:
    placed = placed_in(stream, operation.zones)
    changes = {
        position: Becomes([placed[position]] * min(count, 1), [placed[position]] * (count - 1))
        for position, count in multiplied(placed, operation.factor, random)
        if count != 1
    }
    return rewrite(stream, changes, random)


def limit_orders(stream: Stream, operation: LimitOrders, random: np.random.Generator) -> Stream:
    placed = placed_in(stream, operation.zones)
    positions = random.permutation(list(placed))
    counted = np.cumsum([len(orders_in(placed[position])) for position in positions])
    return rewrite(stream, dict.fromkeys(positions[counted > operation.most].tolist(), Becomes()), random)


def introduce_order_type(stream: Stream, operation: IntroduceOrderType, random: np.random.Generator) -> Stream:
    # One whose volume is modified could outgrow an iceberg's slices.
    resized = {event.id for event in stream.events if isinstance(event, Modify) and event.volume}
    plain: dict[int, Placed] = {
        position: order
        for position, order in placed_in(stream, operation.zones).items()
        if isinstance(order, Order) and kind_of(order, stream.market) == "limit" and order.id not in resized
    }
    changes = {
        position: Becomes([_as_type(orders_in(order)[0], operation.product, stream.market)])
        for position, order in some(plain, operation.share, random).items()
    }
    return rewrite(stream, changes, random)


def _as_type(order: Order, product: str, market: Market) -> Placed:
    """With the same energy, at the same price."""
    network = market.network
    tick = float(network.zones.volume_tick[network.zones.id.index(order.zone)])
    if product == "iceberg":
        return replace(order, peak=round(tick * math.ceil(order.volume / ICEBERG_SLICES / tick), 6))
    if product == "block":
        step, hours = market.step(market.of_zone(order.zone)), BLOCK_HOURS * 60 // network.mtu_minutes
        length = min(hours, network.periods // step * step)
        period = min(order.period, (network.periods - length) // step * step + 1)
        return replace(respanned(order, period, length, tick), execution=None)
    if product == "linked":
        first = replace(order, time=None, execution=None, expires=None, volume=on_tick(order.volume / 2, tick))
        following = order.period + order.length
        period = following if following + order.length - 1 <= network.periods else order.period
        second = replace(first, period=period, volume=on_tick(order.volume - first.volume, tick))
        return Linked(time=order.time, orders=(first, second))
    return replace(order, execution=product)


def withdraw_order_type(stream: Stream, operation: WithdrawOrderType, random: np.random.Generator) -> Stream:
    simpler = {
        position: _simpler(placed, operation.product, stream.market)
        for position, placed in placed_in(stream, operation.zones).items()
    }
    return rewrite(stream, {position: Becomes(new) for position, new in simpler.items() if new}, random)


def _simpler(placed: Placed, product: str, market: Market) -> list[Placed]:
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


def _in_contracts(order: Order, market: Market) -> list[Order]:
    """Hours where the block is made of them, and else the zone's shortest contracts."""
    hour = 60 // market.network.mtu_minutes
    in_hours = (order.period - 1) % hour == order.length % hour == 0
    length = hour if in_hours else market.step(market.of_zone(order.zone))
    execution = "ioc" if order.execution in ("ioc", "fok") else None
    periods = range(order.period, order.period + order.length, length)
    return [replace(order, period=period, length=length, execution=execution) for period in periods]
