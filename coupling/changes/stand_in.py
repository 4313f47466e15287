"""A session with the same network and the same counts, whose orders are all made up.

Whoever writes a change could otherwise question the order book through its totals: limiting blocks to 400 MW adds curve
steps only if some block is larger. No total of a changed stand-in depends on any order's price, volume, time or ties.
"""

from typing import Any

import numpy as np

from coupling.session import (
    BUY,
    NONE,
    SELL,
    Blocks,
    ComplexOrders,
    Curves,
    FlexibleOrders,
    MeritOrders,
    Session,
    StorageOrders,
)
from coupling.tables import Bools, Ints, ranks, spread

BLOCK_HOURS = 6
GROUP_SIZE = 4
PRICE = 50.0  # EUR/MWh
VOLUME = 100.0  # MW


def stand_in(session: Session) -> Session:
    """Each part is named, so that a table which sessions gain later cannot pass through unmasked."""
    blocks, orders, merit = session.blocks, session.complex, session.merit_orders
    return Session(
        delivery_day=session.delivery_day,
        mtu_minutes=session.mtu_minutes,
        periods=session.periods,
        start_period=session.start_period,
        zones=session.zones,
        hubs=session.hubs,
        lines=session.lines,
        line_sets=session.line_sets,
        regions=session.regions,
        reference_regions=session.reference_regions,
        curves=_curves(session),
        blocks=_blocks(
            session, *_counted(blocks.zone, blocks.parent != NONE, blocks.group != NONE, blocks.loop_number != NONE)
        ),
        flexible=_flexible(session, *_counted(session.flexible.zone)),
        complex=_complex(session, *_counted(orders.zone, orders.scalable)),
        merit_orders=_merit_orders(session, *_counted(merit.zone, merit.pun)),
        storage=_storage(session, *_counted(session.storage.zone)),
    )


def _counted(zone: Ints, *kinds: Bools) -> tuple[np.ndarray, ...]:
    """Sorted, which leaves only how many there are of each kind in each zone."""
    order = np.lexsort((*kinds, zone))
    return tuple(column[order] for column in (zone, *kinds))


def _hubs(session: Session, zone: Ints) -> Ints:
    """Each zone's first."""
    first = np.full(len(session.zones), NONE)
    zones, hubs = np.unique(session.hubs.zone, return_index=True)
    first[zones] = hubs
    return first[zone]


def _ids(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(count)))


def _placed(session: Session, zone: Ints, side: int) -> dict[str, Any]:
    """The columns that every table of named orders has."""
    return {"id": _ids(len(zone)), "zone": zone, "side": np.full(len(zone), side), "hub": _hubs(session, zone)}


def _starts(session: Session, zone: Ints, length: int | Ints) -> Ints:
    """Orders of this length start in each of their zone's time units in turn."""
    unit = session.zone_units[zone]
    return np.arange(len(zone)) % ((session.periods - length) // unit + 1) * unit


def _curves(session: Session) -> Curves:
    """A zone's steps of each length are shared evenly among its sides and periods."""
    old = session.curves
    kinds, kind = np.unique(np.column_stack([old.zone, old.length]), axis=0, return_inverse=True)
    steps = np.bincount(kind.ravel(), old.step_count, len(kinds)).astype(np.int64)
    count = np.minimum(2 * (session.periods // kinds[:, 1]), steps)
    of, number = np.repeat(np.arange(len(kinds)), count), spread(np.zeros_like(count), count)
    zone, length = kinds[of].T
    side, step_count = np.where(number % 2, BUY, SELL), steps[of] // count[of] + (number < steps[of] % count[of])
    rise = spread(np.zeros_like(step_count), step_count) / np.repeat(step_count, step_count)
    price = PRICE * (1 + np.repeat(side, step_count) * (rise - 0.5))
    volume = np.full(len(price), VOLUME)
    return Curves(step_count, zone, side, number // 2 * length, length, _hubs(session, zone), price, price, volume)


def _blocks(session: Session, zone: Ints, linked: Bools, grouped: Bools, looped: Bools) -> Blocks:
    count, length = len(zone), min(round(BLOCK_HOURS / session.hours), session.periods)
    since = np.arange(session.periods) - _starts(session, zone, length)[:, None]
    pair, free = ranks(2 * zone + looped, np.arange(count)) // 2, ~linked & ~looped
    parent, group, groups = np.full(count, NONE), np.full(count, NONE), 0
    for here in (zone == each for each in np.unique(zone)):
        heads = np.flatnonzero(free & here if (free & here).any() else free)
        parent[linked & here] = np.resize(heads, (linked & here).sum())
        group[grouped & here] = groups + np.arange((grouped & here).sum()) // GROUP_SIZE
        groups = int(group.max()) + 1
    return Blocks(
        **_placed(session, zone, SELL),
        price=np.full(count, PRICE),
        volume=np.where((since >= 0) & (since < length), VOLUME, 0.0),
        min_ratio=np.ones(count),
        parent=parent,
        group=group,
        group_names=_ids(groups),
        loop=tuple(
            f"{home} {number}" * bool(is_looped) for home, number, is_looped in zip(zone, pair, looped, strict=True)
        ),
    )


def _flexible(session: Session, zone: Ints) -> FlexibleOrders:
    count, unit = len(zone), session.zone_units[zone]
    return FlexibleOrders(
        **_placed(session, zone, SELL),
        price=np.full(count, PRICE),
        volume=np.full(count, VOLUME),
        length=unit,
        may_start=np.arange(session.periods) % unit[:, None] == 0,
    )


def _complex(session: Session, zone: Ints, scalable: Bools) -> ComplexOrders:
    count, periods = len(zone), session.periods
    return ComplexOrders(
        **_placed(session, zone, SELL),
        step_count=np.full(count, periods),
        scalable=scalable,
        fixed_term=np.full(count, PRICE * VOLUME),
        variable_term=np.zeros(count),
        min_volume=np.zeros((count, periods)),
        gradient_up=np.full(count, np.inf),
        gradient_down=np.full(count, np.inf),
        scheduled_stop=np.zeros((count, periods), dtype=np.bool_),
        period=np.tile(np.arange(periods), count),
        price=np.full(count * periods, PRICE),
        volume=np.full(count * periods, VOLUME),
    )


def _merit_orders(session: Session, zone: Ints, pun: Bools) -> MeritOrders:
    count = len(zone)
    return MeritOrders(
        **_placed(session, zone, BUY),
        period=_starts(session, zone, session.zone_units[zone]),
        price=np.full(count, PRICE),
        volume=np.full(count, VOLUME),
        number=np.arange(count),
        pun=pun,
    )


def _storage(session: Session, zone: Ints) -> StorageOrders:
    power, nothing = np.full(len(zone), VOLUME), np.zeros(len(zone))
    return StorageOrders(
        _ids(len(zone)), zone, _hubs(session, zone), power, power, power, nothing, nothing + 1, nothing
    )
