"""`python -m coupling replay`."""

import argparse
import sys
from collections import Counter
from pathlib import Path

import msgspec

from coupling.continuous.replaying import replay
from coupling.continuous.result_file import encode_trades, outputs_to_data
from coupling.continuous.stream_file import read_stream
from coupling.files.outputs import check_output, write_output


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
    check_output("--out", options.out, {"the events": options.events})
    if options.outputs:
        check_output("--outputs", options.outputs, {"the events": options.events, "the trades": options.out})
    stream = read_stream(options.events)
    result = replay(stream, count_unmatched=bool(options.outputs))
    write_output(options.out, [encode_trades(result)])
    if options.outputs:
        write_output(options.outputs, [msgspec.json.encode(outputs_to_data(result)), b"\n"])
    notes = [f"events: {len(stream.events):,}; trades: {len(result.trades):,}"]
    notes += [f"{count:,} rejected: {cause}" for cause, count in Counter(dict(result.rejections).values()).items()]
    notes += [f"auction '{held.id}' allocated nothing: {held.failure}" for held in result.auctions if held.failure]
    print("\n".join(notes), file=sys.stderr)
    return 0
