"""Made-up batteries, which bid as storage orders or as loops of a buy block and a sell block.

They come on top of the day's orders: a battery sells no more than it buys, so it brings no energy of its own.
"""

from dataclasses import dataclass, replace

import numpy as np

from coupling import limits
from coupling.changes.naming import fresh_names
from coupling.changes.products.carving import draw, expected_prices
from coupling.changes.room import require_orders
from coupling.session import BUY, NONE, SELL, Blocks, Session, StorageOrders
from coupling.tables import Bools, Floats, Ints, Table, product, sum_by

USUAL_POWER, POWER_SPREAD = 40.0, 0.8  # MW, and of its logarithm
HOURS = (1.0, 2.0, 2.0, 2.0, 4.0, 4.0, 8.0)
EFFICIENCY = (0.82, 0.92)
SPREAD = (1.0, 8.0)  # EUR/MWh
FORECAST_ERROR = 0.25  # of the standard deviation of the day's prices


@dataclass(frozen=True)
class Stated:
    """What a request says of each battery. The rest is drawn."""

    power: float | None = None
    hours: float | None = None
    efficiency: float | None = None
    spread: float | None = None


@dataclass(frozen=True, eq=False)
class Batteries(Table):
    zone: Ints
    hub: Ints
    power: Floats
    hours: Floats
    efficiency: Floats
    spread: Floats


def add_storage(
    session: Session, in_zone: Bools, count: int, share: float, stated: Stated, random: np.random.Generator
) -> Session:
    """Each starts half full, so that it can begin either way."""
    old = session.storage
    require_orders("storage", len(old) + count)
    if not (new := _batteries(session, in_zone, count, share, stated, random)):
        return session
    capacity = (new.power * new.hours).clip(max=limits.VOLUME)
    ids = fresh_names(old.id, ["storage"] * count)
    added = StorageOrders(
        ids, new.zone, new.hub, new.power, new.power, capacity, capacity / 2, new.efficiency, new.spread
    )
    return replace(session, storage=old.join(added))


def add_loops(
    session: Session, in_zone: Bools, count: int, share: float, stated: Stated, random: np.random.Generator
) -> Session:
    """Of `count` blocks. A loop gains just what its battery would gain on the same hours."""
    old, loops = session.blocks, max(count // 2, 1)
    require_orders("blocks", len(old) + max(count, 2))
    in_zone = in_zone & (session.periods >= 2 * session.zone_units)
    if not (new := _batteries(session, in_zone, loops, share, stated, random)):
        return session
    prices = expected_prices(session)
    charging, discharging = _cycles(session, new, prices, random)
    bid = (product(charging, prices) / charging.sum(axis=1)).round(2)
    low, high = session.zones.price_min[new.zone], session.zones.price_max[new.zone]
    price = np.column_stack([bid, (bid / new.efficiency + new.spread).round(2)]).clip(low[:, None], high[:, None])
    volume = np.stack([charging, discharging * new.efficiency[:, None]], axis=1) * new.power[:, None, None]

    block = np.arange(max(count, 2)).clip(max=2 * loops - 1)  # an odd count halves the last sell block
    names, battery = fresh_names(old.loop, ["loop"] * loops), block // 2
    added = Blocks(
        id=fresh_names(old.id, ["looped"] * len(block)),
        zone=new.zone[battery],
        side=np.where(block % 2, SELL, BUY),
        hub=new.hub[battery],
        price=price.ravel()[block],
        volume=volume.reshape(-1, session.periods)[block] / np.bincount(block)[block, None],
        min_ratio=np.ones(len(block)),
        parent=np.full(len(block), NONE),
        group=np.full(len(block), NONE),
        group_names=(),
        loop=tuple(names[each] for each in battery),
    )
    return replace(session, blocks=old.join(added))


def _batteries(
    session: Session, in_zone: Bools, count: int, share: float, stated: Stated, random: np.random.Generator
) -> Batteries | None:
    """They fall to zones and hubs as the curves' volume does.

    Unless their power is stated, those of a zone have at most `share` of what its curves hold on a side in a period.
    """
    curves = session.curves
    volume = curves.total(curves.volume) * curves.length * in_zone[curves.zone]
    if not volume.any():
        return None
    model = draw(volume, count, random)
    zone, size = curves.zone[model], len(session.zones)
    power = (USUAL_POWER * random.lognormal(0, POWER_SPREAD, count)).round(1).clip(min=1)
    allowed = share * sum_by(curves.zone, volume, size) / (2 * session.periods)
    drawn = {
        "power": power * (allowed[zone] / sum_by(zone, power, size)[zone]).clip(max=1),
        "hours": random.choice(HOURS, count),
        "efficiency": random.uniform(*EFFICIENCY, count).round(2),
        "spread": random.uniform(*SPREAD, count).round(2),
    }
    given = {name: np.full(count, float(value)) for name, value in vars(stated).items() if value is not None}
    return Batteries(zone, curves.hub[model], **drawn | given)


def _cycles(session: Session, new: Batteries, prices: Floats, random: np.random.Generator) -> tuple[Bools, Bools]:
    """Battery x period: the cheapest spell of its own forecast, and the dearest other one, in whole time units."""
    periods, unit = session.periods, session.zone_units[new.zone, None]
    length = ((new.hours[:, None] / session.hours / unit).round().clip(1, periods // unit // 2) * unit).astype(np.int64)
    forecast = prices + random.normal(0, FORECAST_ERROR * prices.std(), (len(new), periods))
    start, running = np.arange(periods), np.pad(forecast.cumsum(axis=1), ((0, 0), (1, 0)))
    worth = np.take_along_axis(running, (start + length).clip(max=periods), axis=1) - running[:, :-1]
    fits = (start % unit == 0) & (start + length <= periods)
    leaves_room = (start >= length) | (start + 2 * length <= periods)
    cheapest = np.where(fits & leaves_room, worth, np.inf).argmin(axis=1, keepdims=True)
    dearest = np.where(fits & (abs(start - cheapest) >= length), worth, -np.inf).argmax(axis=1, keepdims=True)
    return (cheapest <= start) & (start < cheapest + length), (dearest <= start) & (start < dearest + length)
