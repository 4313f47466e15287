"""What the TSOs do with the balancing capacity that they buy: meet demand, exchange, share and substitute it."""

import numpy as np

from coupling.network.builder import Builder
from coupling.network.reserve_markets import market_zones
from coupling.reserves import AFRR, MFRR, Reserves
from coupling.session import NONE, Session
from coupling.tables import Ints


class Procurement:
    """Each group of columns is entry x period. A market's balance row says: offers accepted = what is taken."""

    def __init__(self, session: Session, reserves: Reserves, builder: Builder, balance: Ints) -> None:
        self._session, self._reserves, self._builder = session, reserves, builder
        # The product and zone that each group of columns takes from, and whether it takes (1) or gives (-1).
        self._takes: list[tuple[Ints, Ints, Ints, int]] = []
        self.markets = market_zones(reserves)
        self.enough = reserves.demand.sum(axis=(0, 1)) + 1  # by period: only a circular flow could reach this
        self._add_demand()
        self._add_spare()
        self._add_exchanges()
        self._add_sharing()
        self._add_substitution()
        for product, zone, columns, sign in self._takes:
            builder.put(balance[self.markets[product, zone]], columns, -sign)
        self._add_cover()
        self._add_limits()

    def _add_demand(self) -> None:
        reserves = self._reserves
        self.wanted = product, zone = np.nonzero(reserves.demand.any(axis=2))
        demand, extra = reserves.demand[product, zone], reserves.precedence[product, zone]
        self.met = self._builder.columns(-self._session.zones.price_max[zone, None] - extra, 0, demand)
        self._takes.append((product, zone, self.met, 1))
        if extra.any():
            # Precedence is charged on what is unmet, and not earned on what is met.
            self._builder.columns([np.sum(extra * demand)], 1, 1)

    def _add_spare(self) -> None:
        """An offer for several periods, or a minimum, can leave a TSO with more than it needs."""
        offers = self._reserves.offers
        offered = np.zeros(self.markets.shape)
        np.add.at(offered, (offers.product, offers.zone), offers.volume)
        self.stocked = product, zone = np.nonzero(self.markets != NONE)
        self.spare = self._builder.columns(np.zeros(self._session.periods), 0, offered[product, zone, None] + 1)
        self._takes.append((product, zone, self.spare, 1))

    def _add_exchanges(self) -> None:
        """The columns are way x crossing x period. On way 0, the border's `from` provides for its `to`."""
        borders = self._reserves.borders
        self.crossings = product, border = np.nonzero(self._reserves.may_cross)
        self.exchanges = self._builder.columns(np.zeros((2, len(border), 1)), 0, self.enough)
        ends = borders.from_zone[border], borders.to_zone[border]
        for columns, (provider, receiver) in zip(self.exchanges, (ends, ends[::-1]), strict=True):
            self._takes += [(product, provider, columns, 1), (product, receiver, columns, -1)]

    def _add_sharing(self) -> None:
        reserves, sharing = self._reserves, self._reserves.sharing
        self.agreements = used = np.flatnonzero(reserves.may_cross[sharing.product, reserves.sharing_routes])
        self.shared = self._builder.columns(0, 0, sharing.volume[used])
        self._takes.append((sharing.product[used], sharing.receiver[used], self.shared, -1))

    def _add_substitution(self) -> None:
        reserves = self._reserves
        agreed = reserves.zones.substitution.T & reserves.demand[MFRR].any(axis=2) & (self.markets[AFRR] != NONE)
        self.substitutes = direction, zone = np.nonzero(agreed)
        self.substituted = self._builder.columns(0, 0, reserves.demand[MFRR][direction, zone])
        self._takes += [(direction, zone, self.substituted, 1), (MFRR.start + direction, zone, self.substituted, -1)]

    def _add_cover(self) -> None:
        """received + given <= met, so a TSO shares only what it holds; and received + substituted <= met."""
        sharing = self._reserves.sharing.take(self.agreements)
        direction, zone = self.substitutes
        received = sharing.product, sharing.receiver, self.shared
        for parts in (
            [(sharing.product, sharing.provider, self.shared), received],
            [(MFRR.start + direction, zone, self.substituted), received],
        ):
            ceiling = np.full(self._reserves.demand.shape, np.inf)
            for product, place, _ in parts:
                ceiling[product, place] = 0
            rows = self._builder.rows(-np.inf, ceiling)
            self._builder.put(rows[self.wanted], self.met, -1)
            for product, place, columns in parts:
                self._builder.put(rows[product, place], columns, 1)

    def _add_limits(self) -> None:
        """least - shortfall <= procured <= most. A shortfall costs the maximum price, so it never stops the auction."""
        limits, builder = self._reserves.limits, self._builder
        price_max = self._session.zones.price_max[: limits.zones.shape[1]]
        cost = np.where(limits.zones, price_max, 0).max(axis=1)
        self.shortfall = builder.columns(cost[:, None], 0, np.where(limits.least > 0, limits.least + 1, 0))
        floors = builder.rows(np.where(limits.least > 0, limits.least, -np.inf), np.inf)
        builder.put(floors, self.shortfall, 1)
        for rows in (floors, builder.rows(-np.inf, limits.most)):
            for product, zone, columns, sign in self._takes:
                limit, entry = np.nonzero(limits.products[:, product] & limits.zones[:, zone])
                builder.put(rows[limit], columns[entry], sign)
