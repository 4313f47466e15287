"""The volumes, allocations and surplus of balancing capacity: Annex 1, 5.2(h) to (l), 5.4 and 5.6(c)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coupling.network.reserve_markets import ReserveMarkets, market_zones
from coupling.reserves import AFRR, IS_DOWN, MFRR, PRODUCTS, Reserves, ReserveSolution
from coupling.result import Solution
from coupling.session import NONE, Region, Session
from coupling.tables import Floats, Ints, spread


@dataclass(frozen=True)
class ReserveSurplus:
    """EUR, for the whole session."""

    product: str
    zone: str
    provider: float
    tso: float
    congestion_income: float

    @property
    def total(self) -> float:
        return self.provider + self.tso + self.congestion_income


@dataclass(frozen=True, eq=False)
class ReserveReport:
    """Volumes are MW, by product x zone x period unless it is said otherwise."""

    session: Session
    reserves: Reserves
    found: ReserveSolution

    @cached_property
    def procured(self) -> Floats:
        return self._by_market(self.found.ratios * self.reserves.offers.volume)

    @property
    def unmet(self) -> Floats:
        return (self.reserves.demand - self.found.met).clip(min=0)

    @cached_property
    def received_by_sharing(self) -> Floats:
        sharing = self.reserves.sharing
        return self._gathered(sharing.product, sharing.receiver, self.found.shared)

    @cached_property
    def net_imports(self) -> Floats:
        return self._at_ends(-self.found.exchanges, self.found.exchanges)

    @property
    def spare(self) -> Floats:
        """What was bought beyond need."""
        needed = self.found.met - self.received_by_sharing - self.net_imports
        needed[AFRR] += self.found.substituted
        needed[MFRR] -= self.found.substituted
        return (self.procured - needed).clip(min=0)

    @property
    def shortfall(self) -> Floats:
        """Limit x period: by how much each minimum of procurement is missed."""
        limits = self.reserves.limits
        return (limits.least - np.einsum("lk,lz,kzt->lt", limits.products, limits.zones, self.procured)).clip(min=0)

    @cached_property
    def uses(self) -> Floats:
        """Product x way x border x period: the power that each product's activation could send. Way 0 is forward."""
        reserves, sharing = self.reserves, self.reserves.sharing
        provided = np.stack([self.found.exchanges, -self.found.exchanges], axis=1).clip(min=0)
        way = 1 * (sharing.provider != reserves.borders.from_zone[reserves.sharing_routes])
        np.add.at(provided, (sharing.product, way, reserves.sharing_routes), self.found.shared)
        return np.where(IS_DOWN[:, None, None, None], provided[:, ::-1], provided)

    @cached_property
    def by_quality(self) -> Floats:
        """Quality x way x border x period: the capacity that aFRR and mFRR are allocated."""
        up, down = self.uses[::2], self.uses[1::2]
        return np.where(self.reserves.borders.common[:, None], np.maximum(up, down), up + down)

    @property
    def allocated(self) -> Floats:
        """Way x border x period."""
        return self.by_quality.sum(axis=0)

    @property
    def used_by_both(self) -> Floats:
        """Quality x way x border x period: the capacity that serves up and down at once."""
        return self.uses[::2] + self.uses[1::2] - self.by_quality

    def loading(self, region: Region, allocated: Floats) -> Floats:
        """What an allocation, way x border x period, takes of each of the region's constraints."""
        borders, ptdf = self.reserves.borders, np.zeros((len(region.ram), len(self.session.zones)))
        ptdf[:, region.zones] = region.ptdf
        inside = [n for n, line in enumerate(borders.line) if not line and borders.from_zone[n] in region.zones]
        along = ptdf[:, borders.from_zone[inside]] - ptdf[:, borders.to_zone[inside]]
        factors = np.stack([along, -along]).clip(min=0)
        return np.einsum("wcb,wbc->c", factors, allocated[:, inside][:, :, region.period])

    def surplus(self) -> list[ReserveSurplus]:
        """With that of energy, it adds up to the welfare. A border's income goes half to each side."""
        session, reserves, prices = self.session, self.reserves, self.found.prices
        offers, borders, limits = reserves.offers, reserves.borders, reserves.limits
        provider = prices * self.procured - self._by_market(self.found.ratios * offers.volume * offers.price)
        # A TSO pays its zone's price for what is bought there, and for what it imports. Sharing is free.
        price_max = session.zones.price_max
        tso = price_max[:, None] * self.found.met - prices * (self.procured + self.net_imports)
        tso -= reserves.precedence * self.unmet
        weight = (limits.zones * price_max).max(axis=1) / limits.zones.sum(axis=1) / limits.products.sum(axis=1)
        tso -= np.einsum("lk,lz,lt->kzt", limits.products, limits.zones, weight[:, None] * self.shortfall)
        half = (prices[:, borders.to_zone] - prices[:, borders.from_zone]) * self.found.exchanges / 2
        figures = session.hours * np.stack([provider, tso, self._at_ends(half, half)], axis=2).sum(axis=3) + 0.0
        return [
            ReserveSurplus(PRODUCTS[product], session.zones.id[zone], *figures[product, zone].tolist())
            for product, zone in np.argwhere((market_zones(reserves) != NONE) | figures.any(axis=2))
        ]

    def _by_market(self, by_offer: Floats) -> Floats:
        offers, table = self.reserves.offers, np.zeros(self.reserves.demand.shape)
        product, zone = offers.product.repeat(offers.length), offers.zone.repeat(offers.length)
        np.add.at(table, (product, zone, spread(offers.period, offers.length)), by_offer.repeat(offers.length))
        return table

    def _at_ends(self, at_from: Floats, at_to: Floats) -> Floats:
        borders, product = self.reserves.borders, np.arange(4)[:, None]
        return self._gathered(product, borders.from_zone, at_from) + self._gathered(product, borders.to_zone, at_to)

    def _gathered(self, product: Ints, zone: Ints, series: Floats) -> Floats:
        table = np.zeros(self.reserves.demand.shape)
        np.add.at(table, (product, zone), series)
        return table


def reserve_report(session: Session, solution: Solution) -> ReserveReport | None:
    return (
        ReserveReport(session, session.reserves, solution.reserves) if session.reserves and solution.reserves else None
    )


def with_markets_as_zones(session: Session, solution: Solution) -> tuple[Session, Solution]:
    """As the engine sees it: the solution's prices, premiums and block ratios take in those of the reserves."""
    if not (reserves := session.reserves) or not (found := solution.reserves):
        return session, solution
    exists = market_zones(reserves) != NONE
    return ReserveMarkets(session, reserves).session, replace(
        solution,
        prices=np.vstack([solution.prices, found.prices[exists]]),
        premiums=np.vstack([solution.premiums, found.premiums[exists]]),
        block_ratios=np.append(solution.block_ratios, found.ratios[reserves.offers.is_block]),
    )
