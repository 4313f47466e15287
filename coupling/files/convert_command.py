"""`python -m coupling convert`: any files of auctions, to one session file for each. All are written, or none."""

import argparse
import filecmp
import re
import sys
from collections.abc import Collection
from datetime import date
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from coupling.continuous.events import Stream
from coupling.continuous.stream_file import stream_lines
from coupling.errors import InputError
from coupling.files.archives import sources_at
from coupling.files.batch import Batch
from coupling.files.flags import add_convention_flags, with_flags
from coupling.files.market_tables import layouts
from coupling.files.market_tables.prices import Prices
from coupling.files.market_tables.writing import encode_prices, encode_tables
from coupling.files.outputs import write_output
from coupling.files.session_writer import encode_session
from coupling.files.tabular.conventions import Conventions
from coupling.files.tabular.tables import Table
from coupling.wording import counted

TABLE_FILES = {
    "capacities.csv": layouts.CAPACITIES,
    "flow-based.csv": layouts.FLOW_BASED,
    "long-term-allocations.csv": layouts.ALLOCATIONS,
}


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs="+", type=Path, metavar="FILE", help="files, zip archives or folders")
    command.add_argument("--out", type=Path, required=True, metavar="DIR", help="made if it does not exist")
    command.add_argument(
        "--algorithm",
        choices=("day_ahead", "intraday"),
        default="day_ahead",
        help="a day has several intraday auctions, which may begin late (default: %(default)s)",
    )
    add_convention_flags(command)
    command.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    out: Path = options.out
    network: list[Table] = []
    batch = Batch(
        sources_at(options.files),
        Conventions(options.date_order, options.decimal_mark, options.code_page),
        whole_days=options.algorithm == "day_ahead",
        take_stream=lambda name, stream: batch.note(f"{name}: left out, since an event stream is not an auction."),
        take_network=network.extend,
    )
    try:
        # On the disk of `out`, so that moving the files there takes no room.
        nearest = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
        with TemporaryDirectory(prefix=".convert-", dir=nearest) as folder:
            sessions = _write_sessions(batch, Path(folder))
            waiting = sessions | _write_tables(network, {} if sessions else batch.prices, Path(folder))
            if not waiting:
                raise InputError("These files hold no auction's orders.")
            _move(waiting, out)
    except InputError as error:
        raise InputError(with_flags(f"{error}\nNothing was written.")) from None
    except OSError as error:
        raise InputError(f"cannot be written to ({error.strerror})", file=str(out)) from None
    if network:
        batch.note("A session needs orders too. Convert or import these tables with a table of their days' orders.")
    if batch.prices and sessions:
        batch.note("Left out the published prices, which are no part of a session.")
    for note in batch.notes:
        print(with_flags(f"Note: {note}"), file=sys.stderr)
    for path, summary in waiting.items():
        print(f"{out / path.name}: {summary}")
    return 0


def _write_sessions(batch: Batch, folder: Path) -> dict[Path, str]:
    """Each file that was written, with a line about it."""
    summaries, sources = {}, dict[Path, str]()

    def write_stream(source: str, stream: Stream) -> None:
        write_output(path := folder / f"{stream.market.network.delivery_day}.jsonl", stream_lines(stream))
        summaries[path] = f"{counted(len(stream.events), 'event')} of continuous trading"

    batch.take_history = write_stream
    for source, session in batch.sessions():
        content, day = encode_session(session), session.delivery_day
        label = "" if batch.whole_days else "-".join(re.findall(r"\w+", batch.auctions.get(source, "")))
        stem = f"{day}_{label}" if label else str(day)
        names = (folder / f"{stem}{f'_{number}' * (number > 1)}.json" for number in count(1))
        path = next(path for path in names if not path.exists() or path.read_bytes() == content)
        if batch.whole_days and path.stem != stem:
            first = sources[folder / f"{stem}.json"]
            batch.add_fault(InputError(f"{day} is also the day of {first}, which differs", file=source))
            continue
        path.write_bytes(content)
        sources.setdefault(path, source)
        summaries[path] = (
            f"{counted(session.periods, 'period')} of {session.mtu_minutes} minutes; zones: {len(session.zones.id)}"
        )
    if batch.faults:
        raise InputError("\n".join(batch.faults))
    return dict(sorted(summaries.items()))


def _write_tables(network: list[Table], prices: Prices, folder: Path) -> dict[Path, str]:
    """What came with no orders."""
    summaries = {}
    for name, layout in TABLE_FILES.items():
        if tables := [table for table in network if table.layout.name == layout.name]:
            (folder / name).write_bytes(encode_tables(tables))
            days = {day for table in tables for day in table.values["day"]}
            summaries[folder / name] = f"{counted(sum(map(len, tables)), 'row')} of {layout.name}, {_span(days)}"
    if prices:
        (path := folder / "published-prices.csv").write_bytes(encode_prices(prices))
        summaries[path] = (
            f"published prices of {', '.join(sorted(set[str]().union(*prices.values())))}, {_span(prices)}"
        )
    return summaries


def _span(days: Collection[date]) -> str:
    return f"{min(days)} to {max(days)}" if len(days) > 1 else str(min(days))


def _move(paths: dict[Path, str], out: Path) -> None:
    for path in paths:
        if (target := out / path.name).exists() and not filecmp.cmp(path, target, shallow=False):
            raise InputError("exists already, and differs. Remove it, or choose another folder", file=str(target))
    out.mkdir(parents=True, exist_ok=True)
    for path in paths:
        path.replace(out / path.name)
