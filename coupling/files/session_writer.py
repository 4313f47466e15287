"""Write a session in one canonical form, so that equal sessions have equal bytes and so an equal hash."""

import hashlib
from typing import Any

import msgspec
import numpy as np

from coupling.files.session_schema import FORMAT, SIDES
from coupling.session import NONE, Session

SIDE_NAMES = {sign: name for name, sign in SIDES.items()}


def encode_session(session: Session) -> bytes:
    return msgspec.json.encode(session_to_data(session))


def session_hash(session: Session) -> str:
    return hashlib.sha256(encode_session(session)).hexdigest()


def session_to_data(session: Session) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "delivery_day": session.delivery_day.isoformat(),
        "mtu_minutes": session.mtu_minutes,
        "periods": session.periods,
        "zones": [_zone(session, number) for number in range(len(session.zones))],
        "lines": [_line(session, number) for number in range(len(session.lines))],
        "curves": [_curve(session, number) for number in range(len(session.curves))],
        "blocks": [_block(session, number) for number in range(len(session.blocks))],
    }


def _zone(session: Session, number: int) -> dict[str, Any]:
    zones = session.zones
    entry = {
        "id": zones.id[number],
        "price_min": float(zones.price_min[number]),
        "price_max": float(zones.price_max[number]),
    }
    for name in ("net_position_min", "net_position_max"):
        if np.isfinite(series := getattr(zones, name)[number]).all():
            entry[name] = series.tolist()
    return entry


def _line(session: Session, number: int) -> dict[str, Any]:
    lines = session.lines
    entry = {
        "id": lines.id[number],
        "from": session.zones.id[lines.from_zone[number]],
        "to": session.zones.id[lines.to_zone[number]],
        "forward": lines.forward[number].tolist(),
        "backward": lines.backward[number].tolist(),
    }
    for name, default in (("loss", 0), ("tariff", 0), ("ramp", np.inf), ("previous_flow", 0)):
        if (value := float(getattr(lines, name)[number])) != default:
            entry[name] = value
    return entry


def _curve(session: Session, number: int) -> dict[str, Any]:
    curves = session.curves
    steps = slice(curves.first_step[number], curves.first_step[number] + curves.step_count[number])
    return {
        "zone": session.zones.id[curves.zone[number]],
        "side": SIDE_NAMES[curves.side[number]],
        "period": int(curves.period[number]) + 1,
        "length": int(curves.length[number]),
        "price": curves.price[steps].tolist(),
        "volume": curves.volume[steps].tolist(),
    }


def _block(session: Session, number: int) -> dict[str, Any]:
    blocks = session.blocks
    used = np.flatnonzero(blocks.volume[number]).tolist() or [0]
    entry = {
        "id": blocks.id[number],
        "zone": session.zones.id[blocks.zone[number]],
        "side": SIDE_NAMES[blocks.side[number]],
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
