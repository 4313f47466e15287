"""A table's columns for virtual zones: JAO's hubs, and those headed like `FR (ES)`. Each stands for the end of a line.

A stored day may have that virtual zone under another name, or only the line, or neither.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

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
    published: bool  # JAO's domains limit their hubs themselves

    def line_ends(self, session: Session) -> Bools:
        """End x line: those that it stands for. A border of several lines has one hub."""
        ids, lines = session.zones.id, session.lines
        named = np.array([ids.index(self.name) if self.name in ids else -1])
        ends = np.array([lines.from_zone, lines.to_zone])
        if (own := ends == named).any():
            return np.asarray(own)
        zones = np.array(ids)[landing_zones(session)[ends]]
        by_name = np.array([name.casefold() == self.across.casefold() for name in lines.id], dtype=np.bool_)
        across = by_name if by_name.any() else zones[::-1] == (same_zone(self.across, ids) or "")
        return np.asarray((zones == (same_zone(self.host, ids) or "")) & across)


def hubs_among(columns: Sequence[str]) -> Iterator[Hub]:
    """One whose bidding zone has no column is an ordinary member."""
    for near, far in (ends for link in LINKS for ends in (link, link[::-1])):
        if near.hub and (name := same_zone(near.hub, columns)) and (host := same_zone(near.zone, columns)):
            yield Hub(name, host, far.zone, published=True)
    for name in columns:
        if (parts := OWN_NAME.fullmatch(name)) and (host := same_zone(parts[1], columns)):
            yield Hub(name, host, parts[2], published=False)


def bidding_zones(columns: Sequence[str]) -> tuple[str, ...]:
    hubs = {hub.name for hub in hubs_among(columns)}
    return tuple(name for name in columns if name not in hubs)


def with_lines_for(session: Session, hubs: Collection[Hub]) -> Session:
    """As in an import, JAO's hub gets a line where the day has both its zones."""
    for hub in hubs:
        start, end = (same_zone(zone, session.zones.id) for zone in (hub.host, hub.across))
        if hub.published and start and end and not hub.line_ends(session).any():
            session = AddLine(from_zone=start, to_zone=end, forward=AMPLE, backward=AMPLE).added_to(session)
    return session
