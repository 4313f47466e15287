"""Traders bid with another product what they bid before, as nearly as it allows."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from coupling import limits
from coupling.changes.base import Claim, Fault, Values, in_zones
from coupling.changes.counts import Counts
from coupling.changes.fields import AnyZones, Label
from coupling.changes.naming import fresh_names
from coupling.changes.products.base import ProductOperation
from coupling.changes.products.families import with_groups
from coupling.changes.products.limit import orders_of, simplify
from coupling.changes.room import require_orders
from coupling.changes.wording import where
from coupling.session import NONE, SELL, Blocks, Session
from coupling.tables import Bools
from coupling.usage import USAGE_NAMES

# What may replace what, and the words for it. The complex orders that are not scalable yet are those of kind `mic`.
REPLACEMENTS: Mapping[tuple[str, str], str] = {
    ("mic", "scalable"): "minimum income orders by scalable complex orders",
    ("complex", "scalable"): "complex orders by scalable complex orders",
    ("pun", "curves"): "PUN orders by ordinary demand at the zone's price",
    ("flexible", "exclusive_blocks"): "flexible orders by exclusive groups of blocks",
}
REPLACED_BY = dict(REPLACEMENTS.keys())


class ReplaceProduct(ProductOperation, frozen=True, tag="replace_product"):
    title, position = "Replace a product", 13
    explanation = "Traders bid with the new product what they bid before, as nearly as it allows."
    ends_product = True

    product: Annotated[
        Literal["mic", "complex", "pun", "flexible"],
        Label("Replace", choices={old: words for (old, _), words in REPLACEMENTS.items()}, radio=True),
    ]
    by: Annotated[Literal["scalable", "curves", "exclusive_blocks"], Label(hidden=True)]
    zones: AnyZones = None

    @classmethod
    def implied(cls, values: Values) -> Values:
        return {"by": REPLACED_BY[values["product"]]}

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if values["by"] != (by := REPLACED_BY[values["product"]]):
            yield Fault("product", f"'{values['product']}' can be replaced only by '{by}'")

    def __str__(self) -> str:
        return f"Replace {REPLACEMENTS[self.product, self.by]} in {where(self.zones)}"

    @property
    def subject(self) -> str:
        return "mic" if self.product == "complex" else self.product

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return REPLACERS[self.by](session, in_zones(session, self.zones), random)

    def claims(self) -> Iterator[Claim]:
        yield Claim("replaces", USAGE_NAMES[self.subject], self.zones)
        yield Claim("adds to", USAGE_NAMES[self.by], self.zones)

    def project(self, counts: Counts) -> None:
        if self.product == "flexible":
            counts.cap("flexible", self.zones, 0)

    def added_products(self) -> set[str]:
        return {self.by}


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
    require_orders("blocks", len(blocks) + len(order))
    each, since = session.flexible.take(chosen[order]), np.arange(session.periods) - start[:, None]
    added = Blocks(
        id=fresh_names(blocks.id, each.id),
        zone=each.zone,
        side=each.side,
        hub=each.hub,
        price=each.price,
        volume=each.volume[:, None] * ((since >= 0) & (since < each.length[:, None])),
        min_ratio=np.ones(len(each)),
        parent=np.full(len(each), NONE),
        group=len(blocks.group_names) + order,
        group_names=(),
        loop=("",) * len(each),
    )
    blocks = with_groups(blocks.join(added), session.flexible.take(chosen).id)
    return replace(session, blocks=blocks, flexible=session.flexible.without(chosen))


REPLACERS = {"scalable": _by_scalable, "curves": _by_demand, "exclusive_blocks": _by_exclusive_groups}
