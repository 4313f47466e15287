"""Traders bid with another product what they bid before, as nearly as it allows."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.limit_usage import orders_of, simplify
from coupling.changes.naming import FreshNames
from coupling.changes.rebid import without
from coupling.changes.room import require_within
from coupling.session import NONE, SELL, Blocks, Session
from coupling.tables import Bools


def _by_scalable(session: Session, in_zone: Bools, random: np.random.Generator) -> Session:
    """A scalable order has no variable term, so its fixed term takes over what the steps' own prices do not cover."""
    orders = session.complex
    chosen = in_zone[orders.zone] & ~orders.scalable
    uncovered = (orders.side[orders.owner] * (orders.variable_term[orders.owner] - orders.price)).clip(min=0)
    # A buyer's fixed term is an allowance, where a seller's is a cost.
    fixed = (
        orders.total(uncovered * orders.volume) * session.hours
        + np.where(orders.side == SELL, 1, -1) * orders.fixed_term
    )
    orders = replace(
        orders,
        scalable=orders.scalable | chosen,
        fixed_term=np.where(chosen, fixed.clip(0, limits.MONEY), orders.fixed_term),
        variable_term=np.where(chosen, 0, orders.variable_term),
    )
    return replace(session, complex=orders)


def _by_demand(session: Session, in_zone: Bools, random: np.random.Generator) -> Session:
    return simplify(session, "merit_orders", orders_of(session, "pun", in_zone), random)


def _by_exclusive_groups(session: Session, in_zone: Bools, random: np.random.Generator) -> Session:
    """One block for each period in which the order could start."""
    blocks, chosen = session.blocks, orders_of(session, "flexible", in_zone)
    order, start = np.nonzero(session.flexible.may_start[chosen])
    require_within(len(blocks) + len(order), limits.BLOCKS, "blocks")
    each, since = session.flexible.take(chosen[order]), np.arange(session.periods) - start[:, None]
    ids, names = FreshNames(blocks.id), FreshNames(blocks.group_names)
    added = Blocks(
        id=tuple(map(ids.like, each.id)),
        zone=each.zone,
        side=each.side,
        hub=each.hub,
        price=each.price,
        volume=each.volume[:, None] * ((since >= 0) & (since < each.length[:, None])),
        min_ratio=np.ones(len(each)),
        parent=np.full(len(each), NONE),
        group=len(blocks.group_names) + order,
        group_names=(),
    )
    group_names = (*blocks.group_names, *map(names.like, session.flexible.take(chosen).id))
    blocks = replace(blocks.join(added), group_names=group_names)
    return replace(session, blocks=blocks, flexible=without(session.flexible, chosen))


REPLACERS = {"scalable": _by_scalable, "curves": _by_demand, "exclusive_blocks": _by_exclusive_groups}
