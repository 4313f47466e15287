"""A session's balancing capacity, held as arrays. See docs/reference/cooptimisation.md.

Products are counted as in `PRODUCTS`. Lines, blocks and groups go by name, so reordering them disturbs nothing here.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import get_args

import numpy as np

from coupling.fields import ReserveProduct
from coupling.tables import Bools, Floats, Ints, Table

PRODUCTS: tuple[ReserveProduct, ...] = get_args(ReserveProduct)  # also the default priority: Annex 1, 1.1(j)
PRODUCT_NAMES: dict[str, str] = dict(zip(PRODUCTS, ("aFRR up", "aFRR down", "mFRR up", "mFRR down"), strict=True))
DIRECTIONS = ("up", "down")
AFRR, MFRR = slice(0, 2), slice(2, 4)  # each up, then down
IS_DOWN = np.array([False, True, False, True])


@dataclass(frozen=True, eq=False)
class Offers(Table):
    """Providers' offers. Each has one volume throughout its periods."""

    id: tuple[str | None, ...]
    zone: Ints
    product: Ints
    period: Ints
    length: Ints
    price: Floats
    volume: Floats
    min_ratio: Floats
    parent: tuple[str | None, ...]  # a block order or another offer
    child: tuple[str | None, ...]  # a block order
    group: tuple[str | None, ...]  # an exclusive group, which block orders may be in too

    @cached_property
    def is_block(self) -> Bools:
        """The offers that are indivisible or linked, and so clear by the rules of block orders."""
        parents = set(self.parent) - {None}
        links = [list(map(parents.__contains__, self.id)), self.parent, self.child, self.group]
        return np.array(links, dtype=object).astype(np.bool_).any(axis=0) | (self.min_ratio > 0)

    @classmethod
    def plain(cls, zone: Ints, product: Ints, period: Ints, length: Ints, price: Floats, volume: Floats) -> "Offers":
        none = (None,) * len(zone)
        return cls(none, zone, product, period, length, price, volume, np.zeros(len(zone)), none, none, none)

    def profile(self, periods: int) -> Floats:
        """Offer x period, in MW."""
        since = np.arange(periods) - self.period[:, None]
        return self.volume[:, None] * ((since >= 0) & (since < self.length[:, None]))


@dataclass(frozen=True, eq=False)
class ZoneRules(Table):
    """One entry for each zone of the session."""

    products: Bools  # zone x product: what may cross the zone's borders
    substitution: Bools  # zone x direction: the TSO lets aFRR meet its demand for mFRR
    rank: Ints  # zone x product: 0 comes first in a tie

    @classmethod
    def usual(cls, count: int) -> "ZoneRules":
        return cls(np.ones((count, 4), np.bool_), np.zeros((count, 2), np.bool_), np.tile(np.arange(4), (count, 1)))


@dataclass(frozen=True, eq=False)
class Borders(Table):
    """The lines, then the borders inside flow-based regions, that reserves may cross."""

    line: tuple[str | None, ...]  # None inside a region
    from_zone: Ints
    to_zone: Ints
    share: Floats  # of a line's capacity each way
    limit: Floats  # MW each way; infinite where there is none
    products: Bools  # border x product
    common: Bools  # up and down of one quality use the same allocation
    rank: Ints  # border x product: 0 comes first in a tie


@dataclass(frozen=True, eq=False)
class Agreements(Table):
    """Sharing of reserves: the receiver counts on up to `volume` MW of what the provider holds for itself."""

    provider: Ints
    receiver: Ints
    product: Ints
    volume: Floats  # agreement x period


@dataclass(frozen=True, eq=False)
class ProcurementLimits(Table):
    """On the sum of the offers accepted in some zones, of some products."""

    id: tuple[str, ...]
    zones: Bools  # limit x zone
    products: Bools  # limit x product
    least: Floats  # limit x period
    most: Floats  # infinite where there is none


@dataclass(frozen=True, eq=False)
class Reserves:
    offers: Offers
    demand: Floats  # product x zone x period
    zones: ZoneRules
    borders: Borders
    region_share: dict[str, float]  # of each constraint's margin, for the regions where it is above zero
    sharing: Agreements
    limits: ProcurementLimits
    fixed_split: bool  # energy goes without the reserves' whole share, whether they use it or not

    @cached_property
    def traded(self) -> Bools:
        """The products that are offered or wanted."""
        return np.isin(np.arange(4), self.offers.product) | self.demand.any(axis=(1, 2))

    @cached_property
    def may_cross(self) -> Bools:
        """Product x border: switched on for the border and for the zones at both ends."""
        borders, zones = self.borders, self.zones
        return (borders.products & zones.products[borders.from_zone] & zones.products[borders.to_zone] & self.traded).T

    @cached_property
    def sharing_routes(self) -> Ints:
        """The border that each agreement uses: the line with the first id, or else the region's. -1 if it has none."""
        borders = self.borders
        last_to_first = sorted(range(len(borders)), key=lambda n: (not borders.line[n], borders.line[n] or ""))[::-1]
        route = {frozenset((borders.from_zone[n], borders.to_zone[n])): n for n in last_to_first}
        ends = zip(self.sharing.provider, self.sharing.receiver, strict=True)
        return np.array([route.get(frozenset(pair), -1) for pair in ends], dtype=np.int64)

    @cached_property
    def precedence(self) -> Floats:
        """Product x zone x period: what a MW of unmet demand costs beyond the maximum price. Annex 1, 7.5.

        It is just enough that a linked offer's lower price for another product cannot win its MW in a shortage.
        """
        offers, extra = self.offers, np.zeros(self.demand.shape)
        rivals: dict[tuple[str, int, int], list[int]] = {}
        for number, group in enumerate(offers.group):
            if group:
                rivals.setdefault((group, offers.zone[number], offers.product[number] % 2), []).append(number)
        for (_, zone, _), members in rivals.items():
            rank = self.zones.rank[zone]
            for first, second in permutations(members, 2):
                if rank[offers.product[first]] < rank[offers.product[second]]:
                    own = extra[offers.product[first], zone, offers.period[first] :][: offers.length[first]]
                    own[:] = np.maximum(own, offers.price[first] - offers.price[second])
        return extra


@dataclass(frozen=True, eq=False)
class ReserveSolution:
    prices: Floats  # product x zone x period, EUR per MW and hour
    premiums: Floats  # how far the dual lies above the zone's maximum price, or below zero
    ratios: Floats  # the share of each offer that is accepted
    met: Floats  # product x zone x period: the demand met, by any means
    exchanges: Floats  # product x border x period: positive where `from` provides for `to`
    shared: Floats  # agreement x period
    substituted: Floats  # direction x zone x period: aFRR that meets demand for mFRR
