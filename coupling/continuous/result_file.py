"""A replay's results, as JSON."""

from typing import Any

import msgspec

from coupling.continuous.replaying import VERSION, Replay
from coupling.files.result_writer import result_to_data, short_series
from coupling.files.session_writer import session_to_data
from coupling.reports.exchanges import Level
from coupling.tables import Floats


def encode_trades(result: Replay) -> bytes:
    return msgspec.json.Encoder().encode_lines(result.trades)


def outputs_to_data(result: Replay) -> dict[str, Any]:
    """Confidential, but for `contracts`: it names orders and hubs."""
    outputs = result.outputs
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
        "orders": {order: execution._asdict() for order, execution in result.executions.items()},
        "grants": dict(result.grants),
        "rejections": [{"event": event + 1, "cause": cause} for event, cause in result.rejections],
        "views": [
            view._asdict() | {side: [offer._asdict() for offer in getattr(view, side)] for side in ("buy", "sell")}
            for view in result.views
        ],
        "auctions": [
            {"id": held.id, "session": session_to_data(held.session)}
            | ({"result": result_to_data(held.session, held.result)} if held.result else {"failure": held.failure})
            for held in result.auctions
        ],
    }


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
