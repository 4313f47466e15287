"""`python -m coupling replay`."""

import argparse
import sys
from collections import Counter
from pathlib import Path

import msgspec

from coupling.continuous.replaying import replay
from coupling.continuous.result_file import encode_trades, outputs_to_data
from coupling.continuous.stream_file import read_stream
from coupling.errors import InputError


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("events", type=Path, metavar="EVENTS.jsonl[.gz]")
    command.add_argument("--out", type=Path, required=True, metavar="TRADES.jsonl")
    command.add_argument(
        "--outputs",
        type=Path,
        metavar="OUTPUTS.json",
        help="also write net positions, scheduled exchanges, statistics and the status of each order",
    )
    command.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    taken = {options.events.resolve(): "the events"}
    for flag, path in (("--out", options.out), ("--outputs", options.outputs)):
        if path is not None:
            if path.is_dir() or not path.parent.is_dir():
                raise InputError(f"{flag} must name a file in a folder that exists", file=str(path))
            if path.resolve() in taken:
                raise InputError(f"{flag} would overwrite {taken[path.resolve()]}", file=str(path))
            taken[path.resolve()] = "the trades"
    stream = read_stream(options.events)
    result = replay(stream)
    _write(options.out, encode_trades(result))
    if options.outputs:
        _write(options.outputs, msgspec.json.encode(outputs_to_data(result)) + b"\n")
    notes = [f"events: {len(stream.events):,}; trades: {len(result.trades):,}"]
    notes += [f"{count:,} rejected: {cause}" for cause, count in Counter(dict(result.rejections).values()).items()]
    notes += [f"auction '{held.id}' allocated nothing: {held.failure}" for held in result.auctions if held.failure]
    print("\n".join(notes), file=sys.stderr)
    return 0


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror})", file=str(path)) from None
