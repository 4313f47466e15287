"""Shorten the market time unit. Every order keeps its energy, and curves get a shape within their old period."""

from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.shares import split
from coupling.errors import InputError
from coupling.session import Curves, Floats, Session, spread

VOLUME_SPREAD = 0.03


def shorten_mtu(session: Session, mtu_minutes: int, random: np.random.Generator) -> Session:
    """A ramp stays the same number of MW a period: a tighter one could leave the day with no valid result."""
    finest = min(mtu_minutes, session.mtu_minutes)
    parts = session.mtu_minutes // finest
    zones, lines = session.zones, session.lines

    def refine(series: Floats) -> Floats:
        return np.repeat(series, parts, axis=1)

    curves = replace(session.curves, period=session.curves.period * parts, length=session.curves.length * parts)
    return replace(
        session,
        mtu_minutes=finest,
        periods=session.periods * parts,
        zones=replace(
            zones, net_position_min=refine(zones.net_position_min), net_position_max=refine(zones.net_position_max)
        ),
        lines=replace(lines, forward=refine(lines.forward), backward=refine(lines.backward)),
        blocks=replace(session.blocks, volume=refine(session.blocks.volume)),
        curves=_cut_curves(curves, mtu_minutes // finest, random),
    )


def _cut_curves(curves: Curves, longest: int, random: np.random.Generator) -> Curves:
    pieces = -(-curves.length // longest)
    if (pieces == 1).all():
        return curves
    if np.sum(pieces * curves.step_count) > limits.CURVE_STEPS:
        raise InputError(f"the change would give a session more than the limit of {limits.CURVE_STEPS:,} curve steps")
    whole = np.repeat(np.arange(len(curves)), pieces)
    offset = longest * spread(np.zeros_like(pieces), pieces)
    length = np.minimum(curves.length[whole] - offset, longest)
    step = spread(curves.first_step[whole], curves.step_count[whole])
    step_length = np.repeat(length, curves.step_count[whole])
    weights = step_length * random.uniform(1 - VOLUME_SPREAD, 1 + VOLUME_SPREAD, len(step))
    return Curves(
        zone=curves.zone[whole],
        side=curves.side[whole],
        period=curves.period[whole] + offset,
        length=length,
        step_count=curves.step_count[whole],
        price=curves.price[step],
        volume=split(curves.volume * curves.length[curves.curve_of_step], step, weights) / step_length,
    )
