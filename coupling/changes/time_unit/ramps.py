"""Ramps and gradients in other time units. Each allows the same MW an hour as before.

Limits that step from one hour to the next can force a faster change within one part of it. A ramp then stays as wide
as they need, since the day would otherwise have no result.
"""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.time_unit.units import Spans, within_spans
from coupling.session import Session
from coupling.tables import Floats, Ints, product, sum_by


def with_ramps_in_proportion(session: Session, before: Spans, after: Spans) -> Session:
    zones, lines, sets, orders = session.zones, session.lines, session.line_sets, session.complex

    def scaled(ramp: Floats, factor: Floats) -> Floats:
        return np.where(ramp * factor > limits.VOLUME, np.inf, ramp * factor)

    of_orders = (after.zones / before.zones)[orders.zone]
    return replace(
        session,
        zones=replace(zones, ramp=scaled(zones.ramp, after.positions / before.positions)),
        lines=replace(lines, ramp=scaled(lines.ramp, after.flows / before.flows)),
        line_sets=replace(sets, ramp=scaled(sets.ramp, after.line_sets / before.line_sets)),
        complex=replace(
            orders,
            gradient_up=scaled(orders.gradient_up, of_orders),
            gradient_down=scaled(orders.gradient_down, of_orders),
        ),
    )


def with_shorter_ramps(session: Session, before: Spans) -> Session:
    """The session has the shorter units already, and the ramps of the spans `before`, which are in its periods."""
    zones, lines, sets, orders = session.zones, session.lines, session.line_sets, session.complex
    after = Spans.of(session)
    low, high = zones.net_position_min, zones.net_position_max
    of_zones, position = _shorter(zones.ramp, before.positions, after.positions, low, high, zones.previous_net_position)
    low, high = lines.nominated - lines.backward, lines.nominated + lines.forward
    of_lines, flow = _shorter(lines.ramp, before.flows, after.flows, low, high, lines.previous_flow)

    along, against, nominated = sets.sign.clip(min=0), sets.sign.clip(max=0), product(sets.sign, lines.nominated)
    least = np.maximum(product(along, low) + product(against, high), nominated - sets.backward)
    most = np.minimum(product(along, high) + product(against, low), nominated + sets.forward)
    forced = np.maximum(*_forced(least, most, after.line_sets, product(sets.sign, flow)))
    of_sets = forced.clip(sets.ramp * after.line_sets / before.line_sets, sets.ramp)

    offered = sum_by(orders.owner * session.periods + orders.period, orders.volume, orders.min_volume.size)
    up, down = _forced(orders.min_volume, offered.reshape(orders.min_volume.shape), after.zones[orders.zone])
    part = (after.zones / before.zones)[orders.zone]
    return replace(
        session,
        zones=replace(zones, ramp=of_zones, previous_net_position=position),
        lines=replace(lines, ramp=of_lines, previous_flow=flow),
        line_sets=replace(sets, ramp=of_sets),
        complex=replace(
            orders,
            gradient_up=up.clip(orders.gradient_up * part, orders.gradient_up),
            gradient_down=down.clip(orders.gradient_down * part, orders.gradient_down),
        ),
    )


def _shorter(
    ramp: Floats, before: Ints, after: Ints, low: Floats, high: Floats, previous: Floats
) -> tuple[Floats, Floats]:
    """The new ramp, and the value before the first period. The day before ends within reach of this day's limits."""
    ramp = np.maximum(*_forced(low, high, after)).clip(ramp * after / before, ramp)
    reach = ramp[:, None] * (np.arange(low.shape[1]) // after[:, None] + 1)
    within_reach = previous.clip((low - reach).max(axis=1), (high + reach).min(axis=1))
    return ramp, np.where(after < before, within_reach, previous)


def _forced(low: Floats, high: Floats, spans: Ints, start: Floats | None = None) -> tuple[Floats, Floats]:
    """For each row, the least rise and the least fall a span with which a series can keep between these limits."""
    low, high = within_spans(low, spans, np.max), within_spans(high, spans, np.min)
    rise, fall = np.zeros((2, len(low)))
    if start is not None:
        low, high = np.column_stack([start, low]), np.column_stack([start, high])
    for lag in range(1, low.shape[1]):
        steps = -(-lag // spans)
        rise = np.maximum(rise, (low[:, lag:] - high[:, :-lag]).max(axis=1) / steps)
        fall = np.maximum(fall, (low[:, :-lag] - high[:, lag:]).max(axis=1) / steps)
    return rise, fall
