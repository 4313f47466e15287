"""Write a session in one canonical form, so that equal sessions have equal bytes and so an equal hash.

An optional field is written only where it differs from its default.
"""

import hashlib
import io
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from coupling.files.entries import Data, Entries
from coupling.files.long_lists import as_arrays, as_lists, json_pieces
from coupling.files.network_reader import every_border
from coupling.files.reserve_writer import with_reserves
from coupling.files.session_schema import FORMAT, PRICE_TICK, SIDES, VOLUME_TICK
from coupling.session import Blocks, ComplexOrders, Curves, FlexibleOrders, MeritOrders, Region, Session
from coupling.tables import Bools, Floats, Ints

SIDE_NAMES = {sign: name for name, sign in SIDES.items()}

Runs = Callable[[Floats | Ints, Ints], list[Any]]  # `as_lists` or `as_arrays`


def encode_session(session: Session) -> bytes:
    content = io.BytesIO()  # joining would hold them twice
    content.writelines(session_pieces(session))
    return content.getvalue()


def session_pieces(session: Session) -> Iterator[bytes]:
    """The bytes of `encode_session`, a few entries at a time."""
    return json_pieces(_document(session, as_arrays))


def session_hash(session: Session) -> str:
    """The SHA-256 of `encode_session`."""
    digest = hashlib.sha256()
    for piece in session_pieces(session):
        digest.update(piece)
    return digest.hexdigest()


def session_to_data(session: Session) -> Data:
    return _document(session, as_lists)


def _document(session: Session, runs: Runs) -> Data:
    optional = {
        "line_sets": _line_sets(session) if session.line_sets else [],
        "flow_based": [_region(session, region) for region in session.regions],
        "reference_regions": [
            {"id": region.id, "zones": [session.zones.id[zone] for zone in region.zones]}
            for region in session.reference_regions
        ],
        "flexible": _flexible(session) if session.flexible else [],
        "complex": _complex(session, runs) if session.complex else [],
        "merit_orders": _merit_orders(session) if session.merit_orders else [],
        "storage": _storage(session) if session.storage else [],
    }
    data = {
        "format": FORMAT,
        "delivery_day": session.delivery_day.isoformat(),
        "mtu_minutes": session.mtu_minutes,
        "periods": session.periods,
        **({"start_period": session.start_period + 1} if session.start_period else {}),
        "zones": _zones(session),
        "lines": _lines(session),
        "curves": _curves(session, runs),
        "blocks": _blocks(session, runs),
        **{name: entries for name, entries in optional.items() if entries},
    }
    return with_reserves(data, session, session.reserves) if session.reserves else data


def _period_list(marked: Bools) -> list[int]:
    return (np.flatnonzero(marked) + 1).tolist()


def _zones(session: Session) -> list[Data]:
    zones, hubs = Entries(session.zones), Entries(session.hubs)
    zones.copy("id", "price_min", "price_max", net_position_min=-np.inf, net_position_max=np.inf, ramp=np.inf)
    zones.copy(previous_net_position=0, virtual=False, decoupled=False, price_tick=PRICE_TICK, volume_tick=VOLUME_TICK)
    zones.copy(mtu_minutes=session.mtu_minutes)
    if session.has_curtailment_rule:
        zones.put("curtailment", np.where(session.zones.keeps_curtailment, "local", "shared"))
    hubs.copy("id", "area", "nemo")
    for hub, zone in zip(hubs.all, session.hubs.zone, strict=True):
        zones.all[zone].setdefault("hubs", []).append(hub)
    return zones.all


def _lines(session: Session) -> list[Data]:
    entries = Entries(session.lines)
    entries.copy("id")
    entries.refer("from", session.lines.from_zone, session.zones.id)
    entries.refer("to", session.lines.to_zone, session.zones.id)
    entries.copy("forward", "backward", loss=0, tariff=0, ramp=np.inf, previous_flow=0)
    entries.copy(nominated=0, decoupled=False, from_area=None, to_area=None, mtu_minutes=0)
    return entries.all


def _line_sets(session: Session) -> list[Data]:
    entries, ids = Entries(session.line_sets), session.lines.id
    entries.copy("id", forward=np.inf, backward=np.inf, ramp=np.inf)
    for name, sign in (("lines", 1), ("reversed_lines", -1)):
        entries.put(name, ([ids[line] for line in np.flatnonzero(signs == sign)] for signs in session.line_sets.sign))
    return entries.all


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
    if region.lta:
        entry["lta"] = [
            {"from": names[start], "to": names[end], "capacity": capacity}
            for (start, end), capacity in zip(region.lta.ends, region.lta.capacity.tolist(), strict=True)
        ]
    return entry


def _placed(session: Session, orders: Curves | Blocks | FlexibleOrders | ComplexOrders | MeritOrders) -> Entries:
    entries = Entries(orders)
    if not isinstance(orders, Curves):
        entries.copy("id")
    entries.refer("zone", orders.zone, session.zones.id)
    entries.put("side", map(SIDE_NAMES.get, orders.side.tolist()))
    entries.refer("hub", orders.hub, session.hubs.id)
    return entries


def _curves(session: Session, runs: Runs) -> list[Data]:
    curves, entries = session.curves, _placed(session, session.curves)
    entries.put("period", curves.period + 1)
    entries.copy("length")
    entries.put("price", runs(curves.price, curves.step_count))
    entries.put("volume", runs(curves.volume, curves.step_count))
    segments = np.flatnonzero(curves.price_end != curves.price)
    sloping = np.diff(np.searchsorted(segments, np.cumsum(curves.step_count)), prepend=0) > 0
    ends = curves.price_end[np.repeat(sloping, curves.step_count)]
    entries.put("price_end", runs(ends, curves.step_count[sloping]), sloping)
    return entries.all


def _blocks(session: Session, runs: Runs) -> list[Data]:
    blocks, entries = session.blocks, _placed(session, session.blocks)
    used, period = blocks.volume != 0, np.arange(session.periods)
    first, last = used.argmax(axis=1), (used * period).max(axis=1)  # with no volume at all, the first period alone
    spanned = (first[:, None] <= period) & (period <= last[:, None])
    entries.put("price", blocks.price.astype(float))
    entries.put("first_period", first + 1)
    entries.put("volume", runs(blocks.volume[spanned], last - first + 1))
    entries.put("min_ratio", blocks.min_ratio.astype(float))
    entries.refer("parent", blocks.parent, blocks.id)
    entries.refer("group", blocks.group, blocks.group_names)
    entries.copy(loop="")
    return entries.all


def _flexible(session: Session) -> list[Data]:
    entries = _placed(session, session.flexible)
    entries.copy("price", "volume", "length")
    entries.put("first_periods", map(_period_list, session.flexible.may_start))
    return entries.all


def _complex(session: Session, runs: Runs) -> list[Data]:
    orders, entries = session.complex, _placed(session, session.complex)
    entries.put("kind", np.where(orders.scalable, "scalable", "mic"))
    entries.copy("fixed_term", min_volume=0, gradient_up=np.inf, gradient_down=np.inf)
    entries.put("variable_term", orders.variable_term[~orders.scalable].astype(float), ~orders.scalable)
    stops = orders.scheduled_stop.sum(axis=1) > 0
    entries.put("scheduled_stop", map(_period_list, orders.scheduled_stop[stops]), stops)
    entries.put("period", runs(orders.period + 1, orders.step_count))
    entries.put("price", runs(orders.price, orders.step_count))
    entries.put("volume", runs(orders.volume, orders.step_count))
    return entries.all


def _merit_orders(session: Session) -> list[Data]:
    entries = _placed(session, session.merit_orders)
    entries.put("period", session.merit_orders.period + 1)
    entries.copy("price", "volume", "number", pun=False)
    return entries.all


def _storage(session: Session) -> list[Data]:
    orders, entries = session.storage, Entries(session.storage)
    entries.copy("id")
    entries.refer("zone", orders.zone, session.zones.id)
    entries.refer("hub", orders.hub, session.hubs.id)
    entries.copy("charge", "discharge", "capacity", initial=0, efficiency=1, spread=0)
    return entries.all
