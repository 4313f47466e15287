"""`python -m coupling replay`."""

import argparse
import sys
from collections import Counter
from pathlib import Path

import msgspec

from coupling.continuous.read_ahead import read_ahead
from coupling.continuous.releasing import Past
from coupling.continuous.spool import spooling
from coupling.continuous.streaming import replay_file
from coupling.files import documents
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
        from coupling.continuous import result_file  # slow to import

        check_output("--outputs", options.outputs, {"the events": options.events, "the trades": options.out})
    trades, causes, encode = 0, Counter[str](), msgspec.json.Encoder().encode_lines
    with spooling() as spool:

        def keep(past: Past) -> None:
            nonlocal trades
            trades += sum(map(len, past.trades.values()))
            causes.update(cause for _, cause in past.rejections)
            spool.put("trades", ((position, encode(run)) for position, run in past.trades.items()))
            if options.outputs:
                result_file.spool_lists(spool, past)

        with documents.opened(options.events) as file:
            outcome = replay_file(file, keep, with_outputs=bool(options.outputs), reading=read_ahead)
        write_output(options.out, spool.pieces("trades"))
        if options.outputs:
            write_output(options.outputs, result_file.outputs_pieces(outcome, spool))
    notes = [f"events: {outcome.engine.events:,}; trades: {trades:,}"]
    notes += [f"{count:,} rejected: {cause}" for cause, count in causes.items()]
    notes += [f"auction '{held.id}' allocated nothing: {held.failure}" for held in outcome.auctions if held.failure]
    print("\n".join(notes), file=sys.stderr)
    return 0
