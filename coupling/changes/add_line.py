"""Add a line, with the same capacity in every period."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.naming import FreshNames
from coupling.changes.room import require_within
from coupling.changes.specification import AddLine
from coupling.session import Lines, Session


def add_line(session: Session, line: AddLine) -> Session:
    zone_ids, lines = session.zones.id, session.lines
    if line.from_zone not in zone_ids or line.to_zone not in zone_ids:
        return session
    require_within(len(lines) + 1, limits.LINES, "lines")
    each_period = np.ones((1, session.periods))
    added = Lines(
        id=(FreshNames(lines.id).like(f"{line.from_zone}-{line.to_zone}"),),
        from_zone=np.array([zone_ids.index(line.from_zone)]),
        to_zone=np.array([zone_ids.index(line.to_zone)]),
        forward=line.forward * each_period,
        backward=line.backward * each_period,
        loss=np.array([line.loss]),
        tariff=np.array([line.tariff]),
        ramp=np.array([np.inf]),
        previous_flow=np.zeros(1),
        nominated=0 * each_period,
        decoupled=np.array([False]),
        from_area=(None,),
        to_area=(None,),
    )
    sets = replace(session.line_sets, sign=np.pad(session.line_sets.sign, ((0, 0), (0, 1))))
    return replace(session, lines=lines.join(added), line_sets=sets)
