"""A zone or a line may have a longer time unit than its session. All that it has must then fit whole units."""

import numpy as np

from coupling.errors import InputError
from coupling.files.columns import refuse_any
from coupling.session import TIME_UNITS, ComplexOrders, Session
from coupling.tables import Bools, Ints, alike

STARTS_WITHIN = "starts within a time unit of its zone, which is longer than the session's"
ENDS_WITHIN = "does not cover whole time units of its zone, which are longer than the session's"
VARIES_WITHIN = "varies within a time unit of its zone, which is longer than the session's"


def check_units(session: Session) -> None:
    _check_minutes(session, "zones", session.zones.mtu_minutes)
    _check_minutes(
        session, "lines", np.where(session.lines.mtu_minutes, session.lines.mtu_minutes, session.mtu_minutes)
    )
    _check_capacities(session)
    units = session.zone_units
    if (units == 1).all():
        return
    curves, blocks, flexible, merit = session.curves, session.blocks, session.flexible, session.merit_orders
    for wrong, field, cause in (
        (curves.period % units[curves.zone] > 0, "curves[{}].period", STARTS_WITHIN),
        (curves.length % units[curves.zone] > 0, "curves[{}].length", ENDS_WITHIN),
        (_varies(blocks.volume, units[blocks.zone]), "blocks[{}].volume", VARIES_WITHIN),
        (flexible.length % units[flexible.zone] > 0, "flexible[{}].length", ENDS_WITHIN),
        (_starts_within(flexible.may_start, units[flexible.zone]), "flexible[{}].first_periods", STARTS_WITHIN),
        (merit.period % units[merit.zone] > 0, "merit_orders[{}].period", STARTS_WITHIN),
    ):
        refuse_any(wrong, field, cause)
    _check_complex(session.complex, units[session.complex.zone])


def _check_minutes(session: Session, table: str, minutes: Ints) -> None:
    field, own = table + "[{}].mtu_minutes", session.mtu_minutes
    refuse_any(~np.isin(minutes, TIME_UNITS), field, "expected 15, 30 or 60")
    refuse_any(minutes < own, field, f"is shorter than the session's {own} minutes")
    is_cut = (session.start_period * own % minutes > 0) | (session.periods * own % minutes > 0)
    refuse_any(is_cut, field, "the session starts or ends within one of these units")


def _check_capacities(session: Session) -> None:
    """A line's one flow must fit the capacities of all the periods of a unit."""
    lines, units = session.lines, session.line_units
    for line in np.flatnonzero(units > 1):
        forward, backward = (way[line].reshape(-1, units[line]).min(axis=1) for way in (lines.forward, lines.backward))
        if (forward + backward < 0).any():
            cause = "a negative capacity forces more flow than the rest of the line's time unit allows"
            raise InputError(cause, field=f"lines[{line}].forward[{(forward + backward < 0).argmax() * units[line]}]")


def _check_complex(orders: ComplexOrders, units: Ints) -> None:
    refuse_any(_varies(orders.min_volume, units), "complex[{}].min_volume", VARIES_WITHIN)
    refuse_any(_varies(orders.scheduled_stop, units), "complex[{}].scheduled_stop", ENDS_WITHIN)
    # Each step must come as often in its own period as, on average, in the periods of its unit.
    unit = units[orders.owner]
    in_period, in_unit = (
        alike(orders.owner, time, orders.price, orders.volume)[1] for time in (orders.period, orders.period // unit)
    )
    uneven = np.bincount(in_period)[in_period] * unit != np.bincount(in_unit)[in_unit]
    cause = "must have the same steps in each period of a time unit of its zone, which is longer than the session's"
    refuse_any(orders.total(uneven * 1.0) > 0, "complex[{}].period", cause)


def _varies(series: np.ndarray, units: Ints) -> Bools:
    first = np.arange(series.shape[1]) // units[:, None] * units[:, None]
    return (series != np.take_along_axis(series, first, axis=1)).any(axis=1)


def _starts_within(may_start: Bools, units: Ints) -> Bools:
    return np.count_nonzero(may_start * (np.arange(may_start.shape[1]) % units[:, None]), axis=1) > 0
