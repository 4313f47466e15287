"""Cap a product, or withdraw it. What it offered stays in the market in a simpler form."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from msgspec import UNSET, Meta, UnsetType

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, Fault, Values, in_zones
from coupling.changes.counts import ROWS, Counts, Usage
from coupling.changes.fields import AnyZones, Label, named_choices
from coupling.changes.products import rebid
from coupling.changes.products.base import Functionality, OrderProduct, ProductOperation
from coupling.changes.products.families import by_family, ungrouped, unlinked, without_blocks
from coupling.changes.products.loops import unlooped
from coupling.changes.products.scale_curves import merge_steps
from coupling.changes.products.scale_rows import limit_rows
from coupling.changes.products.storage import pooled_storage
from coupling.changes.reserves.usage import limit_offers
from coupling.changes.shares import excess
from coupling.changes.wording import place, together, where
from coupling.fields import Name
from coupling.session import NONE, Session
from coupling.tables import Bools, Ints
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES, count_by_zone

CountedZones = Annotated[tuple[Name, ...], Meta(min_length=1, max_length=2 * limits.ZONES)]  # ended ones too


class LimitUsage(ProductOperation, frozen=True, tag="limit_usage"):
    title, position = "Limit a product's usage", 14
    explanation = (
        "Zones give way in proportion to their usage. Orders over the limit are bid in a simpler form, "
        "and storage orders are pooled with others of their zone."
    )

    product: Annotated[
        Literal[Functionality, OrderProduct], Label(choices=named_choices(USAGE_NAMES, Functionality, OrderProduct))
    ]
    most: Annotated[int, Meta(ge=0, le=limits.CURVE_STEPS), Label("Most in a session", "In these zones together.")]
    zones: AnyZones = None
    # Only a run on a completed day sets it, for a corrective measure. The other zones give way in the same proportion.
    counted_in: Annotated[CountedZones | UnsetType, Label(hidden=True)] = UNSET

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if values.get("zones") and values.get("counted_in"):
            yield Fault("zones", "a limit with 'counted_in' acts on all zones, so it takes no 'zones'")

    def __str__(self) -> str:
        limit = f"Limit {USAGE_NAMES[self.product]} to {self.most:,} a session"
        if self.counted_in:
            return f"{limit} in {together(self.counted_in)}, and elsewhere in the same proportion"
        return f"{limit} in {together(self.zones)}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        if not self.counted_in:
            return limit_usage(session, self.product, in_zones(session, self.zones), self.most, random)
        counted = in_zones(session, self.counted_in)
        for region in session.regions if self.product == ROWS else ():
            counted[region.zones] = counted[region.zones].any()
        regions = {region.id: [session.zones.id[zone] for zone in region.zones] for region in session.regions}
        elsewhere = self._most_elsewhere(Counts(count_by_zone(session), session.mtu_minutes, regions))
        session = limit_usage(session, self.product, counted, self.most, random)
        return limit_usage(session, self.product, ~counted, elsewhere, random)

    def _most_elsewhere(self, counts: Counts) -> int:
        counted = counts.total(self.product, self.counted_in or None)
        return round((counts.total(self.product) - counted) * (self.most / counted if counted > self.most else 1))

    def claims(self) -> Iterator[Claim]:
        yield from super().claims()
        yield Claim("sets", f"the limit on {USAGE_NAMES[self.product]}{place(self.zones)}", value=f"{self.most:,}")

    def project(self, counts: Counts) -> None:
        if not self.counted_in:
            counts.cap(self.product, self.zones, self.most)
        elif counts.total(self.product, self.counted_in) > self.most:
            counts.cap(self.product, None, self.most + self._most_elsewhere(counts))

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if not self.affected_by(earlier) and 0 < max(self.counts(usages) or [0]) <= self.most:
            return "no stored session goes over that limit"
        return super().why_untested(usages, earlier)


class WithdrawProduct(ProductOperation, frozen=True, tag="withdraw_product"):
    title, position = "Withdraw a product", 16
    explanation = (
        "Its orders stay in the market in a simpler form: as plain blocks or merit orders, or in the curves. "
        "Storage orders have no simpler form, and leave it."
    )
    ends_product = True

    product: Annotated[OrderProduct, Label(choices=named_choices(USAGE_NAMES, OrderProduct))]
    zones: AnyZones = None

    def __str__(self) -> str:
        return f"Withdraw {USAGE_NAMES[self.product]} in {where(self.zones)}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return limit_usage(session, self.product, in_zones(session, self.zones), 0, random)

    def claims(self) -> Iterator[Claim]:
        kinds = [kind for kind, whole in FUNCTIONALITY_OF.items() if whole == self.product]
        yield from (Claim("withdraws", USAGE_NAMES[kind], self.zones) for kind in (self.product, *kinds))

    def project(self, counts: Counts) -> None:
        counts.cap(self.product, self.zones, 0)


def limit_usage(session: Session, product: str, in_zone: Bools, most: int, random: np.random.Generator) -> Session:
    if product == ROWS:
        return limit_rows(session, in_zone, most, random)
    table = FUNCTIONALITY_OF.get(product, product)
    if table == "reserve_offers":
        return limit_offers(session, product, in_zone, most, random)
    if product == "curves":
        chosen = in_zone[session.curves.zone[session.curves.owner]]
        over = int(chosen.sum()) - most
        return replace(session, curves=merge_steps(session, chosen, over, random)) if over > 0 else session
    orders = orders_of(session, product, in_zone)
    if len(orders) <= most:
        return session
    orders = by_family(session.blocks, orders, random) if table == "blocks" else random.permutation(orders)
    return simplify(session, product, excess(orders, getattr(session, table).zone[orders], most, random), random)


def orders_of(session: Session, product: str, in_zone: Bools) -> Ints:
    """Positions in the table of the product's functionality."""
    features = {
        "linked_blocks": session.blocks.parent != NONE,
        "exclusive_blocks": session.blocks.group != NONE,
        "looped_blocks": session.blocks.loop_number != NONE,
        "mic": ~session.complex.scalable,
        "scalable": session.complex.scalable,
        "pun": session.merit_orders.pun,
    }
    table = getattr(session, FUNCTIONALITY_OF.get(product, product))
    return np.flatnonzero(in_zone[table.zone] & features.get(product, True))


def simplify(session: Session, product: str, orders: Ints, random: np.random.Generator) -> Session:
    """Orders lose a feature and stay what they otherwise are, are pooled, or become curve steps at their own prices."""
    blocks, merit = session.blocks, session.merit_orders
    match product:
        case "linked_blocks":
            return replace(session, blocks=unlinked(blocks, orders))
        case "exclusive_blocks":
            return replace(session, blocks=ungrouped(blocks, orders))
        case "looped_blocks":
            return replace(session, blocks=unlooped(blocks, orders))
        case "storage":
            return replace(session, storage=pooled_storage(session.storage, orders))
        case "pun":
            return replace(session, merit_orders=replace(merit, pun=merit.pun & ~np.isin(range(len(merit)), orders)))
        case "blocks":
            bids = rebid.block_bids(blocks, orders)
            session = replace(session, blocks=without_blocks(ungrouped(blocks, orders), orders))
        case "flexible":
            bids = rebid.flexible_bids(session.flexible.take(orders), random)
            session = replace(session, flexible=session.flexible.without(orders))
        case "merit_orders":
            bids = rebid.merit_bids(merit.take(orders))
            session = replace(session, merit_orders=merit.without(orders))
        case _:
            bids = rebid.complex_bids(session.complex.take(orders))
            session = replace(session, complex=session.complex.without(orders))
    return replace(session, curves=rebid.bid_as_steps(session, bids))
