"""The operation that brings balancing capacity into the auction: Art. 4(16)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from msgspec import Meta

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, in_zones
from coupling.changes.fields import AnyZones, Label, Share
from coupling.changes.naming import FreshNames
from coupling.changes.reserves import bids
from coupling.changes.room import require_orders, require_within
from coupling.changes.wording import listed, percent, where
from coupling.fields import Ratio, ReserveProduct
from coupling.reserves import (
    PRODUCT_NAMES,
    PRODUCTS,
    Agreements,
    Borders,
    Offers,
    ProcurementLimits,
    Reserves,
    ZoneRules,
)
from coupling.session import Session
from coupling.tables import Bools, Floats, Ints
from coupling.usage import USAGE_NAMES

MOST_OFFERS = 100
NEIGHBOURS = 3  # for each zone of a region that does not say where its borders lie


class CoOptimise(BaseOperation, frozen=True, tag="co_optimise"):
    title, heading, position = "Co-optimise energy and balancing capacity", "Products", 17
    explanation = (
        "Reserves compete with energy for the borders between these zones. A zone keeps any offers and demand that "
        "it has, and otherwise gets made-up ones. A research comparison shows the surplus gained against "
        "a fixed split."
    )
    field_order = ("products",)
    in_continuous_trading, makes_up_orders = False, True

    zones: AnyZones = None
    products: Annotated[tuple[ReserveProduct, ...], Meta(min_length=1, max_length=4), Label(choices=PRODUCT_NAMES)] = (
        PRODUCTS
    )
    share: Annotated[
        float, Meta(gt=0, le=1), Label("Most of a border's capacity that reserves may take", percent=True)
    ] = 0.1
    demand: Annotated[
        Share,
        Label("TSOs' demand for each product", "Of the most energy that the zone's curves bid for.", percent=True),
    ] = 0.03
    offers: Annotated[int, Meta(ge=1, le=MOST_OFFERS), Label("Offers for each product, zone and period")] = 6
    indivisible: Annotated[Ratio, Label("Offers that are indivisible", percent=True)] = 0.02
    linked: Annotated[
        Ratio,
        Label("Offers and sell blocks that are linked", "They offer the same MW as another product.", percent=True),
    ] = 0.02
    local: Annotated[Ratio, Label("Least demand that is procured in the zone itself", percent=True)] = 0
    sharing: Annotated[
        Ratio,
        Label(
            "Most demand that is covered by sharing", "From the reserves of the zone's largest neighbour.", percent=True
        ),
    ] = 0
    common: Annotated[bool, Label("Up and down use the same capacity")] = False
    substitution: Annotated[bool, Label("aFRR may stand in for mFRR")] = False
    fixed_split: Annotated[
        bool, Label("Use a fixed split instead: energy goes without the whole share, used or not")
    ] = False

    def __str__(self) -> str:
        products = listed([PRODUCT_NAMES[product] for product in PRODUCTS if product in self.products])
        place, share = f"{products} in {where(self.zones)}", f"{percent(self.share)} of capacity"
        kinds = f"{percent(self.indivisible)} indivisible and {percent(self.linked)} linked"
        terms = (
            (self.fixed_split, f"Procure {place}, with {share} set aside"),
            (not self.fixed_split, f"Co-optimise energy with {place}, on up to {share}"),
            (True, f"demand for each product is {percent(self.demand)} of the peak"),
            (True, f"offers number {self.offers} a period, {kinds}"),
            (self.local, f"at least {percent(self.local)} is procured locally"),
            (self.sharing, f"up to {percent(self.sharing)} is covered by sharing"),
            (self.common, "up and down use the same capacity"),
            (self.substitution, "aFRR may stand in for mFRR"),
        )
        return "; ".join(words for applies, words in terms if applies)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        in_zone = in_zones(session, self.zones)
        if not (in_zone & ~session.zones.virtual).any():
            return session
        reserves, products = session.reserves or _no_reserves(session, self), np.isin(PRODUCTS, self.products)
        new = products[:, None] & in_zone & ~session.zones.virtual & ~reserves.demand.any(axis=2)
        new[reserves.offers.product, reserves.offers.zone] = False
        count = len(reserves.offers) + int(new.sum()) * session.periods * self.offers
        require_orders("reserve_offers", count + len(session.blocks))

        demand = bids.made_up_demand(session, self.demand)
        offers = bids.made_up_offers(session, new, demand, self.offers, self.indivisible, random)
        names = FreshNames([*session.blocks.group_names, *filter(None, reserves.offers.group)])
        offers, blocks = bids.with_links(session, offers, self.linked, names, random)
        offers = reserves.offers.join(offers)
        require_within(int(offers.is_block.sum()), limits.BLOCKS, "indivisible or linked offers of balancing capacity")

        rules = reserves.zones
        rules = replace(rules, products=rules.products | (in_zone[:, None] & products))
        rules = replace(rules, substitution=rules.substitution | (in_zone[:, None] & self.substitution))
        reserves = replace(reserves, offers=offers, zones=rules, fixed_split=self.fixed_split)
        reserves = _with_borders(
            session, replace(reserves, demand=reserves.demand + (new * demand)[:, :, None]), self, in_zone
        )
        if self.local:
            reserves = _with_minimums(session, reserves, new, self.local)
        if self.sharing:
            reserves = _with_sharing(reserves, new, self.sharing)
        require_within(max(len(reserves.limits), len(reserves.sharing)), limits.RESERVE_RULES, "rules on reserves")
        return replace(session, blocks=blocks, reserves=reserves)

    def claims(self) -> Iterator[Claim]:
        kinds = ("reserve_offers", *sorted({name.partition("_")[0] for name in self.products}))
        yield from (Claim("adds to", USAGE_NAMES[kind], self.zones) for kind in kinds)
        yield Claim("sets", "the reserves' share of capacity", self.zones, percent(self.share))
        method = "a fixed split" if self.fixed_split else "co-optimisation"
        yield Claim("sets", "the allocation of capacity to reserves", value=method)

    def added_products(self) -> set[str]:
        return {"reserve_offers"}


def _no_reserves(session: Session, operation: CoOptimise) -> Reserves:
    count, none, series = len(session.zones), np.zeros(0, dtype=np.int64), np.zeros((0, session.periods))
    return Reserves(
        offers=Offers.plain(none, none, none, none, np.zeros(0), np.zeros(0)),
        demand=np.zeros((4, count, session.periods)),
        zones=ZoneRules.usual(count),
        borders=_borders([], operation),
        region_share={},
        sharing=Agreements(none, none, none, series),
        limits=ProcurementLimits((), np.zeros((0, count), np.bool_), np.zeros((0, 4), np.bool_), series, series),
        fixed_split=False,
    )


def _borders(places: list[tuple[str | None, int, int]], operation: CoOptimise) -> Borders:
    count, ends = len(places), np.array([place[1:] for place in places], dtype=np.int64).reshape(-1, 2)
    return Borders(
        line=tuple(line for line, _, _ in places),
        from_zone=ends[:, 0],
        to_zone=ends[:, 1],
        share=np.array([operation.share if line else 0 for line, _, _ in places], dtype=np.float64),
        limit=np.full(count, np.inf),
        products=np.tile(np.isin(PRODUCTS, operation.products), (count, 1)),
        common=np.full(count, operation.common),
        rank=np.tile(np.arange(4), (count, 1)),
    )


def _with_borders(session: Session, reserves: Reserves, operation: CoOptimise, in_zone: Bools) -> Reserves:
    """A border that is open already takes the new share, and keeps its other products and rules."""
    lines, old, shares = session.lines, reserves.borders, dict(reserves.region_share)
    places: list[tuple[str | None, int, int]] = list(zip(lines.id, lines.from_zone, lines.to_zone, strict=True))
    for region in session.regions:
        members = region.zones[in_zone[region.zones]]
        if len(members) > 1:
            shares[region.id] = operation.share
            listed = region.zones[region.borders]
            if len(listed) == len(region.zones) * (len(region.zones) - 1) // 2:
                listed = _nearest_pairs(members, region.ptdf[:, in_zone[region.zones]])
            places += [(None, start, end) for start, end in listed.tolist()]
    known = {(line, frozenset(ends)) for line, *ends in zip(old.line, old.from_zone, old.to_zone, strict=True)}
    places = [
        (line, a, b) for line, a, b in places if in_zone[a] and in_zone[b] and (line, frozenset((a, b))) not in known
    ]
    inside = in_zone[old.from_zone] & in_zone[old.to_zone]
    old = replace(
        old,
        share=np.where(inside & (old.share > 0), operation.share, old.share),
        products=old.products | (inside[:, None] & np.isin(PRODUCTS, operation.products)),
        common=old.common | (inside & operation.common),
    )
    return replace(reserves, borders=old.join(_borders(places, operation)), region_share=shares)


def _nearest_pairs(members: Ints, ptdf: Floats) -> Ints:
    """Zones count as neighbours where an exchange between them loads the grid least."""
    products = ptdf.T @ ptdf
    distance = products.diagonal() + products.diagonal()[:, None] - 2 * products
    np.fill_diagonal(distance, np.inf)
    nearest = np.argsort(distance.round(9), axis=1, kind="stable")[:, : min(NEIGHBOURS, len(members) - 1)]
    pairs = np.column_stack([np.arange(len(members)).repeat(nearest.shape[1]), nearest.ravel()])
    return members[np.unique(np.sort(pairs, axis=1), axis=0)]


def _with_minimums(session: Session, reserves: Reserves, new: Bools, share: float) -> Reserves:
    (product, zone), names = np.nonzero(new), FreshNames(reserves.limits.id)
    least = (share * reserves.demand[product, zone]).round(1)
    added = ProcurementLimits(
        id=tuple(names.like(f"{session.zones.id[z]} {PRODUCTS[k]}") for k, z in zip(product, zone, strict=True)),
        zones=np.eye(len(session.zones), dtype=np.bool_)[zone],
        products=np.eye(4, dtype=np.bool_)[product],
        least=least,
        most=np.full(least.shape, np.inf),
    )
    return replace(reserves, limits=reserves.limits.join(added))


def _with_sharing(reserves: Reserves, new: Bools, share: float) -> Reserves:
    """Each zone may count on its largest neighbour, if that is larger than itself."""
    borders, size = reserves.borders, reserves.demand.max(axis=2)
    adjoins = np.zeros((len(reserves.zones),) * 2, dtype=np.bool_)
    adjoins[borders.from_zone, borders.to_zone] = adjoins[borders.to_zone, borders.from_zone] = True
    of_neighbours = size[:, None, :] * adjoins
    product, zone = np.nonzero(new & (of_neighbours.max(axis=2) > size))
    volume = (share * reserves.demand[product, zone]).round(1)
    added = Agreements(of_neighbours.argmax(axis=2)[product, zone], zone, product, volume)
    return replace(reserves, sharing=reserves.sharing.join(added))
