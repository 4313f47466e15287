"""Limit a technical feature of block orders, Art. 12(6)(c). What no longer fits stays in the market."""

from dataclasses import replace

import numpy as np

from coupling.changes.families import lineage, ungrouped, unlinked
from coupling.changes.rebid import bid_as_steps, block_bids
from coupling.changes.specification import LimitFeature
from coupling.session import NONE, Session
from coupling.tables import Bools, Floats, Ints


def limit_feature(session: Session, limit: LimitFeature, in_zone: Bools) -> Session:
    blocks, most = session.blocks, limit.most
    chosen, (head, depth) = in_zone[blocks.zone], lineage(blocks)
    match limit.feature:
        case "family_size":
            return replace(session, blocks=unlinked(blocks, np.flatnonzero(chosen & (_rank(head, depth) >= most))))
        case "generations":
            return replace(session, blocks=unlinked(blocks, np.flatnonzero(chosen & (depth % most == 0))))
        case "group_size":
            excess = chosen & (blocks.group != NONE) & (_rank(blocks.group, depth) >= most)
            return replace(session, blocks=ungrouped(blocks, np.flatnonzero(excess)))
        case "block_volume":
            peak = blocks.volume.max(axis=1, keepdims=True)
            return _trimmed(session, chosen, (blocks.volume * (most / peak.clip(min=most))).clip(max=most))
        case "block_hours":
            elapsed = np.arange(session.periods) - (blocks.volume > 0).argmax(axis=1, keepdims=True)
            return _trimmed(session, chosen, blocks.volume * (elapsed * session.hours < most))


def _rank(team: Ints, depth: Ints) -> Ints:
    """Each block's place among those of its team, parents first."""
    order, rank = np.lexsort((depth, team)), np.empty_like(team)
    rank[order] = np.arange(len(team)) - np.searchsorted(team[order], team[order])
    return rank


def _trimmed(session: Session, chosen: Bools, allowed: Floats) -> Session:
    """What is cut off is bid in the curves, at the block's price."""
    blocks = session.blocks
    volume = np.where(chosen[:, None], allowed, blocks.volume)
    bids = block_bids(replace(blocks, volume=blocks.volume - volume), np.flatnonzero(chosen))
    return replace(session, blocks=replace(blocks, volume=volume), curves=bid_as_steps(session, bids))
