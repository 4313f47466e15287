"""Made-up offers of balancing capacity, and made-up demand for it, in proportion to a session's own energy market."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.naming import FreshNames
from coupling.reserves import IS_DOWN, Offers
from coupling.session import BUY, NONE, SELL, Blocks, Session
from coupling.tables import Bools, Floats, Ints, spread, sum_by

USUAL_PRICES = np.array([14.0, 9, 6, 3])  # EUR per MW and hour
ZONE_SPREAD, OFFER_SPREAD = 0.6, 0.5  # of the logarithm of a price
ONE_UNIT = 50.0  # MW: the most in an indivisible offer
COVER = 2.2  # MW offered for each MW wanted


def made_up_demand(session: Session, share: float) -> Floats:
    """By zone: a share of the most that its curves bid for in any period."""
    curves, periods = session.curves, session.periods
    bid = np.repeat(curves.total(curves.volume) * (curves.side == BUY), curves.length)
    by_place = sum_by(spread(curves.zone * periods + curves.period, curves.length), bid, len(session.zones) * periods)
    return (share * by_place.reshape(-1, periods).max(axis=1)).round().clip(1, limits.VOLUME / 10)


def made_up_offers(
    session: Session, markets: Bools, demand: Floats, count: int, indivisible_share: float, random: np.random.Generator
) -> Offers:
    """`markets` is product x zone. Each zone has a level of prices of its own, which is what makes exchange pay."""
    level = USUAL_PRICES[:, None] * random.lognormal(0, ZONE_SPREAD, len(demand))
    product, zone, period, _ = np.nonzero(markets[:, :, None, None] & np.ones((session.periods, count), bool))
    price = (level[product, zone] * random.lognormal(0, OFFER_SPREAD, len(zone))).round(2)
    price = price.clip(session.zones.price_min[zone], session.zones.price_max[zone])
    volume = (demand[zone] * COVER / count * random.uniform(0.7, 1.3, len(zone))).round(1).clip(min=0.1)
    indivisible = random.random(len(zone)) < indivisible_share
    volume = np.where(indivisible, volume.clip(max=ONE_UNIT), volume)
    return replace(
        Offers.plain(zone, product, period, np.ones_like(zone), price, volume), min_ratio=indivisible.astype(float)
    )


def with_links(
    session: Session, offers: Offers, share: float, names: FreshNames, random: np.random.Generator
) -> tuple[Offers, Blocks]:
    """Some plant offers the same MW as aFRR or mFRR. Some sell blocks offer theirs as reserve too."""
    group, volume = list(offers.group), offers.volume.copy()
    afrr, mfrr = (np.flatnonzero(offers.product // 2 == quality) for quality in (0, 1))
    places = (offers.product % 2 * len(session.zones) + offers.zone) * session.periods + offers.period
    partners: dict[int, list[int]] = {}
    for offer in mfrr.tolist():
        partners.setdefault(places[offer], []).append(offer)
    for offer in afrr[random.random(len(afrr)) < share].tolist():
        if free := partners.get(places[offer]):
            partner = free.pop()
            group[offer] = group[partner] = names.like("reserve")
            volume[partner] = volume[offer]
    offers = replace(offers, group=tuple(group), volume=volume)

    blocks = session.blocks
    alone = (blocks.group == NONE) & (blocks.parent == NONE) & ~np.isin(np.arange(len(blocks)), blocks.parent)
    alone &= blocks.loop_number == NONE
    chosen = alone & (blocks.side == SELL) & blocks.volume.any(axis=1) & (random.random(len(blocks)) < share)
    for block in np.flatnonzero(chosen & np.isin(blocks.zone, offers.zone)).tolist():
        model = random.choice(np.flatnonzero(offers.zone == blocks.zone[block]), 1)
        added = _beside(blocks, block, offers.take(model))
        if IS_DOWN[added.product[0]]:  # only plant that runs can be turned down
            added = replace(added, parent=(blocks.id[block],))
        else:
            added, own = replace(added, group=(names.like("reserve"),)), blocks.group.copy()
            own[block] = len(blocks.group_names)
            blocks = replace(blocks, group=own, group_names=(*blocks.group_names, *filter(None, added.group)))
        offers = offers.join(added)
    return offers, blocks


def _beside(blocks: Blocks, block: int, model: Offers) -> Offers:
    running: Ints = np.flatnonzero(blocks.volume[block])
    length, volume = running[-1:] - running[0] + 1, blocks.volume[block, running].min(keepdims=True)
    return Offers.plain(model.zone, model.product, running[:1], length, model.price, volume)
