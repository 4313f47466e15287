"""Take volume out of the curves' steps for new orders, which keep the prices of those steps."""

from dataclasses import dataclass, replace

import numpy as np

from coupling.session import BUY, Session
from coupling.tables import Bools, Floats, Ints, spread, sum_by

PRICE_SPREAD = 0.15  # of the expected price, and at least of EUR 20/MWh
LARGEST_PIECE = 500.0  # MW
OFTEN, MANY = 5, 0.1  # a zone's prices recur if this many steps have one price, for such a share of its steps


@dataclass(frozen=True)
class Pieces:
    """Each is a part of one step, and goes to one new order."""

    order: Ints
    step: Ints


class Source:
    """The steps that may give volume, sorted by zone, hub, price level and period.

    A level is one price. Where a zone's prices do not recur from period to period, as on linear curves and made-up
    days, it is one euro wide: no order could otherwise last longer than a period.
    """

    def __init__(self, session: Session, chosen: Bools) -> None:
        self.session, curves = session, session.curves
        zone, linear = curves.zone[curves.owner], curves.price != curves.price_end
        usable = chosen[curves.owner] & (curves.volume > 0)
        # A step has one price to keep, so linear segments are used only in zones whose curves are mostly made of them.
        usable &= ~linear | (_share(linear, zone, usable) > 0.5)
        step = np.flatnonzero(usable)
        curve, zone, price = curves.owner[step], zone[step], (curves.price + curves.price_end)[step] / 2
        _, alike, count = np.unique(zone + 1j * price, return_inverse=True, return_counts=True)
        recurs = (_share(count[alike] >= OFTEN, zone, ~linear[step]) >= MANY) & ~linear[step]
        level = np.where(recurs, price, np.ceil(price))

        order = np.lexsort((curves.period[curve], level, curves.hub[curve], zone))
        self.step, self.curve, self.zone, self.price = step[order], curve[order], zone[order], price[order]
        self.hub, self.period, self.length = (each[self.curve] for each in (curves.hub, curves.period, curves.length))
        self.volume = curves.volume[self.step]
        starts = np.diff(np.column_stack([self.zone, self.hub, level[order]]), axis=0, prepend=np.nan).any(axis=1)
        self.level: Ints = np.cumsum(starts) - 1

    def near_the_money(self) -> Floats:
        """A weight for each step. Only near the price that the curves suggest is an order hard to decide."""
        expected = expected_prices(self.session)[self.period]
        distance = (self.price - expected) / (PRICE_SPREAD * np.maximum(abs(expected), 20))
        return self.volume.clip(max=LARGEST_PIECE) * self.length / (1 + distance**2) ** 2

    def at_level(self, seed: Ints, first: Ints, end: Ints) -> Pieces:
        """For each seed, the steps of its level that start from period `first` and before `end`."""
        keys, base = self.level * self.session.periods + self.period, self.level[seed] * self.session.periods
        start, stop = np.searchsorted(keys, base + first), np.searchsorted(keys, base + end)
        return Pieces(np.repeat(np.arange(len(seed)), stop - start), spread(start, stop - start))

    def nearest(self, seed: Ints, price: Floats) -> Pieces:
        """For each seed, the step nearest to a price in every curve of its zone and hub."""
        home = np.unique(self.zone + 1j * self.hub, return_inverse=True)[1]
        by_curve = np.lexsort((self.price, self.curve, home))
        first = np.flatnonzero(np.diff(self.curve[by_curve], prepend=-1))
        last, homes = np.append(first[1:], len(by_curve)) - 1, home[by_curve[first]]
        start, stop = np.searchsorted(homes, home[seed]), np.searchsorted(homes, home[seed], side="right")
        order, curve = np.repeat(np.arange(len(seed)), stop - start), spread(start, stop - start)
        # Complex numbers sort by their real part first.
        keys = np.repeat(np.arange(len(first)), last - first + 1) + 1j * self.price[by_curve]
        above = np.searchsorted(keys, curve + 1j * price[order])
        below, above = (by_curve[each.clip(first[curve], last[curve])] for each in (above - 1, above))
        is_nearer = price[order] - self.price[below] <= self.price[above] - price[order]
        return Pieces(order, np.where(is_nearer, below, above))

    def carve(self, pieces: Pieces, part: Floats, share: float, runs: Floats | float = 1) -> tuple[Session, Floats]:
        """The session without the pieces, and their MW: up to `part` of a step, and together `share` of a period's.

        `runs` is how much of each piece counts as offered, which is less than all in an exclusive group.
        """
        session, step, curves = self.session, pieces.step, self.session.curves
        counted = np.broadcast_to(runs, step.shape)
        takers = sum_by(step, counted, len(self.step)).clip(min=1)
        volume = (self.volume[step] * part / takers[step]).clip(max=LARGEST_PIECE)

        size, length = len(session.zones) * session.periods, self.length[step]
        places = spread(self.zone * session.periods + self.period, self.length)
        covered = spread((self.zone * session.periods + self.period)[step], length)
        wanted = sum_by(covered, (volume * counted).repeat(length), size)
        allowed = share * sum_by(places, self.volume.repeat(self.length), size)
        scale = (allowed[covered] / wanted[covered]).clip(max=1)
        volume *= np.minimum.reduceat(scale, np.cumsum(length) - length)
        left = curves.volume - sum_by(self.step[step], volume * counted, len(curves.volume))
        return replace(session, curves=replace(curves, volume=left)), volume

    def profiles(self, pieces: Pieces, volume: Floats) -> Floats:
        """Order x period."""
        periods, length = self.session.periods, self.length[pieces.step]
        cells = spread(pieces.order * periods + self.period[pieces.step], length)
        return sum_by(cells, volume.repeat(length), (pieces.order.max() + 1) * periods).reshape(-1, periods)

    def mean_prices(self, seed: Ints, pieces: Pieces, volume: Floats) -> Floats:
        """Exact where an order's pieces all have its seed's price."""
        energy, beyond = volume * self.length[pieces.step], self.price[pieces.step] - self.price[seed][pieces.order]
        total, worth = (sum_by(pieces.order, each, len(seed)) for each in (energy, energy * beyond))
        return self.price[seed] + worth / total


def draw(weights: Floats, count: int, random: np.random.Generator) -> Ints:
    return random.choice(len(weights), count, p=weights / weights.sum())


def draw_beside(weights: Floats, key: Ints, model: Ints, random: np.random.Generator) -> Ints:
    """For each model, an entry by weight among those with its key. The keys are sorted."""
    first, end = np.searchsorted(key, key[model]), np.searchsorted(key, key[model], side="right")
    running = np.append(0, np.cumsum(weights))
    lot = running[first] + random.random(len(model)) * (running[end] - running[first])
    return (np.searchsorted(running, lot, side="right") - 1).clip(first, end - 1)


def _share(holds: Bools, zone: Ints, counted: Bools) -> Floats:
    """For each entry, the share of its zone's counted entries for which it holds."""
    return (np.bincount(zone, holds & counted) / np.bincount(zone, counted).clip(min=1))[zone]


def expected_prices(session: Session) -> Floats:
    """For each period, where the curves and merit orders of all zones together would cross."""
    curves, merit, prices = session.curves, session.merit_orders, np.zeros(session.periods)
    first, middle = curves.period[curves.owner], (curves.price + curves.price_end) / 2
    after, side = first + curves.length[curves.owner], curves.side[curves.owner]
    unit = session.zone_units[merit.zone]
    for period in range(session.periods):
        steps, orders = (first <= period) & (period < after), merit.period == period - period % unit
        price, volume = (
            np.append(middle[steps], merit.price[orders]),
            np.append(curves.volume[steps], merit.volume[orders]),
        )
        if len(price):
            # As the price passes an order, a seller comes in or a buyer drops out: either closes the gap.
            demand = volume[np.append(side[steps], merit.side[orders]) == BUY].sum()
            order = np.argsort(price, kind="stable")
            prices[period] = price[order[np.searchsorted(np.cumsum(volume[order])[:-1], demand)]]
    return prices
