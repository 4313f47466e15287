"""Change and remove lines, and limit ramping."""

from dataclasses import replace

import numpy as np

from coupling.changes.specification import ChangeLine, RemoveLine
from coupling.session import Session
from coupling.tables import Bools


def named(session: Session, operation: ChangeLine | RemoveLine) -> Bools:
    """The lines between the two zones, whichever way they are written."""
    lines, is_end = session.lines, np.isin(session.zones.id, [operation.from_zone, operation.to_zone])
    has_name = np.array([operation.line in (None, name) for name in lines.id], dtype=np.bool_)
    return is_end[lines.from_zone] & is_end[lines.to_zone] & has_name


def without_lines(session: Session, removed: Bools) -> Session:
    """A line set goes with its last line."""
    sets = replace(session.line_sets, sign=session.line_sets.sign[:, ~removed])
    lines = session.lines.take(np.flatnonzero(~removed))
    return replace(session, lines=lines, line_sets=sets.take(np.flatnonzero(sets.sign.any(axis=1))))


def change_line(session: Session, change: ChangeLine) -> Session:
    lines, chosen = session.lines, named(session, change)
    forward, backward, previous = lines.forward.copy(), lines.backward.copy(), lines.previous_flow.copy()
    for line in np.flatnonzero(chosen):
        along = session.zones.id[lines.from_zone[line]] == change.from_zone
        there, back = (forward[line], backward[line]) if along else (backward[line], forward[line])
        for capacity, opposite, value in ((there, back, change.forward), (back, there, change.backward)):
            if value is not None:
                capacity[:] = value
                opposite[:] = np.maximum(opposite, 0.0 - value)  # no more can be forced than the line now carries
        if (change.forward, change.backward, change.ramp) != (None, None, None):
            # The day before ran under the new limits too, or the first period could not keep to the ramp.
            low, high = np.array([-backward[line, 0], forward[line, 0]]) + lines.nominated[line, 0]
            previous[line] = previous[line].clip(low, high)
    values = {"loss": change.loss, "tariff": change.tariff, "ramp": np.inf if change.ramp == "none" else change.ramp}
    lines = replace(lines, forward=forward, backward=backward, previous_flow=previous)
    for name, value in values.items():
        if value is not None:
            lines = replace(lines, **{name: np.where(chosen, value, getattr(lines, name))})  # type: ignore[arg-type]
    return replace(session, lines=lines)


def limit_net_position_ramp(session: Session, in_zone: Bools, ramp: float | str) -> Session:
    limit = np.where(in_zone, np.inf if ramp == "none" else ramp, session.zones.ramp)
    return replace(session, zones=replace(session.zones, ramp=limit))
