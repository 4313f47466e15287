"""Multiply the number of curve steps. Every curve keeps its volume, and stays close to its old shape."""

from dataclasses import replace
from functools import reduce

import numpy as np

from coupling import limits
from coupling.changes.shares import apportion
from coupling.errors import InputError
from coupling.session import Curves, Session
from coupling.tables import Bools, Floats, Ints, spread, sum_by

WIDEST_SPREAD = 5.0  # EUR/MWh either side of the step that is split
FINEST_TICK = 6  # decimals


def scale_curves(session: Session, in_zone: Bools, factor: float, random: np.random.Generator) -> Session:
    chosen = in_zone[session.curves.zone[session.curves.owner]]
    extra = round(int(chosen.sum()) * factor) - int(chosen.sum())
    if len(chosen) + extra > limits.CURVE_STEPS:
        raise InputError(f"the change would give a session more than the limit of {limits.CURVE_STEPS:,} curve steps")
    if extra == 0:
        return session
    resize = _split_steps if extra > 0 else merge_steps
    return replace(session, curves=resize(session, chosen, abs(extra), random))


def _split_steps(session: Session, chosen: Bools, extra: int, random: np.random.Generator) -> Curves:
    curves = session.curves
    reach = _reach(session)
    # An order at a price limit takes any price, and one at another price would not.
    linear = curves.price != curves.price_end
    splittable = chosen & ((reach > 0) | linear)
    pieces = 1 + apportion(extra, (splittable if splittable.any() else chosen).astype(np.int64), random)

    price = _spread_prices(curves, reach, pieces, random)
    weight = random.uniform(0.4, 1.6, len(price))
    # What `shares.split` gives, but faster, since a step's pieces lie side by side.
    share = weight / sum_by(np.arange(len(pieces)).repeat(pieces), weight, len(pieces)).repeat(pieces)
    price_end = price.copy()
    if linear.any():
        on_a_line, (start, end) = linear.repeat(pieces), _along_lines(curves, pieces, share)
        np.copyto(price, start, where=on_a_line)
        np.copyto(price_end, end, where=on_a_line)
    step_count = curves.total(pieces.astype(np.float64)).astype(np.int64)
    volume = curves.volume.repeat(pieces) * share
    return replace(curves, step_count=step_count, price=price, price_end=price_end, volume=volume)


def _spread_prices(curves: Curves, reach: Floats, pieces: Ints, random: np.random.Generator) -> Floats:
    """One piece in each equal slice of a step's reach, so that they are distinct and stay in merit order."""
    rank = spread(np.zeros_like(pieces), pieces)
    across = 2 * (rank + random.uniform(0.25, 0.75, len(rank))) / pieces.repeat(pieces) - 1
    price, scale = curves.price.repeat(pieces), _ticks_per_euro(reach / pieces / 2).repeat(pieces)
    moved = np.round((price + across * (curves.side[curves.owner] * reach).repeat(pieces)) * scale) / scale
    return np.where(((pieces > 1) & (reach > 0)).repeat(pieces), moved, price)


def _along_lines(curves: Curves, pieces: Ints, share: Floats) -> tuple[Floats, Floats]:
    """The first and last price of each piece, if a segment's pieces follow one another along its line."""
    before, after_last = np.cumsum(share) - share, np.cumsum(pieces)
    progress = before - before[after_last - pieces].repeat(pieces)
    start = curves.price.repeat(pieces) + (curves.price_end - curves.price).repeat(pieces) * progress
    end = np.roll(start, -1)
    end[after_last - 1] = curves.price_end
    return start, end


def _reach(session: Session) -> Floats:
    """How far a step's pieces may move in price: half way to its neighbours, and not beyond the price limits."""
    curves, zone = session.curves, session.curves.zone[session.curves.owner]
    gap = np.where(np.diff(curves.owner) == 0, abs(curves.price[1:] - curves.price_end[:-1]) / 2, np.inf)
    room = [np.append(gap, np.inf), np.append(np.inf, gap)]
    room += [curves.price - session.zones.price_min[zone], session.zones.price_max[zone] - curves.price]
    reach = reduce(np.minimum, room).clip(max=WIDEST_SPREAD)
    return np.where(reach > 10.0**-FINEST_TICK, reach, 0)


def _ticks_per_euro(tolerance: Floats) -> Floats:
    """Cents, or as much finer as keeps neighbours apart."""
    ticks = np.array([float(10**decimals) for decimals in range(2, 13)])
    return ticks[np.searchsorted(ticks[:-1], 1 / tolerance.clip(min=1e-12))]


def merge_steps(session: Session, chosen: Bools, fewer: int, random: np.random.Generator) -> Curves:
    """Join the neighbours whose joining moves the least money, at their mean price. No curve loses its last step.

    What is joined with a linear segment becomes one, from the first price to the last.
    """
    curves = session.curves
    follower = np.flatnonzero(chosen & (np.diff(curves.owner, prepend=-1) == 0))
    middle = (curves.price + curves.price_end) / 2
    gap = abs(middle[follower] - middle[follower - 1])
    damage = gap * np.minimum(curves.volume[follower], curves.volume[follower - 1])
    starts_anew = np.ones(len(chosen), dtype=np.bool_)
    starts_anew[follower[np.lexsort((random.random(len(follower)), damage))[:fewer]]] = False

    first = np.flatnonzero(starts_anew)
    volume = np.add.reduceat(curves.volume, first)
    mean = np.add.reduceat(curves.price * curves.volume, first) / np.where(volume > 0, volume, 1)
    lowest, highest = np.minimum.reduceat(curves.price, first), np.maximum.reduceat(curves.price, first)
    price, linear = mean.round(2).clip(lowest, highest), np.logical_or.reduceat(curves.price != curves.price_end, first)
    return replace(
        curves,
        step_count=np.bincount(curves.owner[first], minlength=len(curves)),
        price=np.where(linear, curves.price[first], price),
        price_end=np.where(linear, curves.price_end[np.append(first[1:], len(chosen)) - 1], price),
        volume=volume.clip(max=limits.VOLUME),
    )
