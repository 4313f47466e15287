"""New orders that are carved out of the curves, so each zone keeps what it offers at each price.

Blocks, flexible and complex orders sell, and come mostly from steps near the money.
"""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.naming import fresh_names
from coupling.changes.products.carving import Pieces, Source, draw, draw_beside
from coupling.changes.products.families import with_groups
from coupling.changes.room import require_orders
from coupling.session import BUY, NONE, SELL, Blocks, ComplexOrders, FlexibleOrders, MeritOrders, Session
from coupling.tables import Bools, Floats, Ints, spread, sum_by

FAMILY_SIZE = 3
GROUP_SIZE = 4
BLOCK_HOURS = (2, 12)
DISCOUNT = 0.2  # of a plant's price, and at least of EUR 20/MWh


def add_carved(
    session: Session, product: str, in_zone: Bools, count: int, share: float, random: np.random.Generator
) -> Session:
    curves = session.curves
    side = {"pun": curves.side == BUY, "merit_orders": True}.get(product, curves.side == SELL)
    chosen = in_zone[curves.zone] & side & (curves.total(curves.volume) > 0)
    if not chosen.any():
        return session
    source = Source(session, chosen)
    if product in ("merit_orders", "pun"):
        return _merit_orders(source, count, share, product == "pun", random)
    if product == "flexible":
        return _flexible(source, count, share, random)
    if product in ("mic", "scalable"):
        return _complex(source, count, share, product == "scalable", random)
    return _blocks(source, count, share, product, random)


def _blocks(source: Source, count: int, share: float, product: str, random: np.random.Generator) -> Session:
    """A block is what one price level offers for some hours. A family has one zone, and a group one level."""
    old, size = source.session.blocks, {"linked_blocks": FAMILY_SIZE, "exclusive_blocks": GROUP_SIZE}.get(product, 1)
    if product == "linked_blocks":
        count += -(-count // (size - 1))  # the parents
    require_orders("blocks", len(old) + count)
    team, place = np.divmod(np.arange(count), size)
    grouped = product == "exclusive_blocks"
    weights = source.near_the_money() * np.bincount(source.level, source.length)[source.level]
    head = draw(weights, team[-1] + 1, random)[team]
    seed = draw_beside(weights, source.level if grouped else source.zone, head, random)
    pieces = source.at_level(seed, *_spells(source, seed, *BLOCK_HOURS, random))
    runs = 1 / np.bincount(team)[team][pieces.order] if grouped else 1
    session, volume = source.carve(pieces, _parts(count, random)[pieces.order], share, runs)
    added = Blocks(
        id=fresh_names(old.id, ["block"] * count),
        zone=source.zone[seed],
        side=np.full(count, SELL),
        hub=source.hub[seed],
        price=source.mean_prices(seed, pieces, volume),
        volume=source.profiles(pieces, volume).clip(max=limits.VOLUME),
        min_ratio=np.ones(count),
        parent=np.where((place > 0) & (product == "linked_blocks"), len(old) + team * size, NONE),
        group=np.where(grouped, len(old.group_names) + team, NONE),
        group_names=(),
        loop=("",) * count,
    )
    return replace(session, blocks=with_groups(old.join(added), ["group"] * (grouped * int(team[-1] + 1))))


def _flexible(source: Source, count: int, share: float, random: np.random.Generator) -> Session:
    old, periods = source.session.flexible, source.session.periods
    require_orders("flexible", len(old) + count)
    seed = draw(source.near_the_money(), count, random)
    first, end = _spells(source, seed, 1, 1, random)
    pieces = source.at_level(seed, first, end)
    session, volume = source.carve(pieces, _parts(count, random)[pieces.order], share)
    length, period = (end - first)[:, None], np.arange(periods)
    added = FlexibleOrders(
        id=fresh_names(old.id, ["flexible"] * count),
        zone=source.zone[seed],
        side=np.full(count, SELL),
        hub=source.hub[seed],
        price=source.mean_prices(seed, pieces, volume),
        volume=(source.profiles(pieces, volume).sum(axis=1) / (end - first)).clip(max=limits.VOLUME),
        length=end - first,
        may_start=(period % length == 0) & (period + length <= periods),
    )
    return replace(session, flexible=old.join(added))


def _complex(source: Source, count: int, share: float, scalable: bool, random: np.random.Generator) -> Session:
    """In each curve, a plant has a step near its cost, and a cheaper one to stay on. Its terms make up for that."""
    old, periods = source.session.complex, source.session.periods
    require_orders("complex", len(old) + count)
    seed = draw(source.near_the_money(), count, random)
    cost = source.price[seed]
    discount = DISCOUNT * np.maximum(abs(cost), 20)
    both = source.nearest(seed.repeat(2), np.column_stack([cost - discount, cost]).ravel())
    pieces = Pieces(both.order // 2, both.step)
    session, volume = source.carve(pieces, _parts(count, random)[pieces.order], share)
    output, length = source.profiles(pieces, volume), source.length[pieces.step]
    added = ComplexOrders(
        step_count=np.bincount(pieces.order.repeat(length), minlength=count),
        id=fresh_names(old.id, ["complex"] * count),
        zone=source.zone[seed],
        side=np.full(count, SELL),
        hub=source.hub[seed],
        scalable=np.full(count, scalable),
        fixed_term=(output.sum(axis=1) * session.hours * discount / 2).round().clip(max=limits.MONEY),
        variable_term=np.where(scalable, 0, source.mean_prices(seed, pieces, volume)),
        min_volume=output * (0.3 * scalable),
        gradient_up=np.full(count, np.inf),
        gradient_down=np.full(count, np.inf),
        scheduled_stop=np.zeros((count, periods), dtype=np.bool_),
        period=spread(source.period[pieces.step], length),
        price=source.price[pieces.step].repeat(length),
        volume=volume.repeat(length),
    )
    return replace(session, complex=old.join(added.in_merit_order()))


def _merit_orders(source: Source, count: int, share: float, pun: bool, random: np.random.Generator) -> Session:
    """An order lasts one time unit, so that of a longer curve has the energy of all its units."""
    old, curves = source.session.merit_orders, source.session.curves
    require_orders("merit_orders", len(old) + count)
    step = draw(source.volume * source.length, count, random)
    unit = source.session.zone_units[source.zone[step]]
    length = source.length[step] // unit
    volume = source.volume[step] * share / np.bincount(step)[step] * random.uniform(0.5, 1, count)
    added = MeritOrders(
        id=fresh_names(old.id, ["PUN" if pun else "merit"] * count),
        zone=source.zone[step],
        side=curves.side[source.curve[step]],
        hub=source.hub[step],
        period=source.period[step] + random.integers(length) * unit,
        price=source.price[step],
        volume=volume,
        number=(old.number.max(initial=0) + 1 + np.arange(count)).clip(max=limits.MERIT_NUMBER),
        pun=np.full(count, pun),
    )
    left = curves.volume - sum_by(source.step[step], volume / length, len(curves.volume))
    return replace(source.session, curves=replace(curves, volume=left), merit_orders=old.join(added))


def _parts(count: int, random: np.random.Generator) -> Floats:
    """Of its steps, that each new order takes."""
    return random.uniform(0.4, 0.9, count)


def _spells(source: Source, seed: Ints, shortest: int, longest: int, random: np.random.Generator) -> tuple[Ints, Ints]:
    """Some whole hours around each seed's period: the first period, and the one after the last."""
    per_hour = 60 // source.session.mtu_minutes
    hours = random.integers(shortest, longest + 1, len(seed))
    first = (source.period[seed] // per_hour - random.integers(hours)).clip(min=0) * per_hour
    return first, (first + hours * per_hour).clip(max=source.session.periods)
