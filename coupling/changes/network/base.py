"""What the operations on the network share."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from coupling.changes.base import BaseOperation
from coupling.changes.counts import Usage
from coupling.changes.network.landings import landings
from coupling.changes.streams.topology import TopologyOperation
from coupling.session import Session


class NetworkOperation(TopologyOperation, frozen=True):
    heading = "Network"
    moves_orders = False

    def sets_line_within(self, zones: set[str]) -> bool:
        """Whether it adds or changes a line between these zones."""
        return False

    def removes_line(self, name: str, start: str, end: str, meshed: bool) -> bool:
        return False

    def known_as(self, landings: Mapping[str, str]) -> Callable[[str], str]:
        """A virtual zone stands for the bidding zone that it lies in, unless the operation names it."""
        named = {zone for zone, _ in self.named_zones()}
        return lambda zone: zone if zone in named else landings.get(zone, zone)

    def zone_names(self, session: Session) -> list[str]:
        return list(map(self.known_as(landings(session)), session.zones.id))

    def lines_left(
        self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]
    ) -> list[tuple[str, str, str, bool]] | None:
        """The stored lines at its zones that earlier operations leave. None if the totals cannot tell."""
        zones = {zone for zone, _ in self.named_zones()}
        others = [each for each in earlier if isinstance(each, NetworkOperation)]
        if any(each.sets_line_within(zones) for each in others):
            return None
        touching = (line for usage in usages for line in self._lines_of(usage) if zones.intersection(line[1:3]))
        return [line for line in touching if not any(each.removes_line(*line) for each in others)]

    def _lines_of(self, usage: Usage) -> Iterator[tuple[str, str, str, bool]]:
        """A line that lies within a flow-based region already does not become a part of its grid."""
        known_as = self.known_as(usage.landings)
        for name, start, end, meshed in usage.lines:
            is_inner = any({start, end} <= set(members) for members in usage.regions.values())
            yield name, known_as(start), known_as(end), meshed and not is_inner


def lines_between(*ends: str) -> str:
    return f"the lines between {' and '.join(sorted(ends))}"
