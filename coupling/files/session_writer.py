"""Write a session in one canonical form, so that equal sessions have equal bytes and so an equal hash.

An optional field is written only where it differs from its default.
"""

import hashlib
from typing import Any

import msgspec
import numpy as np

from coupling.files.network_reader import every_border
from coupling.files.reserve_writer import with_reserves
from coupling.files.session_schema import FORMAT, PRICE_TICK, SIDES, VOLUME_TICK
from coupling.session import NONE, Region, Session
from coupling.tables import Bools

SIDE_NAMES = {sign: name for name, sign in SIDES.items()}

Data = dict[str, Any]


def encode_session(session: Session) -> bytes:
    return msgspec.json.encode(session_to_data(session))


def session_hash(session: Session) -> str:
    return hashlib.sha256(encode_session(session)).hexdigest()


def session_to_data(session: Session) -> Data:
    optional = {
        "line_sets": [_line_set(session, number) for number in range(len(session.line_sets))],
        "flow_based": [_region(session, region) for region in session.regions],
        "reference_regions": [
            {"id": region.id, "zones": [session.zones.id[zone] for zone in region.zones]}
            for region in session.reference_regions
        ],
        "flexible": [_flexible(session, number) for number in range(len(session.flexible))],
        "complex": [_complex(session, number) for number in range(len(session.complex))],
        "merit_orders": [_merit_order(session, number) for number in range(len(session.merit_orders))],
    }
    data = {
        "format": FORMAT,
        "delivery_day": session.delivery_day.isoformat(),
        "mtu_minutes": session.mtu_minutes,
        "periods": session.periods,
        **({"start_period": session.start_period + 1} if session.start_period else {}),
        "zones": [_zone(session, number) for number in range(len(session.zones))],
        "lines": [_line(session, number) for number in range(len(session.lines))],
        "curves": [_curve(session, number) for number in range(len(session.curves))],
        "blocks": [_block(session, number) for number in range(len(session.blocks))],
        **{name: entries for name, entries in optional.items() if entries},
    }
    return with_reserves(data, session, session.reserves) if session.reserves else data


def _fields(table: Any, number: int, *names: str, **defaults: object) -> Data:
    """An entry's named fields, and those that differ from their defaults."""
    names += tuple(name for name, default in defaults.items() if np.any(getattr(table, name)[number] != default))
    return {name: _plain(getattr(table, name)[number]) for name in names}


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _period_list(marked: Bools) -> list[int]:
    return (np.flatnonzero(marked) + 1).tolist()


def _zone(session: Session, number: int) -> Data:
    zones, hubs = session.zones, session.hubs
    entry = _fields(zones, number, "id", "price_min", "price_max", net_position_min=-np.inf, net_position_max=np.inf)
    entry |= _fields(zones, number, ramp=np.inf, previous_net_position=0, virtual=False, decoupled=False)
    entry |= _fields(zones, number, price_tick=PRICE_TICK, volume_tick=VOLUME_TICK)
    if session.has_curtailment_rule:
        entry["curtailment"] = "local" if zones.keeps_curtailment[number] else "shared"
    if own := [_fields(hubs, int(hub), "id", "area", "nemo") for hub in np.flatnonzero(hubs.zone == number)]:
        entry["hubs"] = own
    return entry


def _line(session: Session, number: int) -> Data:
    lines = session.lines
    return {
        "id": lines.id[number],
        "from": session.zones.id[lines.from_zone[number]],
        "to": session.zones.id[lines.to_zone[number]],
        **_fields(lines, number, "forward", "backward", loss=0, tariff=0, ramp=np.inf, previous_flow=0),
        **_fields(lines, number, nominated=0, decoupled=False, from_area=None, to_area=None),
    }


def _line_set(session: Session, number: int) -> Data:
    entry = _fields(session.line_sets, number, "id", forward=np.inf, backward=np.inf, ramp=np.inf)
    for name, sign in (("lines", 1), ("reversed_lines", -1)):
        entry[name] = [session.lines.id[line] for line in np.flatnonzero(session.line_sets.sign[number] == sign)]
    return entry


def _region(session: Session, region: Region) -> Data:
    names = [session.zones.id[zone] for zone in region.zones]
    entry: Data = {
        "id": region.id,
        "zones": names,
        "period": (region.period + 1).tolist(),
        "ram": region.ram.tolist(),
        "ptdf": region.ptdf.tolist(),
    }
    if region.element:
        entry["element"] = list(region.element)
    if region.existing_positions.any():
        entry["existing_positions"] = region.existing_positions.tolist()
    if not region.zero_balanced:
        entry["zero_balanced"] = False
    if region.is_intuitive or not np.array_equal(region.borders, every_border(names)):
        entry["borders"] = [
            {"from": names[start], "to": names[end], "intuitive": intuitive}
            for (start, end), intuitive in zip(region.borders, region.intuitive.tolist(), strict=True)
        ]
    return entry


def _placing(session: Session, orders: Any, number: int) -> Data:
    entry = {"id": orders.id[number]} if hasattr(orders, "id") else {}
    entry |= {"zone": session.zones.id[orders.zone[number]], "side": SIDE_NAMES[orders.side[number]]}
    if orders.hub[number] != NONE:
        entry["hub"] = session.hubs.id[orders.hub[number]]
    return entry


def _curve(session: Session, number: int) -> Data:
    curves = session.curves
    steps = curves.steps_of(number)
    entry = _placing(session, curves, number) | {
        "period": int(curves.period[number]) + 1,
        "length": int(curves.length[number]),
        "price": curves.price[steps].tolist(),
        "volume": curves.volume[steps].tolist(),
    }
    if (ends := curves.price_end[steps].tolist()) != entry["price"]:
        entry["price_end"] = ends
    return entry


def _block(session: Session, number: int) -> Data:
    blocks = session.blocks
    used = np.flatnonzero(blocks.volume[number]).tolist() or [0]
    entry = _placing(session, blocks, number) | {
        "price": float(blocks.price[number]),
        "first_period": used[0] + 1,
        "volume": blocks.volume[number, used[0] : used[-1] + 1].tolist(),
        "min_ratio": float(blocks.min_ratio[number]),
    }
    if blocks.parent[number] != NONE:
        entry["parent"] = blocks.id[blocks.parent[number]]
    if blocks.group[number] != NONE:
        entry["group"] = blocks.group_names[blocks.group[number]]
    return entry


def _flexible(session: Session, number: int) -> Data:
    orders = session.flexible
    entry = _placing(session, orders, number) | _fields(orders, number, "price", "volume", "length")
    return entry | {"first_periods": _period_list(orders.may_start[number])}


def _complex(session: Session, number: int) -> Data:
    orders = session.complex
    steps = orders.steps_of(number)
    entry = _placing(session, orders, number) | {"kind": "scalable" if orders.scalable[number] else "mic"}
    entry |= _fields(orders, number, "fixed_term", min_volume=0, gradient_up=np.inf, gradient_down=np.inf)
    if not orders.scalable[number]:
        entry["variable_term"] = float(orders.variable_term[number])
    if stop := _period_list(orders.scheduled_stop[number]):
        entry["scheduled_stop"] = stop
    return entry | {
        "period": (orders.period[steps] + 1).tolist(),
        "price": orders.price[steps].tolist(),
        "volume": orders.volume[steps].tolist(),
    }


def _merit_order(session: Session, number: int) -> Data:
    orders = session.merit_orders
    entry = _placing(session, orders, number) | {"period": int(orders.period[number]) + 1}
    return entry | _fields(orders, number, "price", "volume", "number", pun=False)
