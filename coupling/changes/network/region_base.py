"""What the operations on one existing flow-based region share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated

from coupling.changes.base import BaseOperation, Fault, Values
from coupling.changes.counts import Usage
from coupling.changes.fields import Label
from coupling.changes.network.base import NetworkOperation
from coupling.changes.wording import listed
from coupling.fields import Name
from coupling.session import Region, Session


class RegionOperation(NetworkOperation, frozen=True, kw_only=True):
    """A subclass may have `from_zone` and `to_zone`, which narrow it to some borders."""

    heading = "Flow-based regions"

    region: Annotated[Name, Label("Name of the flow-based region", "As the market data spells it, such as Core.")]

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if values.get("from_zone") and values["from_zone"] == values["to_zone"]:
            yield Fault("to_zone", "'from' and 'to' must be different zones", "A border joins two different zones.")

    def region_in(self, session: Session) -> Region | None:
        return next((each for each in session.regions if each.id == self.region), None)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if any("flow_based_rows" in each.added_products() for each in earlier):
            return None  # it may have made or extended the region
        if not (having := [usage for usage in usages if self.region in usage.regions]):
            return f"the sessions have no flow-based region {self.region}"
        return self.why_untested_in(having, earlier)

    def why_untested_in(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        """The same, of days that have the region."""
        return None

    def preview_note(self, after: Session) -> str:
        if self.region_in(after):
            return ""
        others = listed([each.id for each in after.regions])
        return f"This session has no flow-based region {self.region}{others and f', only {others}'}."


def with_region(session: Session, changed: Region) -> Session:
    return replace(session, regions=tuple(changed if each.id == changed.id else each for each in session.regions))
