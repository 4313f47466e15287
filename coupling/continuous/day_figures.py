"""What is kept of a stored day's replay."""

import io
from typing import Any

from coupling.continuous.streaming import replay_file
from coupling.files import documents


def day_figures(content: bytes, name: str) -> dict[str, Any]:
    """The volumes and prices of Art. 20(6), with each delivery also in minutes, and the trades left unmatched."""
    with documents.naming(name):
        result = replay_file(io.BytesIO(content), lambda past: None, with_outputs=True)
    unit = result.engine.market.network.mtu_minutes
    contracts = [
        each._asdict() | {"start_minute": unit * (each.period - 1), "minutes": unit * each.length}
        for each in result.outputs.contracts
    ]
    return {"contracts": contracts, "unmatched": result.unmatched and result.unmatched._asdict()}
