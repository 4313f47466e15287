"""Switch on a minimum stable flow, or a NEMO's preferred shipper."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np
from msgspec.structs import replace

from coupling.changes.base import BaseOperation, Claim
from coupling.changes.counts import Usage
from coupling.changes.fields import Label
from coupling.changes.network.base import lines_between
from coupling.changes.network.lines import StoredLineOperation
from coupling.changes.trading_rules.base import RuleOperation
from coupling.changes.wording import megawatts
from coupling.changes.zones.hubs import AddHub
from coupling.continuous.events import Stream
from coupling.continuous.market import MOST_SHIPPERS
from coupling.fields import Name, Volume
from coupling.session import Session


class SetMinimumStableFlow(StoredLineOperation, frozen=True, kw_only=True, tag="set_minimum_stable_flow"):
    title, position = "Set a line's minimum stable flow", 30
    explanation = "In continuous trading, no allocation may leave the flow between zero and this, in either direction."
    heading, in_auctions = RuleOperation.heading, False

    minimum: Annotated[Volume, Label("Minimum stable flow (MW)", "0 ends it.")]

    def __str__(self) -> str:
        return f"On {self.words}, set the minimum stable flow to {megawatts(self.minimum)}"

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        market = stream.market
        names = (market.network.lines.id[line] for line in np.flatnonzero(self.chosen(market.network)))
        rules = {name: replace(market.of_line(name), min_stable_flow=float(self.minimum)) for name in names}
        return Stream(dataclasses.replace(market, line_rules=market.line_rules | rules), stream.events)

    def sets_line_within(self, zones: set[str]) -> bool:
        return False

    def claims(self) -> Iterator[Claim]:
        lines = lines_between(*self.ends)
        yield Claim("needs", lines, self.scope)
        yield Claim("sets", f"the minimum stable flow of {lines}", self.scope, megawatts(self.minimum))

    def preview_note(self, after: Session) -> str:
        return f"Lines that it acts on: {self.chosen(after).sum()}."


class SetPreferredShipper(RuleOperation, frozen=True, tag="set_preferred_shipper"):
    title, position = "Name a NEMO's preferred shipper", 31
    explanation = "It ships what that NEMO's members sell. Every trade is then given its route and its shippers."

    nemo: Annotated[Name, Label("NEMO", "As the streams name it. A zone that lists no hubs is its own NEMO.")]
    shipper: Annotated[Name, Label("Preferred shipper")]

    def __str__(self) -> str:
        return f"Make {self.shipper} the preferred shipper of {self.nemo}"

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        market = stream.market
        if self.nemo not in market.nemos:
            return stream
        ranked = tuple(dict.fromkeys((self.shipper, *market.preferred_shippers.get(self.nemo, ()))))
        preferred = market.preferred_shippers | {self.nemo: ranked[:MOST_SHIPPERS]}
        return Stream(dataclasses.replace(market, preferred_shippers=preferred), stream.events)

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", f"the preferred shipper of {self.nemo}", value=self.shipper)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        added = any(isinstance(each, AddHub) and each.nemo == self.nemo for each in earlier)
        absent = all(usage.nemos is not None and self.nemo not in usage.nemos for usage in usages)
        return "the streams have no NEMO of that name" if absent and not added else None

    def preview_note(self, after: Session) -> str:
        known = self.nemo in (*after.hubs.nemo, *after.zones.id)
        return "It changes who ships a trade, and no order." if known else f"This session has no NEMO {self.nemo}."
