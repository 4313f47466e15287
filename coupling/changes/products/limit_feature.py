"""Limit a technical feature of block orders, Art. 12(6)(c). What no longer fits stays in the market."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from coupling import limits
from coupling.changes.base import Claim, in_zones
from coupling.changes.fields import AnyZones, Label
from coupling.changes.products.base import ProductOperation
from coupling.changes.products.families import lineage, ungrouped, unlinked
from coupling.changes.products.loops import least_in_loop, unlooped
from coupling.changes.products.rebid import bid_as_steps, block_bids
from coupling.changes.wording import where
from coupling.session import NONE, Session
from coupling.tables import Bools, Floats, ranks

Feature = Literal["family_size", "generations", "group_size", "block_volume", "block_hours"]
# Each feature's words and unit, and the product that has it.
LIMITABLE: Mapping[str, tuple[str, str, str]] = {
    "family_size": ("the size of a linked family", "blocks", "linked_blocks"),
    "generations": ("the depth of a linked family", "generations", "linked_blocks"),
    "group_size": ("the size of an exclusive group", "blocks", "exclusive_blocks"),
    "block_volume": ("a block's volume", "MW", "blocks"),
    "block_hours": ("a block's length", "hours", "blocks"),
}
FEATURE_NAMES = {name: f"{words}, in {unit}" for name, (words, unit, _) in LIMITABLE.items()}


class LimitFeature(ProductOperation, frozen=True, tag="limit_feature"):
    title, position = "Limit the size of block orders", 15
    explanation = "What no longer fits stays in the market, as separate blocks or in the curves."
    not_previewed = "Its effect depends on single orders, so the preview leaves it out. An assessment applies it."

    feature: Annotated[Feature, Label("What is limited", choices=FEATURE_NAMES)]
    most: Annotated[int, Meta(ge=1, le=limits.VOLUME), Label("At most")]
    zones: AnyZones = None

    def __str__(self) -> str:
        words, unit, _ = LIMITABLE[self.feature]
        unit = unit.removesuffix("s") if self.most == 1 else unit
        return f"Limit {words} to {self.most:,} {unit} in {where(self.zones)}"

    @property
    def product(self) -> str:
        return LIMITABLE[self.feature][2]

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        blocks, most = session.blocks, self.most
        chosen, (head, depth) = in_zones(session, self.zones)[blocks.zone], lineage(blocks)
        match self.feature:
            case "family_size":
                return replace(session, blocks=unlinked(blocks, np.flatnonzero(chosen & (ranks(head, depth) >= most))))
            case "generations":
                return replace(session, blocks=unlinked(blocks, np.flatnonzero(chosen & (depth % most == 0))))
            case "group_size":
                excess = chosen & (blocks.group != NONE) & (ranks(blocks.group, depth) >= most)
                return replace(session, blocks=ungrouped(blocks, np.flatnonzero(excess)))
            case "block_volume":
                # A loop shrinks as a whole, so that it still sells what it buys.
                part = least_in_loop(blocks, most / blocks.volume.max(axis=1).clip(min=most))
                return _trimmed(session, chosen, (blocks.volume * part[:, None]).clip(max=most))
            case "block_hours":
                elapsed = np.arange(session.periods) - (blocks.volume > 0).argmax(axis=1, keepdims=True)
                allowed = blocks.volume * (elapsed * session.hours < most)
                blocks = unlooped(blocks, np.flatnonzero(chosen & (allowed < blocks.volume).any(axis=1)))
                return _trimmed(replace(session, blocks=blocks), chosen, allowed)

    def claims(self) -> Iterator[Claim]:
        feature, unit, _ = LIMITABLE[self.feature]
        yield from super().claims()
        yield Claim("sets", f"the limit on {feature}", self.zones, f"{self.most:,} {unit}")


def _trimmed(session: Session, chosen: Bools, allowed: Floats) -> Session:
    """What is cut off is bid in the curves, at the block's price."""
    blocks = session.blocks
    volume = np.where(chosen[:, None], allowed, blocks.volume)
    bids = block_bids(replace(blocks, volume=blocks.volume - volume), np.flatnonzero(chosen))
    return replace(session, blocks=replace(blocks, volume=volume), curves=bid_as_steps(session, bids))
