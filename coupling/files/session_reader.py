"""Read a session file, check that it makes sense, and turn it into arrays."""

from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from coupling import limits
from coupling.errors import InputError
from coupling.files import documents
from coupling.files.session_schema import (
    FORMAT,
    SIDES,
    BlockEntry,
    CurveEntry,
    LineEntry,
    SessionDocument,
    ZoneEntry,
)
from coupling.session import NONE, Blocks, Bools, Curves, Floats, Ints, Lines, Session, Zones, periods_in_day

SUFFIXES = (".json", ".json.gz")
UNSUPPORTED = {
    "flow_based": "flow-based regions",
    "complex": "complex orders",
    "reserve_offers": "balancing capacity",
    "reserve_demand": "balancing capacity",
}


def read_session(path: str | Path) -> Session:
    return parse_session(documents.read_bytes(Path(path)), str(path))


def parse_session(content: bytes, name: str) -> Session:
    with documents.naming(name):
        return session_from_data(documents.parse_json(content))


def session_from_data(data: object) -> Session:
    documents.require_format(data, FORMAT)
    document = documents.convert(data, SessionDocument)
    _refuse_unsupported(document)
    _check_calendar(document)
    periods = int(document.periods)
    zones = _zones(document.zones, periods)
    return Session(
        delivery_day=document.delivery_day,
        mtu_minutes=int(document.mtu_minutes),
        periods=periods,
        zones=zones,
        lines=_lines(document.lines, zones, periods),
        curves=_curves(document.curves, zones, periods),
        blocks=_blocks(document.blocks, zones, periods),
    )


def session_paths(folder: Path) -> list[Path]:
    """The session files in a folder, leaving out the hidden ones that file managers add."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read as a folder ({error.strerror})", file=str(folder)) from None
    found = [path for path in paths if path.name.lower().endswith(SUFFIXES) and not path.name.startswith(".")]
    if not found:
        raise InputError("holds no session files (.json or .json.gz)", file=str(folder))
    return found


def _refuse_unsupported(document: SessionDocument) -> None:
    def refuse(what: str, field: str) -> InputError:
        return InputError(f"this engine version cannot clear {what}", field=field)

    for field, what in UNSUPPORTED.items():
        if getattr(document, field):
            raise refuse(what, field)
    for number, line in enumerate(document.lines):
        if line.reserve_share:
            raise refuse("balancing capacity", f"lines[{number}].reserve_share")
    for number, curve in enumerate(document.curves):
        if curve.price_end not in (None, curve.price):
            raise refuse("linear curve segments", f"curves[{number}].price_end")


def _check_calendar(document: SessionDocument) -> None:
    if document.mtu_minutes not in (15, 30, 60):
        raise InputError("expected 15, 30 or 60", field="mtu_minutes")
    if not 1990 <= document.delivery_day.year <= 2200:
        raise InputError("expected a year from 1990 to 2200", field="delivery_day")
    most = periods_in_day(document.delivery_day, int(document.mtu_minutes))
    if document.periods > most:
        raise InputError(
            f"{document.delivery_day} has only {most} periods of {document.mtu_minutes:g} minutes", field="periods"
        )


def _zones(entries: list[ZoneEntry], periods: int) -> Zones:
    zones = Zones(
        id=_unique_ids(entries, "zones"),
        price_min=_floats(zone.price_min for zone in entries),
        price_max=_floats(zone.price_max for zone in entries),
        net_position_min=_series(entries, "zones", "net_position_min", periods, absent=-np.inf),
        net_position_max=_series(entries, "zones", "net_position_max", periods, absent=np.inf),
    )
    _refuse_any(zones.price_min > zones.price_max, "zones[{}].price_min", "is above price_max")
    _refuse_any(
        zones.net_position_min > zones.net_position_max, "zones[{}].net_position_min[{}]", "is above net_position_max"
    )
    return zones


def _lines(entries: list[LineEntry], zones: Zones, periods: int) -> Lines:
    lines = Lines(
        id=_unique_ids(entries, "lines"),
        from_zone=_look_up((line.from_zone for line in entries), zones.id, "lines[{}].from", "zone"),
        to_zone=_look_up((line.to_zone for line in entries), zones.id, "lines[{}].to", "zone"),
        forward=_series(entries, "lines", "forward", periods),
        backward=_series(entries, "lines", "backward", periods),
        loss=_floats(line.loss or 0 for line in entries),
        tariff=_floats(line.tariff or 0 for line in entries),
        ramp=_floats(np.inf if line.ramp is None else line.ramp for line in entries),
        previous_flow=_floats(line.previous_flow or 0 for line in entries),
    )
    _refuse_any(lines.from_zone == lines.to_zone, "lines[{}].to", "is the zone that the line comes from")
    _refuse_any(
        lines.forward + lines.backward < 0,
        "lines[{}].forward[{}]",
        "a negative capacity forces more flow than the other direction allows",
    )
    return lines


def _curves(entries: list[CurveEntry], zones: Zones, periods: int) -> Curves:
    for number, curve in enumerate(entries):
        if len(curve.volume) != len(curve.price):
            raise InputError(
                f"has {len(curve.volume)} numbers, but price has {len(curve.price)}", field=f"curves[{number}].volume"
            )
    curves = Curves(
        zone=_look_up((curve.zone for curve in entries), zones.id, "curves[{}].zone", "zone"),
        side=_ints(SIDES[curve.side] for curve in entries),
        period=_ints(curve.period - 1 for curve in entries),
        length=_ints(curve.length for curve in entries),
        step_count=_ints(len(curve.price) for curve in entries),
        price=_floats(chain.from_iterable(curve.price for curve in entries)),
        volume=_floats(chain.from_iterable(curve.volume for curve in entries)),
    )
    if len(curves.price) > limits.CURVE_STEPS:
        raise InputError(f"more than the limit of {limits.CURVE_STEPS:,} steps", field="curves")
    _refuse_any(curves.period >= periods, "curves[{}].period", f"the session has only {periods} periods")
    _refuse_any(curves.period + curves.length > periods, "curves[{}].length", f"runs past period {periods}, the last")

    curve_of = curves.curve_of_step
    outside = _outside_limits(curves.price, curves.zone[curve_of], zones)
    backwards = (np.diff(curves.price, prepend=0) * curves.side[curve_of] < 0) & (np.diff(curve_of, prepend=-1) == 0)
    for wrong, cause in (
        (outside, "lies outside the zone's price limits"),
        (backwards, "is out of merit order: a sell curve's prices rise and a buy curve's fall"),
    ):
        if wrong.any():
            step = wrong.argmax()
            raise InputError(cause, field=f"curves[{curve_of[step]}].price[{step - curves.first_step[curve_of[step]]}]")
    return curves


def _blocks(entries: list[BlockEntry], zones: Zones, periods: int) -> Blocks:
    volume = np.zeros((len(entries), periods))
    for number, block in enumerate(entries):
        first = int(block.first_period) - 1
        if first >= periods:
            raise InputError(f"the session has only {periods} periods", field=f"blocks[{number}].first_period")
        if first + len(block.volume) > periods:
            raise InputError(f"runs past period {periods}, the last", field=f"blocks[{number}].volume")
        volume[number, first : first + len(block.volume)] = block.volume
    ids = _unique_ids(entries, "blocks")
    group_names = tuple(dict.fromkeys(block.group for block in entries if block.group is not None))
    blocks = Blocks(
        id=ids,
        zone=_look_up((block.zone for block in entries), zones.id, "blocks[{}].zone", "zone"),
        side=_ints(SIDES[block.side] for block in entries),
        price=_floats(block.price for block in entries),
        volume=volume,
        min_ratio=_floats(block.min_ratio for block in entries),
        parent=_look_up((block.parent for block in entries), ids, "blocks[{}].parent", "block"),
        group=_look_up((block.group for block in entries), group_names, "blocks[{}].group", "group"),
        group_names=group_names,
    )
    _refuse_any(
        _outside_limits(blocks.price, blocks.zone, zones), "blocks[{}].price", "lies outside the zone's price limits"
    )
    _check_families(blocks.parent)
    return blocks


def _check_families(parent: Ints) -> None:
    ancestor = parent
    for _ in range(limits.FAMILY_GENERATIONS - 1):
        _refuse_any(ancestor == np.arange(len(parent)), "blocks[{}].parent", "the parents form a cycle")
        if (ancestor == NONE).all():
            return
        ancestor = np.where(ancestor == NONE, NONE, parent[ancestor])
    _refuse_any(
        ancestor != NONE,
        "blocks[{}].parent",
        f"the parents form a cycle or more than {limits.FAMILY_GENERATIONS} generations",
    )


def _unique_ids(entries: Sequence[ZoneEntry | LineEntry | BlockEntry], field: str) -> tuple[str, ...]:
    first_use: dict[str, int] = {}
    for number, entry in enumerate(entries):
        if (first := first_use.setdefault(entry.id, number)) != number:
            raise InputError(f"'{entry.id}' is already the id of {field}[{first}]", field=f"{field}[{number}].id")
    return tuple(first_use)


def _look_up(names: Iterable[str | None], known: Sequence[str], field: str, kind: str) -> Ints:
    position: dict[str | None, int] = {None: NONE} | {name: number for number, name in enumerate(known)}
    found = []
    for number, name in enumerate(names):
        if name not in position:
            raise InputError(f"unknown {kind} '{name}'", field=field.format(number))
        found.append(position[name])
    return _ints(found)


def _series(entries: Sequence[ZoneEntry | LineEntry], field: str, name: str, periods: int, absent: float = 0) -> Floats:
    table = np.full((len(entries), periods), absent, dtype=np.float64)
    for number, entry in enumerate(entries):
        if (series := getattr(entry, name)) is None:
            continue
        if len(series) != periods:
            raise InputError(
                f"has {len(series)} numbers, but the session has {periods} periods", field=f"{field}[{number}].{name}"
            )
        table[number] = series
    return table


def _outside_limits(price: Floats, zone: Ints, zones: Zones) -> Bools:
    return (price < zones.price_min[zone]) | (price > zones.price_max[zone])


def _refuse_any(wrong: Bools, field: str, cause: str) -> None:
    if wrong.any():
        raise InputError(cause, field=field.format(*np.argwhere(wrong)[0]))


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)


def _ints(values: Iterable[float]) -> Ints:
    return np.fromiter(values, dtype=np.int64)
