"""Introduce a product. Its orders are carved out of the curves, so each zone keeps the energy that it offers.

Blocks, flexible and complex orders sell, at prices around the one that the curves suggest: only there is it hard to
decide them. Merit and PUN orders are pieces of curve steps, at their steps' prices.
"""

from dataclasses import dataclass, replace

import numpy as np

from coupling import limits
from coupling.changes.limit_usage import orders_of
from coupling.changes.naming import FreshNames
from coupling.changes.room import require_within
from coupling.changes.specification import IntroduceProduct
from coupling.session import BUY, NONE, SELL, Blocks, ComplexOrders, FlexibleOrders, MeritOrders, Session
from coupling.tables import Bools, Floats, Ints, spread, sum_by

PRICE_SPREAD = 0.15  # of the expected price, and at least of EUR 20/MWh
LARGEST_ORDER = 500.0  # MW
FAMILY_SIZE = 3
GROUP_SIZE = 4


@dataclass(frozen=True)
class Plants:
    """Sellers that leave the curves."""

    zone: Ints
    hub: Ints
    price: Floats
    volume: Floats  # plant x period


def introduce(session: Session, operation: IntroduceProduct, in_zone: Bools, random: np.random.Generator) -> Session:
    product, curves = operation.product, session.curves
    missing = operation.count - len(orders_of(session, product, in_zone))
    side = {"pun": curves.side == BUY, "merit_orders": True}.get(product, curves.side == SELL)
    source = in_zone[curves.zone] & side & (curves.total(curves.volume) > 0)
    if missing <= 0 or not source.any():
        return session
    share = operation.share * missing / operation.count
    if product in ("merit_orders", "pun"):
        return _merit_orders(session, source, missing, share, product == "pun", random)
    if product == "flexible":
        return _flexible(session, source, missing, share, random)
    if product in ("mic", "scalable"):
        return _complex(session, source, missing, share, product == "scalable", random)
    return _blocks(session, source, missing, share, product, random)


def _blocks(
    session: Session, source: Bools, count: int, share: float, product: str, random: np.random.Generator
) -> Session:
    old, size = session.blocks, {"linked_blocks": FAMILY_SIZE, "exclusive_blocks": GROUP_SIZE}.get(product, 1)
    if product == "linked_blocks":
        count += -(-count // (size - 1))  # the parents
    require_within(len(old) + count, limits.BLOCKS, "blocks")
    team, place = np.divmod(np.arange(count), size)
    grouped = product == "exclusive_blocks"
    runs = 1 / np.bincount(team)[team] if grouped else np.ones(count)
    session, plants = _carve(session, source, team, _spells(session, count, 2, 12, random), runs, share, random)
    names = FreshNames(old.group_names)
    added = Blocks(
        id=_ids(old.id, "block", count),
        zone=plants.zone,
        side=np.full(count, SELL),
        hub=plants.hub,
        price=plants.price,
        volume=plants.volume,
        min_ratio=np.ones(count),
        parent=np.where((place > 0) & (product == "linked_blocks"), len(old) + team * size, NONE),
        group=np.where(grouped, len(old.group_names) + team, NONE),
        group_names=(),
    )
    group_names = (*old.group_names, *(names.like("group") for _ in range(grouped * int(team[-1] + 1))))
    return replace(session, blocks=replace(old.join(added), group_names=group_names))


def _flexible(session: Session, source: Bools, count: int, share: float, random: np.random.Generator) -> Session:
    old = session.flexible
    require_within(len(old) + count, limits.FLEXIBLE_ORDERS, "flexible orders")
    spells = _spells(session, count, 1, 1, random)
    session, plants = _carve(session, source, np.arange(count), spells, np.ones(count), share, random)
    length, period = (plants.volume > 0).sum(axis=1, keepdims=True), np.arange(session.periods)
    may_start = (period % length == 0) & (period + length <= session.periods)
    ids, side, volume = _ids(old.id, "flexible", count), np.full(count, SELL), plants.volume.max(axis=1)
    added = FlexibleOrders(ids, plants.zone, side, plants.hub, plants.price, volume, length.ravel(), may_start)
    return replace(session, flexible=old.join(added))


def _complex(
    session: Session, source: Bools, count: int, share: float, scalable: bool, random: np.random.Generator
) -> Session:
    """Each plant bids half its output below its cost, to stay on, and asks for an income that makes up for it."""
    old, whole_day = session.complex, np.ones((count, session.periods), dtype=np.bool_)
    require_within(len(old) + count, limits.COMPLEX_ORDERS, "complex orders")
    session, plants = _carve(session, source, np.arange(count), whole_day, np.ones(count), share, random)
    discount = 0.2 * np.maximum(abs(plants.price), 20)
    low = (plants.price - discount).round(2).clip(min=session.zones.price_min[plants.zone])
    plant, period = np.nonzero(plants.volume)
    energy = plants.volume.sum(axis=1) * session.hours
    added = ComplexOrders(
        step_count=2 * np.bincount(plant, minlength=count),
        id=_ids(old.id, "complex", count),
        zone=plants.zone,
        side=np.full(count, SELL),
        hub=plants.hub,
        scalable=np.full(count, scalable),
        fixed_term=(energy * (plants.price - low) / 2).round().clip(max=limits.MONEY),
        variable_term=np.where(scalable, 0, (plants.price + low) / 2),
        min_volume=plants.volume * (0.3 * scalable),
        gradient_up=np.full(count, np.inf),
        gradient_down=np.full(count, np.inf),
        scheduled_stop=~whole_day,
        period=period.repeat(2),
        price=np.column_stack([low, plants.price])[plant].ravel(),
        volume=plants.volume[plant, period].repeat(2) / 2,
    )
    return replace(session, complex=old.join(added))


def _merit_orders(
    session: Session, source: Bools, count: int, share: float, pun: bool, random: np.random.Generator
) -> Session:
    old, curves = session.merit_orders, session.curves
    require_within(len(old) + count, limits.MERIT_ORDERS, "merit orders")
    energy = curves.volume * (curves.length * source)[curves.owner]
    step = random.choice(len(energy), count, p=energy / energy.sum())
    curve, takers = curves.owner[step], np.bincount(step, minlength=len(energy))
    volume = curves.volume[step] * share / takers[step] * random.uniform(0.5, 1, count)
    added = MeritOrders(
        id=_ids(old.id, "PUN" if pun else "merit", count),
        zone=curves.zone[curve],
        side=curves.side[curve],
        hub=curves.hub[curve],
        period=curves.period[curve] + random.integers(curves.length[curve]),
        price=(curves.price[step] + curves.price_end[step]) / 2,
        volume=volume,
        number=(old.number.max(initial=0) + 1 + np.arange(count)).clip(max=limits.MERIT_NUMBER),
        pun=np.full(count, pun),
    )
    left = curves.volume - sum_by(step, volume / curves.length[curve], len(energy))
    return replace(session, curves=replace(curves, volume=left), merit_orders=old.join(added))


def _ids(taken: tuple[str, ...], stem: str, count: int) -> tuple[str, ...]:
    names = FreshNames(taken)
    return tuple(names.like(stem) for _ in range(count))


def _spells(session: Session, count: int, shortest: int, longest: int, random: np.random.Generator) -> Bools:
    """Plant x period: whole hours on end."""
    per_hour = 60 // session.mtu_minutes
    length = (random.integers(shortest, longest + 1, (count, 1)) * per_hour).clip(max=session.periods)
    since = np.arange(session.periods) - random.integers((session.periods - length) // per_hour + 1) * per_hour
    return (since >= 0) & (since < length)


def _carve(
    session: Session, source: Bools, team: Ints, spells: Bools, runs: Floats, share: float, random: np.random.Generator
) -> tuple[Session, Plants]:
    """Take flat profiles out of the curves, pro rata. A team has one zone; `runs` is how much of a plant counts."""
    curves, shape = session.curves, (len(session.zones), session.periods)
    curve = np.repeat(np.flatnonzero(source), curves.length[source])
    cell = curves.zone[curve] * session.periods + spread(curves.period[source], curves.length[source])
    offered = curves.total(curves.volume)
    supply = sum_by(cell, offered[curve], shape[0] * shape[1]).reshape(shape)

    energy = offered * curves.length * source
    home = random.choice(len(curves), team[-1] + 1, p=energy / energy.sum())[team]
    zone, spells = curves.zone[home], spells & (supply[curves.zone[home]] > 0)
    idle = np.flatnonzero(~spells.any(axis=1))
    spells[idle, curves.period[home[idle]]] = True

    weight = spells * random.uniform(0.4, 1, (len(team), 1))
    claimed, taken = np.zeros(shape), np.zeros(shape)
    np.add.at(claimed, zone, weight * runs[:, None])
    room = np.divide(share * supply, claimed, out=np.full(shape, np.inf), where=claimed > 0)
    volume = weight * room.min(axis=1).clip(max=LARGEST_ORDER)[zone, None]
    np.add.at(taken, zone, volume * runs[:, None])
    lost = sum_by(curve, taken.ravel()[cell] / supply.ravel()[cell], len(curves)) / curves.length

    expected = spells @ _expected_prices(session) / spells.sum(axis=1)
    price = expected + random.normal(0, PRICE_SPREAD, len(team)) * np.maximum(abs(expected), 20)
    price = price.round(2).clip(session.zones.price_min[zone], session.zones.price_max[zone])
    left = replace(curves, volume=curves.volume * (1 - lost)[curves.owner])
    return replace(session, curves=left), Plants(zone, curves.hub[home], price, volume)


def _expected_prices(session: Session) -> Floats:
    """For each period, where the curves and merit orders of all zones together would cross."""
    curves, merit, prices = session.curves, session.merit_orders, np.zeros(session.periods)
    first, middle = curves.period[curves.owner], (curves.price + curves.price_end) / 2
    after, side = first + curves.length[curves.owner], curves.side[curves.owner]
    for period in range(session.periods):
        steps, orders = (first <= period) & (period < after), merit.period == period
        price, volume = (
            np.append(middle[steps], merit.price[orders]),
            np.append(curves.volume[steps], merit.volume[orders]),
        )
        if len(price):
            # As the price passes an order, a seller comes in or a buyer drops out: either closes the gap.
            demand, order = volume[np.append(side[steps], merit.side[orders]) == BUY].sum(), np.argsort(price)
            prices[period] = price[order[np.searchsorted(np.cumsum(volume[order])[:-1], demand)]]
    return prices
