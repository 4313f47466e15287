"""What the operations on the network share."""

from collections.abc import Sequence

from coupling.changes.base import BaseOperation
from coupling.changes.counts import Usage
from coupling.changes.streams.topology import TopologyOperation


class NetworkOperation(TopologyOperation, frozen=True):
    heading = "Network"
    moves_orders = False

    def sets_line_within(self, zones: set[str]) -> bool:
        """Whether it adds or changes a line between these zones."""
        return False

    def removes_line(self, name: str, start: str, end: str, meshed: bool) -> bool:
        return False

    def lines_left(
        self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]
    ) -> list[tuple[str, str, str, bool]] | None:
        """The stored lines at its zones that earlier operations leave. None if the totals cannot tell."""
        zones = {zone for zone, _ in self.named_zones()}
        others = [each for each in earlier if isinstance(each, NetworkOperation)]
        if any(each.sets_line_within(zones) for each in others):
            return None
        touching = (line for usage in usages for line in usage.lines if zones.intersection(line[1:3]))
        return [line for line in touching if not any(each.removes_line(*line) for each in others)]


def lines_between(*ends: str) -> str:
    return f"the lines between {' and '.join(sorted(ends))}"
