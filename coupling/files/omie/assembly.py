"""One day's files, put together as a session."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from coupling.errors import InputError
from coupling.files import documents
from coupling.files.market_tables.draft import Draft
from coupling.files.omie import bids
from coupling.files.omie.bids import Order, Step
from coupling.files.omie.borders import Borders, read_borders
from coupling.files.session_schema import PRICE_LIMITS, SIDES
from coupling.files.tabular.tables import Table
from coupling.session import Session
from coupling.wording import counted

# Andorra's and Morocco's orders clear at the Spanish price.
ZONE_OF_BORDER = {"1": "ES", "2": "PT", "4": "ES", "5": "ES"}
IN_EUROS_SINCE = date(2010, 6, 1)


@dataclass(frozen=True)
class TextFile:
    name: str
    text: str


def session_from_omie(
    day: date, cab: TextFile, det: TextFile, capacities: Table, units: Mapping[str, str]
) -> tuple[Session, list[str]]:
    """The session, and notes for the user."""
    if day < IN_EUROS_SINCE:
        raise InputError("is from before June 2010, when OMIE's prices were not in EUR/MWh", file=det.name)
    borders = read_borders(day, capacities)
    draft = Draft(borders.calendar, spellings={})
    with documents.naming(cab.name):
        orders = bids.read_orders(cab.text)
        zones = {order.id: _zone(order, units) for order in orders.values()}
    with documents.naming(det.name):
        steps = bids.read_steps(det.text)
        _check_pair(draft, orders, steps)
        steps = _within_the_day(draft, steps)
        _add_orders(draft, orders, zones, steps)
    _note_earlier_conditions(draft, orders, steps)

    prices = [step.price for step in steps]
    price_limits = {"price_min": min(PRICE_LIMITS[0], *prices), "price_max": max(PRICE_LIMITS[1], *prices)}
    for zone in ("ES", "PT"):
        draft.add("zones", (), {"id": zone} | price_limits)
    line = {"id": "ES-PT", "from": "ES", "to": "PT", "forward": borders.to_portugal, "backward": borders.from_portugal}
    draft.add("lines", (), line)
    _add_france(draft, borders, **price_limits)
    return draft.session(det.name), draft.notes


def _zone(order: Order, units: Mapping[str, str]) -> str:
    if zone := units.get(order.unit.upper()) or ZONE_OF_BORDER.get(order.border):
        return zone
    cause = f"the zone of the unit {order.unit} is unknown. Add a table with the columns id_unidad and cat_bidding_zone"
    raise InputError(cause, field=f"line {order.line}")


def _check_pair(draft: Draft, orders: Mapping[int, Order], steps: Sequence[Step]) -> None:
    for step in steps:
        if step.order not in orders:
            cause = f"the order {step.order} is not in the day's CAB file, which is cut short or of another day"
            raise InputError(cause, field=f"line {step.line}")
    empty = set(orders) - {step.order for step in steps}
    if (last := list(orders)[-1]) in empty:
        raise InputError(f"is cut short: it has no steps of the order {last}, the last in the CAB file")
    if empty:
        draft.notes.append(f"left out {len(empty):,} of the CAB file's orders, which have no steps")


def _within_the_day(draft: Draft, steps: Sequence[Step]) -> list[Step]:
    """A standing order is written for the longest day, and the market ignores what lies past this one's end."""
    calendar = draft.calendar
    for step in steps:
        if not 1 <= step.period <= 25 * 60 // calendar.mtu_minutes:
            cause = f"no day has a period {step.period} of {calendar.mtu_minutes} minutes, the capacities' time unit"
            raise InputError(cause, field=f"line {step.line}")
    kept = [step for step in steps if step.period <= calendar.periods]
    calendar.require_all({step.period for step in kept}, "are no orders", "")
    if late := len(steps) - len(kept):
        draft.notes.append(
            f"left out {counted(late, 'line')} of the DET file that lie past period {calendar.periods}, the last"
        )
    return kept


def _add_orders(draft: Draft, orders: Mapping[int, Order], zones: Mapping[int, str], steps: Sequence[Step]) -> None:
    parts = defaultdict(list)
    for step in steps:
        parts[step.order, step.block_number].append(step)
    curves = defaultdict(list)
    for (code, block), part in sorted(parts.items()):
        order, placing = orders[code], {"zone": zones[code], "side": orders[code].side}
        if block:
            draft.add("blocks", (), placing | _block(part))
        elif order.variable_term is not None and _has_conditions(order):
            draft.add("complex", (), placing | _earlier_complex(order, part, draft.calendar.mtu_minutes))
        elif order.fixed_term or any(step.minimum_volume for step in part):
            draft.add("complex", (), placing | _scalable(order, part, draft.calendar.periods))
        else:
            for step in part:
                curves[step.period, zones[code], order.side].append(step)
    for (period, zone, side), part in sorted(curves.items()):
        part.sort(key=lambda step: (SIDES[side] * step.price, step.volume))
        draft.add("curves", (), {"zone": zone, "side": side, "period": period} | _prices_and_volumes(part))


def _prices_and_volumes(steps: Sequence[Step]) -> dict[str, Any]:
    return {"price": [step.price for step in steps], "volume": [step.volume for step in steps]}


def _block(steps: Sequence[Step]) -> dict[str, Any]:
    first, profile = steps[0], {}
    for step in steps:
        if step.period in profile or (step.price, step.exclusive_group) != (first.price, first.exclusive_group):
            cause = f"repeats a period of the block that begins in line {first.line}, or has another price or group"
            raise InputError(cause, field=f"line {step.line}")
        profile[step.period] = step.volume
    return {
        "id": f"{first.order}-{first.block_number}",
        "price": first.price,
        "first_period": min(profile),
        "volume": [profile.get(period, 0) for period in range(min(profile), max(profile) + 1)],
        "min_ratio": max(step.minimum_ratio for step in steps),
        "group": f"{first.order}-{first.exclusive_group}" if first.exclusive_group else None,
    }


def _scalable(order: Order, steps: Sequence[Step], periods: int) -> dict[str, Any]:
    least = [0.0] * periods
    for step in steps:
        least[step.period - 1] = max(least[step.period - 1], step.minimum_volume)
    terms = {"id": str(order.id), "kind": "scalable", "fixed_term": order.fixed_term, "min_volume": least}
    return terms | {"period": [step.period for step in steps]} | _prices_and_volumes(steps)


def _has_conditions(order: Order) -> bool:
    return bool(order.fixed_term or order.variable_term or order.ramp_up or order.ramp_down)


def _earlier_complex(order: Order, steps: Sequence[Step], minutes: int) -> dict[str, Any]:
    """An order with a minimum income condition, load gradients, or both."""
    entry: dict[str, Any] = {"id": str(order.id), "kind": "scalable", "period": [step.period for step in steps]}
    entry |= {"gradient_up": order.ramp_up * minutes or None, "gradient_down": order.ramp_down * minutes or None}
    if order.fixed_term or order.variable_term:
        stops = sorted({step.period for step in steps if step.scheduled_stop and order.side == "sell"})
        entry |= {"kind": "mic", "fixed_term": order.fixed_term, "variable_term": order.variable_term}
        entry |= {"scheduled_stop": stops}
    return entry | _prices_and_volumes(steps)


def _note_earlier_conditions(draft: Draft, orders: Mapping[int, Order], steps: Sequence[Step]) -> None:
    if any(order.ramp_up or order.ramp_down for order in orders.values()):
        draft.notes.append("read the load gradients in the CAB file as MW a minute")
    if any(order.start_ramp or order.stop_ramp for order in orders.values()):
        draft.notes.append("left out the gradients for starting and stopping, which the coupled market does not have")
    if any(step.indivisible for step in steps):
        draft.notes.append("steps that are marked indivisible may be accepted in part")


def _add_france(draft: Draft, borders: Borders, price_min: float, price_max: float) -> None:
    """France's orders are not published, so its exchange is an order in Spain that takes any price."""
    for period, sent in enumerate(borders.to_france, 1):
        if sent:
            side, price = ("buy", price_max) if sent > 0 else ("sell", price_min)
            draft.add(
                "curves", (), {"zone": "ES", "side": side, "period": period, "price": [price], "volume": [abs(sent)]}
            )
    draft.notes.append("the exchange with France is fixed at its published value, as orders in ES that take any price")
