"""Introduce a product. Its orders are carved out of the curves, so each zone keeps what it offers at each price.

Blocks, flexible and complex orders sell, and come mostly from steps near the money.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, in_zones
from coupling.changes.counts import Counts, Usage
from coupling.changes.fields import AnyZones, Label, Share, named_choices
from coupling.changes.naming import fresh_names
from coupling.changes.products.base import ProductOperation
from coupling.changes.products.carving import Pieces, Source, draw, draw_beside
from coupling.changes.products.families import with_groups
from coupling.changes.products.limit import orders_of
from coupling.changes.room import require_orders
from coupling.changes.wording import percent, place, where
from coupling.session import BUY, NONE, SELL, Blocks, ComplexOrders, FlexibleOrders, MeritOrders, Session
from coupling.tables import Floats, Ints, spread, sum_by
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES

NewProduct = Literal[
    "blocks", "linked_blocks", "exclusive_blocks", "flexible", "mic", "scalable", "merit_orders", "pun"
]

FAMILY_SIZE = 3
GROUP_SIZE = 4
BLOCK_HOURS = (2, 12)
DISCOUNT = 0.2  # of a plant's price, and at least of EUR 20/MWh


class IntroduceProduct(ProductOperation, frozen=True, tag="introduce_product"):
    title, position = "Introduce a product", 11
    explanation = "Made-up orders of the product take over a part of the volume in the curves."
    field_order = ("product", "count", "share")
    makes_up_orders = True

    product: Annotated[NewProduct, Label(choices=named_choices(USAGE_NAMES, NewProduct))]
    count: Annotated[
        int,
        Meta(ge=1, le=limits.BLOCKS),
        Label("Orders in a session", "In these zones together, counting any that they have already."),
    ]
    zones: AnyZones = None
    share: Annotated[Share, Label("Most of the curves' volume that they take", percent=True)] = 0.1

    def __str__(self) -> str:
        return (
            f"Introduce {USAGE_NAMES[self.product]} in {where(self.zones)}: {self.count:,} a session, "
            f"taking up to {percent(self.share)} of the curves' volume"
        )

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        in_zone = in_zones(session, self.zones)
        product, curves = self.product, session.curves
        missing = self.count - len(orders_of(session, product, in_zone))
        side = {"pun": curves.side == BUY, "merit_orders": True}.get(product, curves.side == SELL)
        chosen = in_zone[curves.zone] & side & (curves.total(curves.volume) > 0)
        if missing <= 0 or not chosen.any():
            return session
        source, share = Source(session, chosen), self.share * missing / self.count
        if product in ("merit_orders", "pun"):
            return _merit_orders(source, missing, share, product == "pun", random)
        if product == "flexible":
            return _flexible(source, missing, share, random)
        if product in ("mic", "scalable"):
            return _complex(source, missing, share, product == "scalable", random)
        return _blocks(source, missing, share, product, random)

    def claims(self) -> Iterator[Claim]:
        words = USAGE_NAMES[self.product]
        yield Claim("adds to", words, self.zones)
        yield Claim("sets", f"the number of new {words}{place(self.zones)}", value=f"{self.count:,}")

    def project(self, counts: Counts) -> None:
        """New orders fall to the zones roughly as the curves' steps do."""
        steps, missing = counts.total("curves", self.zones), max(self.count - counts.total(self.product, self.zones), 0)
        for zone in counts.places("curves", self.zones) if steps else ():
            for key in {self.product, FUNCTIONALITY_OF.get(self.product, self.product)}:
                counts.add(key, zone, missing * counts.of["curves"][zone] / steps)

    def added_products(self) -> set[str]:
        return {self.product}

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        enough = not self.affected_by(earlier) and min(self.counts(usages) or [0]) >= self.count
        return "every session has that many already" if enough else None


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
    """An order lasts one period, so that of a longer curve has the energy of all its periods."""
    old, curves = source.session.merit_orders, source.session.curves
    require_orders("merit_orders", len(old) + count)
    step = draw(source.volume * source.length, count, random)
    length = source.length[step]
    volume = source.volume[step] * share / np.bincount(step)[step] * random.uniform(0.5, 1, count)
    added = MeritOrders(
        id=fresh_names(old.id, ["PUN" if pun else "merit"] * count),
        zone=source.zone[step],
        side=curves.side[source.curve[step]],
        hub=source.hub[step],
        period=source.period[step] + random.integers(length),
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
