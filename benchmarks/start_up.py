"""Commands on small inputs, from start to exit, beside an earlier version. `python -m benchmarks.start_up`"""

import json
import os
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from unittest.mock import patch

from benchmarks.assessing.days import finer_curves
from benchmarks.assessing.versions import BUILD, EARLIER, NOW, Version, installed
from benchmarks.commands import run
from benchmarks.measuring import HEADER, Row
from changegate.demo.command import NOT_FOR_THE_DEMO
from coupling.files.session_writer import encode_session
from coupling.generator import generate_session

DAY, DAYS = date(2025, 1, 14), 2
ORDERS = ["day,period,zone,side,price,volume"] + [
    f"{DAY},{hour},NORD,{order}" for hour in range(1, 25) for order in ("sell,10,100", "buy,50,80")
]
EVENTS = [
    {"format": "events/1", "delivery_day": str(DAY), "mtu_minutes": 60, "periods": 1, "zones": [{"id": "FR"}]},
    *(
        {"type": "order", "id": side, "zone": "FR", "side": side, "period": 1, "price": 80, "volume": 10}
        for side in ("sell", "buy")
    ),
]

# In this order, each finds what it needs. `{given}` holds the inputs, and `{own}` is empty at the start of a round.
COMMANDS = {
    "python -m coupling --help": "coupling --help",
    "python -m coupling convert": "coupling convert {given}/orders.csv --out {own}/converted",
    "python -m coupling apply": "coupling apply {session} {given}/change.json --out {own}/changed.json",
    "python -m coupling clear": "coupling clear {session} --first-solution --out {own}/result.json",
    "python -m coupling verify": "coupling verify {session} {own}/result.json",
    "python -m coupling replay": "coupling replay {given}/events.jsonl --out {own}/trades.jsonl",
    "changegate --help": "changegate --help",
    "changegate assess": "changegate assess --history {given}/history --change {given}/change.json --json",
    "changegate check": "changegate check",
    "changegate migrate": "changegate migrate",
    "changegate import_data": "changegate import_data {given}/history --made-up",
    "changegate verify_record": "changegate verify_record",
    "changegate backup": "changegate backup {own}/backup.zip",
    "changegate restore": "changegate restore {own}/backup.zip",
}
NEW = ("python -m coupling convert", "python -m coupling apply")  # the earlier version lacks them


def rows(earlier: Version, rounds: int = 3) -> Iterator[Row]:
    """The least processor time of each, since a first round also compiles the code. The versions take turns."""
    seconds: dict[tuple[str, Version], list[float]] = {}
    with tempfile.TemporaryDirectory() as name:
        session = _write_inputs(given := Path(name))
        for turn in range(rounds):
            for title, command in COMMANDS.items():
                for version in (NOW,) if title in NEW else (NOW, earlier):
                    (own := given / f"{version.name}-{turn}").mkdir(exist_ok=True)
                    words = [word.format(given=given, own=own, session=session) for word in command.split()]
                    with patch.dict(os.environ, _environment(own / ("new" if "restore" in words else "site")), True):
                        seconds.setdefault((title, version), []).append(run(version, *words).processor_seconds)
    for title in COMMANDS:
        new = min(seconds[title, NOW])
        if title in NEW:
            yield Row(f"`{title}`, small", f"{new:.2f} s")
        else:
            old = min(seconds[title, earlier])
            yield Row(f"`{title}`, small", f"{old / new:.1f} times as fast: {new:.2f} s, beside {old:.2f} s")


def _environment(data: Path) -> dict[str, str]:
    """No setting of a real installation may reach the commands, and both versions keep their compiled code."""
    left_out = (*NOT_FOR_THE_DEMO, "CHANGEGATE_", "DJANGO_", "PYTHON")
    return {name: value for name, value in os.environ.items() if not name.startswith(left_out)} | {
        "CHANGEGATE_DATA_DIR": str(data),
        "REDIS_URL": f"redis+socket://{data}/no-broker",
        "PYTHONPYCACHEPREFIX": str(BUILD / "compiled"),
    }


def _write_inputs(folder: Path) -> Path:
    """Returns the last session."""
    (folder / "orders.csv").write_text("\n".join(ORDERS))
    (folder / "events.jsonl").write_text("\n".join(map(json.dumps, EVENTS)))
    (folder / "change.json").write_text(json.dumps({"format": "change/1", **finer_curves(1.1)}))
    (folder / "history").mkdir()
    for number in range(DAYS):
        day = DAY + timedelta(number)
        session = folder / "history" / f"{day}.json"
        session.write_bytes(encode_session(generate_session(day, number, steps=10, blocks=10)))
    return session


if __name__ == "__main__":
    print(HEADER, *rows(installed(EARLIER)), sep="\n")
