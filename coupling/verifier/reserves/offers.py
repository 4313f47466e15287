"""Prices of balancing capacity keep to their limits, and offers are accepted as those prices require."""

from dataclasses import replace

import numpy as np

from coupling.reserves import PRODUCTS, Reserves, ReserveSolution
from coupling.result import Solution
from coupling.session import NONE, SELL, Blocks, Session
from coupling.tables import Bools, Floats
from coupling.verifier.curves import by_place
from coupling.verifier.findings import MEGAWATT, PRICE, RATIO, Violation, first


def check(session: Session, reserves: Reserves, found: ReserveSolution) -> list[Violation]:
    offers, numbers = reserves.offers, range(len(reserves.offers))
    high = session.zones.price_max[:, None]
    outside = (found.prices < -PRICE) | (found.prices > high + PRICE)
    misplaced = (abs(found.premiums) > PRICE) & (abs(found.prices - high * (found.premiums > 0)) > PRICE)
    plain, gain = ~offers.is_block, margins(reserves, found.prices + found.premiums)
    left, taken = (1 - found.ratios) * offers.volume > MEGAWATT, found.ratios * offers.volume > MEGAWATT
    return [
        *by_market("reserve price limits", outside, session),
        *by_market("reserve premium", misplaced, session),
        *first("reserve offer's ratio", (found.ratios < -RATIO) | (found.ratios > 1 + RATIO), "offer", numbers),
        *first("reserve offer in the money rejected", plain & left & (gain > PRICE), "offer", numbers),
        *first("reserve offer out of the money accepted", plain & taken & (gain < -PRICE), "offer", numbers),
    ]


def by_market(rule: str, broken: Bools, session: Session) -> list[Violation]:
    """`broken` is product x zone x period."""
    return first(rule, broken.reshape(-1, session.periods), "zone", market_names(session))


def market_names(session: Session) -> list[str]:
    return [f"{zone}, {product}" for product in PRODUCTS for zone in session.zones.id]


def margins(reserves: Reserves, prices: Floats) -> Floats:
    """By how much the mean price of each offer's periods exceeds its own."""
    offers, running = reserves.offers, np.pad(prices.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    start, end = (running[offers.product, offers.zone, at] for at in (offers.period, offers.period + offers.length))
    return (end - start) / offers.length - offers.price


def accepted(session: Session, reserves: Reserves, found: ReserveSolution) -> Floats:
    """Product x zone x period, in MW."""
    offers, volume = reserves.offers, found.ratios * reserves.offers.volume
    each = (volume * (offers.product == product) for product in range(4))
    return np.stack([by_place(session, offers.zone, offers.period, offers.length, megawatts) for megawatts in each])


def cost(session: Session, reserves: Reserves, found: ReserveSolution) -> float:
    offers = reserves.offers
    return session.hours * float(np.sum(found.ratios * offers.volume * offers.length * offers.price))


def as_blocks(session: Session, solution: Solution) -> tuple[Session, Solution]:
    """For the rules of block orders: the indivisible and linked offers join them, and their prices the zones'."""
    if not (reserves := session.reserves) or not (found := solution.reserves):
        return session, solution
    blocks, chosen = session.blocks, np.flatnonzero(reserves.offers.is_block)
    offers = reserves.offers.take(chosen)
    ids = (*blocks.id, *(name or f"reserve_offers[{n}]" for name, n in zip(offers.id, chosen, strict=True)))
    groups = tuple(dict.fromkeys([*blocks.group_names, *filter(None, offers.group)]))
    numbers = {name: number for number, name in enumerate((*blocks.id, *offers.id)) if name}
    group_numbers = {name: number for number, name in enumerate(groups)}
    parents = [*blocks.parent.tolist(), *(numbers[name] if name else NONE for name in offers.parent)]
    for number, child in enumerate(offers.child, len(blocks)):
        if child:
            parents[numbers[child]] = number
    both = Blocks(
        id=ids,
        zone=np.append(blocks.zone, (1 + offers.product) * len(session.zones) + offers.zone),
        side=np.pad(blocks.side, (0, len(offers)), constant_values=SELL),
        hub=np.full(len(ids), NONE),
        price=np.append(blocks.price, offers.price),
        volume=np.vstack([blocks.volume, offers.profile(session.periods)]),
        min_ratio=np.append(blocks.min_ratio, offers.min_ratio),
        parent=np.array(parents, dtype=np.int64),
        group=np.array([*blocks.group, *(group_numbers[name] if name else NONE for name in offers.group)], np.int64),
        group_names=groups,
        loop=blocks.loop + ("",) * len(offers),
    )
    return replace(session, blocks=both), replace(
        solution,
        prices=np.vstack([solution.prices, *found.prices]),
        premiums=np.vstack([solution.premiums, *found.premiums]),
        block_ratios=np.append(solution.block_ratios, found.ratios[chosen]),
    )
