"""Bid the orders that exceed a cap in a simpler form."""

from dataclasses import replace

import numpy as np

from coupling.changes.products import rebid
from coupling.changes.products.families import by_family, ungrouped, unlinked, without_blocks
from coupling.changes.products.scale_curves import merge_steps
from coupling.changes.products.scale_rows import limit_rows
from coupling.changes.reserves.usage import limit_offers
from coupling.changes.shares import apportion
from coupling.session import NONE, Session
from coupling.tables import Bools, Ints
from coupling.usage import FUNCTIONALITY_OF


def limit_usage(session: Session, product: str, in_zone: Bools, most: int, random: np.random.Generator) -> Session:
    if product == "flow_based_rows":
        return limit_rows(session, in_zone, most, random)
    if FUNCTIONALITY_OF.get(product, product) == "reserve_offers":
        return limit_offers(session, product, in_zone, most, random)
    if product == "curves":
        chosen = in_zone[session.curves.zone[session.curves.owner]]
        excess = int(chosen.sum()) - most
        return replace(session, curves=merge_steps(session, chosen, excess, random)) if excess > 0 else session
    orders = orders_of(session, product, in_zone)
    if len(orders) <= most:
        return session
    table = FUNCTIONALITY_OF.get(product, product)
    orders = by_family(session.blocks, orders, random) if table == "blocks" else random.permutation(orders)
    return simplify(session, product, _excess(orders, getattr(session, table).zone[orders], most, random), random)


def orders_of(session: Session, product: str, in_zone: Bools) -> Ints:
    """Positions in the table of the product's functionality."""
    features = {
        "linked_blocks": session.blocks.parent != NONE,
        "exclusive_blocks": session.blocks.group != NONE,
        "mic": ~session.complex.scalable,
        "scalable": session.complex.scalable,
        "pun": session.merit_orders.pun,
    }
    table = getattr(session, FUNCTIONALITY_OF.get(product, product))
    return np.flatnonzero(in_zone[table.zone] & features.get(product, True))


def simplify(session: Session, product: str, orders: Ints, random: np.random.Generator) -> Session:
    """Orders lose a feature and stay what they otherwise are, or else become curve steps at their own prices."""
    blocks, merit = session.blocks, session.merit_orders
    match product:
        case "linked_blocks":
            return replace(session, blocks=unlinked(blocks, orders))
        case "exclusive_blocks":
            return replace(session, blocks=ungrouped(blocks, orders))
        case "pun":
            return replace(session, merit_orders=replace(merit, pun=merit.pun & ~np.isin(range(len(merit)), orders)))
        case "blocks":
            bids = rebid.block_bids(blocks, orders)
            session = replace(session, blocks=without_blocks(ungrouped(blocks, orders), orders))
        case "flexible":
            bids = rebid.flexible_bids(session.flexible.take(orders), random)
            session = replace(session, flexible=rebid.without(session.flexible, orders))
        case "merit_orders":
            bids = rebid.merit_bids(merit.take(orders))
            session = replace(session, merit_orders=rebid.without(merit, orders))
        case _:
            bids = rebid.complex_bids(session.complex.take(orders))
            session = replace(session, complex=rebid.without(session.complex, orders))
    return replace(session, curves=rebid.bid_as_steps(session, bids))


def _excess(orders: Ints, zone: Ints, most: int, random: np.random.Generator) -> Ints:
    """The last of each zone's orders. Zones give way in proportion to their usage, as in Art. 12(9)."""
    allowed = apportion(most, np.bincount(zone), random)
    return np.concatenate([orders[zone == each][allowed[each] :] for each in np.unique(zone)])
