"""A replay's results, as JSON."""

from collections.abc import Iterator
from typing import Any

import msgspec

from coupling.continuous.records import Execution, Grant, LocalView, Rejection
from coupling.continuous.releasing import Past
from coupling.continuous.replaying import VERSION, Outcome
from coupling.continuous.spool import PARTS, Spool
from coupling.files.result_writer import result_to_data, short_series
from coupling.files.session_writer import session_to_data
from coupling.reports.exchanges import Level
from coupling.tables import Floats

_encoder = msgspec.json.Encoder()


def spool_lists(spool: Spool, past: Past) -> None:
    """Orders finish in any order, and are listed as they were entered."""
    spool.put("orders", ((each.number, _inside({each.id: Execution.of(each)._asdict()})) for each in past.orders))
    for part, data in _lists(past.grants, past.rejections, past.views).items():
        if data:
            spool.put(part, [(None, _inside(data))])


def outputs_pieces(result: Outcome, spool: Spool) -> Iterator[bytes]:
    """The whole of `outputs_to_data`, with what waits in the spool. All else is worked out before the first piece."""
    return _spliced({key: _encoder.encode(data) for key, data in outputs_to_data(result).items()}, spool)


def outputs_to_data(result: Outcome) -> dict[str, Any]:
    """Confidential, but for `contracts`: it names orders and hubs."""
    outputs, engine = result.outputs, result.engine
    return {
        "format": "replay/1",
        "engine": VERSION,
        "work": result.work,
        "occurrences": result.occurrences,
        "scheduled_exchanges": {name: _level(level) for name, level in outputs.levels.items()},
        "rounded_net_positions": {name: _by_id(each) for name, each in outputs.rounded_net_positions.items()},
        "flows": _by_id(outputs.flows),
        "explicit": _by_id(outputs.explicit),
        "losses": _by_id(outputs.losses),
        "contracts": [figures._asdict() for figures in outputs.contracts],
        "products": [use._asdict() for use in outputs.products],
        "unmatched": result.unmatched and result.unmatched._asdict(),
        "shipping": {
            "exchanges": _named(("shipper", "link", "from", "to"), outputs.shipping.exchanges),
            "handovers": _named(("zone", "from", "to"), outputs.shipping.handovers),
        },
        "orders": {order: Execution.of(entry)._asdict() for order, entry in engine.orders.items()},
        **_lists(engine.grants, engine.rejections, engine.views),
        "auctions": [
            {"id": held.id, "session": session_to_data(held.session)}
            | ({"result": result_to_data(held.session, held.result)} if held.result else {"failure": held.failure})
            for held in result.auctions
        ],
    }


def _lists(grants: list[Grant], rejections: list[Rejection], views: list[LocalView]) -> dict[str, Any]:
    return {
        "grants": dict(grants),
        "rejections": [{"event": event + 1, "cause": cause} for event, cause in rejections],
        "views": [
            view._asdict() | {side: [offer._asdict() for offer in getattr(view, side)] for side in ("buy", "sell")}
            for view in views
        ],
    }


def _inside(data: object) -> bytes:
    """The members of an object or list, without its brackets."""
    return _encoder.encode(data)[1:-1]


def _spliced(values: dict[str, bytes], spool: Spool) -> Iterator[bytes]:
    for number, (key, value) in enumerate(values.items()):
        yield (b"," if number else b"{") + _encoder.encode(key) + b":" + value[:-1]
        for place, piece in enumerate(spool.pieces(key) if key in PARTS else ()):
            yield b"," + piece if place else piece
        yield value[-1:]
    yield b"}\n"


def _level(level: Level) -> dict[str, Any]:
    exchanges = [
        {
            "kind": each.kind,
            "link": each.link,
            "from": each.start,
            "to": each.end,
            "volume": short_series(each.arriving),
        }
        for each in level.exchanges
    ]
    return {"net_positions": _by_id(level.net_positions), "exchanges": exchanges}


def _named(fields: tuple[str, ...], series: dict[tuple[str, ...], Floats]) -> list[dict[str, Any]]:
    return [dict(zip(fields, key, strict=True)) | {"volume": short_series(each)} for key, each in series.items()]


def _by_id(series: dict[str, Floats]) -> dict[str, list[float]]:
    return {name: short_series(values) for name, values in series.items()}
