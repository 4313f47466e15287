"""Carry a session's balancing capacity through an operation on its zones, lines, blocks or time unit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from coupling import limits
from coupling.changes.room import require_orders
from coupling.errors import MisfitError
from coupling.reserves import Offers, Reserves, ZoneRules
from coupling.session import NONE, Session
from coupling.tables import Floats, Ints


def carried(
    before: Session,
    after: Session,
    *,
    merged: Mapping[str, str] = {},
    split: tuple[str, str, float] | None = None,
    converts: bool = False,
) -> Session:
    """`after` still has the reserves of `before`, unless the operation has dealt with them itself.

    `merged` gives zones their new names, and `split` is a zone, its new part and that part's share. If the operation
    `converts` lines, they have become flow-based.
    """
    reserves = before.reserves
    if not reserves or after is before or after.reserves is not reserves:
        return after
    position = {name: number for number, name in enumerate(after.zones.id)}
    heir = np.array([position.get(merged.get(name, name), NONE) for name in before.zones.id])
    reserves = _in_time_unit(reserves, before.mtu_minutes, after.mtu_minutes)
    reserves = _in_zones(reserves, heir, len(after.zones))
    reserves = _on_borders(reserves, before, after, heir, converts)
    if split:
        zone, part, share = split
        reserves = _split(reserves, after, position[zone], position[part], share)
    reserves = replace(reserves, offers=_with_known_links(reserves.offers, after))
    return replace(after, reserves=replace(reserves, sharing=reserves.sharing.where(reserves.sharing_routes != NONE)))


def _in_time_unit(reserves: Reserves, old: int, new: int) -> Reserves:
    """Series become their means. An offer covers the periods that it touches, with the same MW times hours."""
    if old == new:
        return reserves

    def series(values: Floats) -> Floats:
        finest = values.repeat(old // 15, axis=-1)
        return finest.reshape(*values.shape[:-1], finest.shape[-1] * 15 // new, new // 15).mean(axis=-1)

    offers, sharing, rules = reserves.offers, reserves.sharing, reserves.limits
    period = offers.period * old // new
    length = -(-(offers.period + offers.length) * old // new) - period
    return replace(
        reserves,
        offers=replace(
            offers, period=period, length=length, volume=offers.volume * (offers.length * old / (length * new))
        ),
        demand=series(reserves.demand),
        sharing=replace(sharing, volume=series(sharing.volume)),
        limits=replace(rules, least=series(rules.least), most=series(rules.most)),
    )


def _in_zones(reserves: Reserves, heir: Ints, count: int) -> Reserves:
    """A merged zone has the rules of its first member. A new zone has no balancing capacity."""
    becomes = heir[:, None] == np.arange(count)
    offers, sharing, rules = reserves.offers, reserves.sharing, reserves.limits
    inside, outside = rules.zones @ becomes, ~rules.zones @ becomes
    if len(torn := np.flatnonzero((inside & outside).any(axis=1))):
        raise MisfitError(f"the procurement limit '{rules.id[torn[0]]}' covers only some of the zones that are merged")
    model = np.where(becomes.any(axis=0), becomes.argmax(axis=0), len(heir))
    sharing = replace(sharing, provider=heir[sharing.provider], receiver=heir[sharing.receiver])
    return replace(
        reserves,
        offers=replace(offers, zone=heir[offers.zone]).where(heir[offers.zone] != NONE),
        demand=np.einsum("kzt,zn->knt", reserves.demand, becomes).clip(max=limits.VOLUME),
        zones=reserves.zones.join(ZoneRules.usual(1)).take(model),
        sharing=sharing,  # those left without a border go in the end
        limits=replace(rules, zones=inside).where(inside.any(axis=1)),
    )


def _on_borders(reserves: Reserves, before: Session, after: Session, heir: Ints, converts: bool) -> Reserves:
    """A line that becomes flow-based stays open to reserves, and its region takes the greatest share of its parts."""
    borders, lines = reserves.borders, after.lines
    position = {name: number for number, name in enumerate(lines.id)}
    was_in, is_in = ({zone: region.id for region in each.regions for zone in region.zones} for each in (before, after))
    kept: dict[Any, tuple[int, str | None, int, int]] = {}
    shares = {
        region.id: reserves.region_share[region.id] for region in after.regions if region.id in reserves.region_share
    }
    for number, line in enumerate(borders.line):
        start, end = heir[borders.from_zone[number]], heir[borders.to_zone[number]]
        if line in position:
            kept[line] = number, line, lines.from_zone[position[line]], lines.to_zone[position[line]]
        elif (converts or not line) and start != end and start in is_in and is_in[start] == is_in.get(end):
            kept.setdefault(frozenset((start, end)), (number, None, start, end))
            share = float(borders.share[number]) if line else reserves.region_share[was_in[borders.from_zone[number]]]
            shares[is_in[start]] = max(share, shares.get(is_in[start], 0))
    numbers, starts, ends = (np.array([each[part] for each in kept.values()], dtype=np.int64) for part in (0, 2, 3))
    names = tuple(line for _, line, _, _ in kept.values())
    borders = replace(borders.take(numbers), line=names, from_zone=starts, to_zone=ends)
    borders = replace(borders, share=borders.share * [bool(line) for line in names])
    return replace(reserves, borders=borders, region_share=shares)


def _split(reserves: Reserves, after: Session, old: int, new: int, share: float) -> Reserves:
    """The new zone takes its share of the demand and of each plain offer. Reserves may cross the new border."""
    offers, borders, rules = reserves.offers, reserves.borders, reserves.limits
    is_cut = (offers.zone == old) & ~offers.is_block
    require_orders("reserve_offers", len(offers) + int(is_cut.sum()))
    cut = offers.where(is_cut)
    part = Offers.plain(np.full(len(cut), new), cut.product, cut.period, cut.length, cut.price, share * cut.volume)
    demand, members, model = reserves.demand.copy(), rules.zones.copy(), np.arange(len(after.zones))
    demand[:, [old, new]] = demand[:, [old]] * np.array([[1 - share], [share]])
    members[:, new], model[new] = members[:, old], old

    shares = dict(reserves.region_share)
    if len(own := np.flatnonzero(np.isin(borders.from_zone, (old, new)) | np.isin(borders.to_zone, (old, new)))):
        joint = replace(
            borders.take(own[:1]), from_zone=np.array([old]), to_zone=np.array([new]), limit=np.array([np.inf])
        )
        if region := next((each.id for each in after.regions if new in each.zones), None):
            shares.setdefault(region, float(joint.share[0]))
            borders = borders.join(replace(joint, line=(None,), share=np.zeros(1)))
        else:
            borders = borders.join(replace(joint, line=after.lines.id[-1:]))
    return replace(
        reserves,
        offers=replace(offers, volume=offers.volume * np.where(is_cut, 1 - share, 1)).join(part),
        demand=demand,
        zones=reserves.zones.take(model),
        borders=borders,
        region_share=shares,
        limits=replace(rules, zones=members),
    )


def _with_known_links(offers: Offers, after: Session) -> Offers:
    """An offer whose parent or child has gone loses that link."""
    blocks = after.blocks
    if taken := set(offers.id).intersection(blocks.id):
        raise MisfitError(
            f"a new block would have the id '{min(filter(None, taken))}' of an offer of balancing capacity"
        )
    known = {*blocks.id, *offers.id}
    orphans = {name for name, parent in zip(blocks.id, blocks.parent, strict=True) if parent == NONE}
    return replace(
        offers,
        parent=tuple(name if name in known else None for name in offers.parent),
        child=tuple(name if name in orphans else None for name in offers.child),
    )
