"""Each product's market in each zone becomes a zone of its own, so that offers clear as curves and blocks do."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.reserves import Offers, Reserves
from coupling.session import NONE, SELL, Blocks, Curves, Session, Zones
from coupling.tables import Floats, Ints, sum_by, sums_before


def market_zones(reserves: Reserves) -> Ints:
    """Product x zone: the zone that stands for that market, or NONE. They follow the session's own."""
    borders, active = reserves.borders, reserves.demand.sum(axis=(0, 2)) + reserves.limits.zones.sum(axis=0) > 0
    active[np.concatenate([reserves.offers.zone, borders.from_zone, borders.to_zone])] = True
    exists = reserves.traded[:, None] & active
    return np.where(exists, len(active) + np.cumsum(exists).reshape(exists.shape) - 1, NONE)


class ReserveMarkets:
    """`session` has the markets as zones, the plain offers as their curves, and the other offers as blocks."""

    def __init__(self, session: Session, reserves: Reserves) -> None:
        self._offers = offers = reserves.offers
        self._curve_count, self._block_count = len(session.curves), len(session.blocks)
        place = market_zones(reserves)
        market = place[offers.product, offers.zone]
        self._plain, self._others = np.flatnonzero(~offers.is_block), np.flatnonzero(offers.is_block)
        self._curves, self._step = _curves(offers, self._plain, market)
        self.session = replace(
            session,
            zones=session.zones.join(_zones(session, np.nonzero(place != NONE)[1])),
            curves=session.curves.join(self._curves),
            blocks=_with_offers(session, offers.take(self._others), market[self._others]),
        )

    def ratios(self, curve_volumes: Floats, block_ratios: Floats) -> Floats:
        """The share of each offer that is accepted. Those of one price share alike."""
        curves, ratio = self._curves, np.zeros(len(self._offers))
        before = sums_before(curves.volume, curves.first_step[curves.owner])
        taken = curve_volumes[self._curve_count :][curves.owner] - before
        ratio[self._plain] = (taken / curves.volume.clip(min=1e-12)).clip(0, 1)[self._step]
        ratio[self._others] = block_ratios[self._block_count :]
        return ratio


def _zones(session: Session, host: Ints) -> Zones:
    """A market's dual has no limits to speak of: what lies beyond the prices' own is reported as a premium."""
    no, unlimited = np.zeros(len(host), dtype=np.bool_), np.full((len(host), session.periods), np.inf)
    return replace(
        session.zones.take(host),
        id=tuple(f"{session.zones.id[zone]} (reserves)" for zone in host),
        price_min=np.full(len(host), -10.0 * limits.PRICE),
        price_max=np.full(len(host), 10.0 * limits.PRICE),
        net_position_min=-unlimited,
        net_position_max=unlimited,
        ramp=unlimited[:, 0],
        virtual=~no,
        decoupled=no,
        shares_curtailment=no,
        keeps_curtailment=no,
        mtu_minutes=np.full(len(host), session.mtu_minutes),
    )


def _curves(offers: Offers, plain: Ints, market: Ints) -> tuple[Curves, Ints]:
    """One curve for each market, period and length, with one step for each price; and each offer's step."""
    keys = np.stack([market, offers.period, offers.length, offers.price])[:, plain]
    order = np.lexsort(keys[::-1])
    differs = np.diff(keys[:, order], axis=1, prepend=np.nan) != 0
    opens_curve, opens_step = differs[:3].any(axis=0), differs.any(axis=0)
    step = np.empty(len(plain), dtype=np.int64)
    step[order] = np.cumsum(opens_step) - 1
    head, price = plain[order[opens_curve]], offers.price[plain[order[opens_step]]]
    curves = Curves(
        step_count=np.bincount(np.cumsum(opens_curve)[opens_step] - 1, minlength=len(head)),
        zone=market[head],
        side=np.full(len(head), SELL),
        period=offers.period[head],
        length=offers.length[head],
        hub=np.full(len(head), NONE),
        price=price,
        price_end=price,
        volume=sum_by(step, offers.volume[plain], len(price)),
    )
    return curves, step


def _with_offers(session: Session, offers: Offers, market: Ints) -> Blocks:
    blocks, names = session.blocks, tuple(name or "a reserve offer" for name in offers.id)
    groups = (*blocks.group_names, *sorted(set(filter(None, offers.group)) - set(blocks.group_names)))
    position = {name: number for number, name in enumerate((*blocks.id, *offers.id))} | {None: NONE}
    group_position = {name: number for number, name in enumerate(groups)} | {None: NONE}
    added = Blocks(
        id=names,
        zone=market,
        side=np.full(len(offers), SELL),
        hub=np.full(len(offers), NONE),
        price=offers.price,
        volume=offers.profile(session.periods),
        min_ratio=offers.min_ratio,
        parent=np.array([position[name] for name in offers.parent], dtype=np.int64),
        group=np.array([group_position[name] for name in offers.group], dtype=np.int64),
        group_names=(),
        loop=("",) * len(offers),
    )
    joined = replace(blocks.join(added), group_names=groups)
    for number, child in enumerate(offers.child):
        if child:
            joined.parent[position[child]] = len(blocks) + number
    return joined
