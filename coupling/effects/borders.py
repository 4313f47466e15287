"""The borders between bidding zones, whatever lines, virtual zones and flow-based regions make them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from coupling.changes.network.landings import landing_zones
from coupling.effects.figures import BorderDay, BorderFigures
from coupling.effects.hours import by_hour
from coupling.reports.exchanges import Exchange
from coupling.session import Session
from coupling.tables import Floats


@dataclass(frozen=True, eq=False)
class Link:
    """A line, or an exchange within a region. Its zones are bidding zones, and `flow` is MW at the sending end."""

    start: int
    end: int
    line: int | None
    flow: Floats


def links_by_border(session: Session, flows: Floats, exchanges: Iterable[Exchange]) -> list[list[Link]]:
    """What runs within one bidding zone, as between it and its virtual zones, crosses no border."""
    ids, lines, landing = session.zones.id, session.lines, landing_zones(session).tolist()
    lies_in = dict(zip(ids, landing, strict=True))
    ends = zip(lines.from_zone.tolist(), lines.to_zone.tolist(), strict=True)
    links = [Link(landing[start], landing[end], line, flows[line]) for line, (start, end) in enumerate(ends)]
    links += [Link(lies_in[one.start], lies_in[one.end], None, one.leaving) for one in exchanges if one.kind != "line"]
    found = defaultdict(list)
    for link in links:
        if link.start != link.end:
            found[tuple(sorted((ids[link.start], ids[link.end])))].append(link)
    return [found[border] for border in sorted(found)]


def border_day(session: Session, links: list[Link], **more: float | None) -> BorderDay:
    """`more` has the figures that each kind of market finds in its own way."""
    ids, lines = session.zones.id, session.lines
    start, end = sorted((ids[links[0].start], ids[links[0].end]))
    flow = np.sum([link.flow if ids[link.start] == start else -link.flow for link in links], axis=0)
    lost = sum(lines.loss[link.line] * abs(link.flow).sum() for link in links if link.line is not None)
    figures = BorderFigures(
        flow=float(flow.mean()),
        exchanged=session.hours * float(abs(flow).sum()),
        losses=session.hours * float(lost),
        **more,
    )
    names = sorted(lines.id[link.line] for link in links if link.line is not None)
    return BorderDay(start, end, names, figures, by_hour(session, flow))
