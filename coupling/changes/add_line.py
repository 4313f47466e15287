"""Add a line, with the same capacity in every period."""

from dataclasses import replace

import numpy as np

from coupling.changes.naming import FreshNames
from coupling.changes.specification import AddLine
from coupling.session import Lines, Session


def add_line(session: Session, line: AddLine) -> Session:
    zone_ids, lines = session.zones.id, session.lines
    if line.from_zone not in zone_ids or line.to_zone not in zone_ids:
        return session
    lines = Lines(
        id=(*lines.id, FreshNames(lines.id).like(f"{line.from_zone}-{line.to_zone}")),
        from_zone=np.append(lines.from_zone, zone_ids.index(line.from_zone)),
        to_zone=np.append(lines.to_zone, zone_ids.index(line.to_zone)),
        forward=np.vstack([lines.forward, np.full(session.periods, float(line.forward))]),
        backward=np.vstack([lines.backward, np.full(session.periods, float(line.backward))]),
        loss=np.append(lines.loss, line.loss),
        tariff=np.append(lines.tariff, line.tariff),
        ramp=np.append(lines.ramp, np.inf),
        previous_flow=np.append(lines.previous_flow, 0),
    )
    return replace(session, lines=lines)
