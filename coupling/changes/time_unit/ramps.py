"""Ramps and gradients in shorter periods. Each allows the same MW an hour as before.

Limits that step from one hour to the next can force a faster change within one part of it. A ramp then stays as wide
as they need, since the day would otherwise have no result.
"""

from dataclasses import replace

import numpy as np

from coupling.session import Session
from coupling.tables import Floats, sum_by


def with_shorter_ramps(session: Session, parts: int) -> Session:
    """The session has the shorter periods already, and the ramps of the longer ones."""
    zones, lines, sets, orders = session.zones, session.lines, session.line_sets, session.complex
    of_zones, position = _shorter(
        zones.ramp, parts, zones.net_position_min, zones.net_position_max, zones.previous_net_position
    )
    low, high = lines.nominated - lines.backward, lines.nominated + lines.forward
    of_lines, flow = _shorter(lines.ramp, parts, low, high, lines.previous_flow)

    along, against, nominated = sets.sign.clip(min=0), sets.sign.clip(max=0), sets.sign @ lines.nominated
    low, high = (
        np.column_stack([sets.sign @ flow, np.maximum(along @ low + against @ high, nominated - sets.backward)]),
        np.column_stack([sets.sign @ flow, np.minimum(along @ high + against @ low, nominated + sets.forward)]),
    )
    of_sets = np.maximum(*_forced(low, high)).clip(sets.ramp / parts, sets.ramp)

    offered = sum_by(orders.owner * session.periods + orders.period, orders.volume, orders.min_volume.size)
    up, down = _forced(orders.min_volume, offered.reshape(orders.min_volume.shape))
    return replace(
        session,
        zones=replace(zones, ramp=of_zones, previous_net_position=position),
        lines=replace(lines, ramp=of_lines, previous_flow=flow),
        line_sets=replace(sets, ramp=of_sets),
        complex=replace(
            orders,
            gradient_up=up.clip(orders.gradient_up / parts, orders.gradient_up),
            gradient_down=down.clip(orders.gradient_down / parts, orders.gradient_down),
        ),
    )


def _shorter(ramp: Floats, parts: int, low: Floats, high: Floats, previous: Floats) -> tuple[Floats, Floats]:
    """The new ramp, and the value before the first period. The day before ends within reach of this day's limits."""
    ramp = np.maximum(*_forced(low, high)).clip(ramp / parts, ramp)
    reach = ramp[:, None] * np.arange(1, low.shape[1] + 1)
    return ramp, previous.clip((low - reach).max(axis=1), (high + reach).min(axis=1))


def _forced(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """For each row, the least rise and the least fall a period with which a series can keep between these limits."""
    rise, fall = np.zeros((2, len(low)))
    for lag in range(1, low.shape[1]):
        rise = np.maximum(rise, (low[:, lag:] - high[:, :-lag]).max(axis=1) / lag)
        fall = np.maximum(fall, (low[:, :-lag] - high[:, lag:]).max(axis=1) / lag)
    return rise, fall
