"""Put the lists of balancing capacity in one order, so that the order in the file cannot decide a tie."""

from dataclasses import replace
from typing import Any

import numpy as np

from coupling.reserves import Reserves, ReserveSolution
from coupling.tables import Ints


class ReserveOrdering:
    def __init__(self, reserves: Reserves, zones: Ints) -> None:
        """`zones` lists the session's zones in their new order."""
        self._rank = rank = np.argsort(zones)
        offers = replace(reserves.offers, zone=rank[reserves.offers.zone])
        borders, sharing = reserves.borders, reserves.sharing
        borders = replace(borders, from_zone=rank[borders.from_zone], to_zone=rank[borders.to_zone])
        sharing = replace(sharing, provider=rank[sharing.provider], receiver=rank[sharing.receiver])
        self._offers = _sorted(
            *(offers.zone, offers.product, offers.period, offers.length, offers.price, offers.volume),
            *(offers.min_ratio, offers.id, offers.group, offers.parent, offers.child),
        )
        self._borders = _sorted(borders.line, borders.from_zone, borders.to_zone)
        self._sharing = _sorted(sharing.provider, sharing.receiver, sharing.product, *sharing.volume.T)
        self.reserves = replace(
            reserves,
            offers=offers.take(self._offers),
            demand=reserves.demand[:, zones],
            zones=reserves.zones.take(zones),
            borders=borders.take(self._borders),
            sharing=sharing.take(self._sharing),
            limits=replace(reserves.limits, zones=reserves.limits.zones[:, zones]).take(_sorted(reserves.limits.id)),
        )

    def restore(self, found: ReserveSolution) -> ReserveSolution:
        return ReserveSolution(
            prices=found.prices[:, self._rank],
            premiums=found.premiums[:, self._rank],
            ratios=found.ratios[np.argsort(self._offers)],
            met=found.met[:, self._rank],
            exchanges=found.exchanges[:, np.argsort(self._borders)],
            shared=found.shared[np.argsort(self._sharing)],
            substituted=found.substituted[:, self._rank],
        )


def _sorted(*keys: Any) -> Ints:
    """By the first key, then the second, and so on. A key holds numbers, or is a tuple of names."""
    return np.lexsort([_ranks(key) if isinstance(key, tuple) else key for key in keys[::-1]])


def _ranks(names: tuple[str | None, ...]) -> Ints:
    rank = {name: number for number, name in enumerate(sorted(set(names), key=lambda name: name or ""))}
    return np.fromiter(map(rank.__getitem__, names), np.int64, len(names))
