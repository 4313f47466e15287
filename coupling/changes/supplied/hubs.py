"""A table's columns for virtual zones: JAO's hubs, and those headed like `FR (ES)`. Each stands for the end of a line.

A stored day may have that virtual zone under another name, or only the line, or neither.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from coupling.changes.network.landings import landing_zones
from coupling.changes.network.lines import AddLine
from coupling.files.jao.hubs import LINKS
from coupling.files.market_tables.virtual_hubs import AMPLE
from coupling.files.zone_codes import same_zone
from coupling.session import Session
from coupling.tables import Bools

OWN_NAME = re.compile(r"(.+?) ?\((.+)\)")
ENDS = ("from", "to")


@dataclass(frozen=True)
class Hub:
    name: str
    host: str
    across: str  # the bidding zone at the other end, or the line's name
    published: bool  # by JAO
    paired: bool = False  # the table has the hub at the other end too
    leaders: Mapping[str, str] = field(default_factory=dict)  # of the zones that the table lacks

    def line_ends(self, session: Session) -> Bools:
        """End x line: those that it stands for. A border of several lines has one hub."""
        ids, ends = np.array(session.zones.id), np.array([session.lines.from_zone, session.lines.to_zone])
        if (own := ids[ends] == self.name).any():
            return np.asarray(own)
        zones = landing_zones(session)[ends]
        if (direct := self._among(ids[zones], session)).any():
            return direct
        # The line may have gone to the other half of a zone that was split since.
        return self._among(np.array([self.leaders.get(zone, zone) for zone in session.zones.id])[zones], session)

    def _among(self, ends: np.ndarray, session: Session) -> Bools:
        host, across = (same_zone(zone, session.zones.id) or "" for zone in (self.host, self.across))
        by_name = np.array([name.casefold() == self.across.casefold() for name in session.lines.id], dtype=np.bool_)
        return np.asarray((ends == host) & (by_name if by_name.any() else ends[::-1] == across))


def hubs_among(columns: Sequence[str]) -> Iterator[Hub]:
    """One whose bidding zone has no column is an ordinary member."""
    for near, far in (ends for link in LINKS for ends in (link, link[::-1])):
        if near.hub and (name := same_zone(near.hub, columns)) and (host := same_zone(near.zone, columns)):
            yield Hub(name, host, far.zone, published=True, paired=bool(far.hub and same_zone(far.hub, columns)))
    for name in columns:
        if (parts := OWN_NAME.fullmatch(name)) and (host := same_zone(parts[1], columns)):
            yield Hub(name, host, parts[2], published=False)


def bidding_zones(columns: Sequence[str]) -> tuple[str, ...]:
    hubs = {hub.name for hub in hubs_among(columns)}
    return tuple(name for name in columns if name not in hubs)


def with_lines_for(session: Session, hubs: Collection[Hub]) -> Session:
    """As in an import, a cable between two of JAO's hubs is added if need be. The domain itself limits it."""
    for hub in hubs:
        start, end = (same_zone(zone, session.zones.id) for zone in (hub.host, hub.across))
        if hub.paired and start and end and not hub.line_ends(session).any():
            session = AddLine(from_zone=start, to_zone=end, forward=AMPLE, backward=AMPLE).added_to(session)
    return session
