"""What is kept of a stored day's replay."""

from typing import Any

from coupling.continuous.replaying import replay
from coupling.continuous.stream_file import parse_stream


def day_figures(content: bytes, name: str) -> dict[str, Any]:
    """The volumes and prices of Art. 20(6), with each delivery also in minutes, and the trades left unmatched."""
    stream = parse_stream(content, name)
    result, unit = replay(stream, count_unmatched=True), stream.market.network.mtu_minutes
    contracts = [
        each._asdict() | {"start_minute": unit * (each.period - 1), "minutes": unit * each.length}
        for each in result.outputs.contracts
    ]
    return {"contracts": contracts, "unmatched": result.unmatched and result.unmatched._asdict()}
