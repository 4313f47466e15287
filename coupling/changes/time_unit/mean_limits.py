"""A network's limits in longer time units. Each takes the mean of what it allowed in the old ones."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coupling.changes.time_unit.joined_constraints import gathered_region, joined_region
from coupling.changes.time_unit.periods import region_in_parts
from coupling.changes.time_unit.units import Spans, within_spans
from coupling.session import Region, Session
from coupling.tables import Floats, Ints


def with_mean_limits(session: Session, before: Spans, after: Spans, parts: int) -> Session:
    """So many `parts` make a new period. The spans are in the old ones, and ramps and orders are left as they are."""
    zones, lines, sets = session.zones, session.lines, session.line_sets

    def mean(series: Floats, old: Ints, new: Ints, tightest: Callable[..., Floats] = np.min) -> Floats:
        """What stayed the same for several periods had to keep to the tightest of them."""
        changes = (new > old) | (parts > 1)
        allowed = within_spans(series, np.where(changes, old, 1), tightest)
        return within_spans(allowed, np.where(changes, new, 1), np.mean)[:, ::parts]

    of_zones, of_lines, of_sets = (
        (before.zones, after.zones),
        (before.lines, after.lines),
        (before.line_sets, after.line_sets),
    )
    most, set_forward = mean(zones.net_position_max, *of_zones), mean(sets.forward, *of_sets)
    return replace(
        session,
        mtu_minutes=session.mtu_minutes * parts,
        periods=session.periods // parts,
        start_period=session.start_period // parts,
        zones=replace(
            zones,
            net_position_min=mean(zones.net_position_min, *of_zones, np.max).clip(max=most),
            net_position_max=most,
        ),
        lines=replace(
            lines,
            forward=mean(lines.forward, *of_lines),
            backward=mean(lines.backward, *of_lines),
            nominated=mean(lines.nominated, *of_lines, np.mean),
        ),
        line_sets=replace(sets, forward=set_forward, backward=mean(sets.backward, *of_sets).clip(min=0 - set_forward)),
        regions=tuple(
            map(
                _region,
                session.regions,
                before.regions.tolist(),
                after.regions.tolist(),
                [parts] * len(session.regions),
            )
        ),
    )


def _region(region: Region, old: int, new: int, parts: int) -> Region:
    if new > old:
        return region_in_parts(joined_region(region, new), new // parts)
    return gathered_region(region, parts) if parts > 1 else region
