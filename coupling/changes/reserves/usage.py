"""Scale, limit and withdraw offers of balancing capacity."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.room import require_orders, require_within
from coupling.changes.shares import excess, scaled_count, split
from coupling.reserves import Offers, Reserves
from coupling.session import Session
from coupling.tables import Bools, Ints, alike, spread, sum_by
from coupling.usage import reserve_kinds

PRICE_SPREAD = 0.05


def scale_offers(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
    """Each new offer takes a part of a model's volume, near its price. It is indivisible if that is, and not linked."""
    if not (reserves := session.reserves):
        return session
    old = reserves.offers
    chosen = random.permutation(np.flatnonzero(in_zone[old.zone]))
    wanted = scaled_count(len(chosen), factor, random)
    if wanted <= len(chosen):
        return limit_offers(session, "reserve_offers", in_zone, wanted, random)
    require_orders("reserve_offers", len(old) - len(chosen) + wanted)
    models = np.resize(chosen, wanted - len(chosen))
    new, owner = old.take(models), np.append(np.arange(len(old)), models)
    price = (new.price * random.lognormal(0, PRICE_SPREAD, len(new))).round(2)
    price = price.clip(session.zones.price_min[new.zone], session.zones.price_max[new.zone])
    new = replace(
        Offers.plain(new.zone, new.product, new.period, new.length, price, new.volume), min_ratio=new.min_ratio
    )
    volume = np.where(
        np.isin(owner, models), split(old.volume, owner, random.uniform(0.4, 1.6, len(owner))), old.volume[owner]
    )
    offers = replace(old.join(new), volume=volume)
    require_within(int(offers.is_block.sum()), limits.BLOCKS, "indivisible or linked offers of balancing capacity")
    return replace(session, reserves=replace(reserves, offers=offers))


def limit_offers(session: Session, kind: str, in_zone: Bools, most: int, random: np.random.Generator) -> Session:
    if not (reserves := session.reserves):
        return session
    offers = reserves.offers
    chosen = random.permutation(np.flatnonzero(in_zone[offers.zone] & reserve_kinds(offers)[kind]))
    if len(chosen) <= most:
        return session
    # The first offer of each market and period is the last to give way.
    _, market = alike(offers.product, offers.zone, offers.period, offers.length)
    is_first = np.isin(np.arange(len(chosen)), alike(market[chosen])[0])
    chosen = np.append(chosen[is_first], chosen[~is_first])
    over = excess(chosen, offers.zone[chosen], most, random)
    reserves = replace(reserves, offers=_simplified(offers, over))
    if kind == "reserve_blocks":
        return replace(session, reserves=reserves)
    return replace(session, reserves=_merged(reserves, over, market))


def _simplified(offers: Offers, chosen: Ints) -> Offers:
    """They become divisible and lose their links. Offers of the same MW each keep their share of it."""
    is_chosen, gone = np.isin(np.arange(len(offers)), chosen), {offers.id[offer] for offer in chosen}
    _, group, size = np.unique([name or "" for name in offers.group], return_inverse=True, return_counts=True)
    in_group = np.array([bool(name) for name in offers.group])
    staying = sum_by(group, (~is_chosen).astype(float), len(size))[group]

    def cut(names: tuple[str | None, ...]) -> tuple[str | None, ...]:
        return tuple(None if is_cut else name for name, is_cut in zip(names, is_chosen, strict=True))

    return replace(
        offers,
        volume=offers.volume * np.where(in_group, np.where(is_chosen, 1, staying) / size[group], 1),
        min_ratio=offers.min_ratio * ~is_chosen,
        parent=tuple(None if name in gone else name for name in cut(offers.parent)),
        child=cut(offers.child),
        group=cut(offers.group),
    )


def _merged(reserves: Reserves, over: Ints, market: Ints) -> Reserves | None:
    """Each joins the offer next below it in price, or else above. Demand left with no offer is procured elsewhere."""
    offers, order = reserves.offers, np.lexsort((reserves.offers.price, market))
    stays, place = ~np.isin(order, over), np.arange(len(order))
    below = order[np.maximum.accumulate(np.where(stays, place, 0))]
    above = order[np.minimum.accumulate(np.where(stays, place, place[-1])[::-1])[::-1]]
    fits = [(market[each] == market[order]) & ~np.isin(each, over) for each in (below, above)]
    heir, volume = np.where(fits[0], below, above), offers.volume[order] * (fits[0] | fits[1])
    total, worth = (sum_by(heir, each, len(order)) for each in (volume, volume * offers.price[order]))
    price = np.where(total > offers.volume, (worth / total.clip(min=1e-12)).round(2), offers.price)
    kept = replace(offers, price=price, volume=total.clip(max=limits.VOLUME)).take(np.sort(order[stays]))
    abandoned = _covered(offers, reserves) & ~_covered(kept, reserves)
    demand = reserves.demand * ~abandoned
    if not len(kept) and not demand.any():
        return None
    rules = reserves.limits
    lapses = np.einsum("lk,lz,kzt->lt", rules.products, rules.zones, abandoned)
    rules = replace(rules, least=rules.least * ~lapses)
    binding = np.any(rules.least, axis=1) | np.all(np.isfinite(rules.most), axis=1)
    return replace(reserves, offers=kept, demand=demand, limits=rules.where(binding))


def _covered(offers: Offers, reserves: Reserves) -> Bools:
    covered = np.zeros(reserves.demand.shape, dtype=np.bool_)
    covered[
        offers.product.repeat(offers.length), offers.zone.repeat(offers.length), spread(offers.period, offers.length)
    ] = True
    return covered
