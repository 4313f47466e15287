"""`python -m coupling apply`."""

import argparse
import sys
from pathlib import Path

from coupling.changes.apply import apply_operations
from coupling.files import documents
from coupling.files.change_reader import read_change
from coupling.files.outputs import check_output, write_output
from coupling.files.session_reader import read_session
from coupling.files.session_writer import session_pieces
from coupling.totals import TOTAL_NAMES, totals


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("session", type=Path, metavar="SESSION.json[.gz]")
    command.add_argument("change", type=Path, metavar="CHANGE.json")
    command.add_argument("--out", type=Path, required=True, metavar="CHANGED.json[.gz]")
    command.add_argument("--seed", type=int, default=1, help="for the orders that it makes up (default: %(default)s)")
    command.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    check_output("--out", options.out, {"the session": options.session, "the change": options.change})
    on_tables: list[str] = []
    session = read_session(options.session)
    change = read_change(options.change, on_tables, lambda: session.zones.id)
    for note in on_tables:
        print(f"Note: {note}", file=sys.stderr)
    with documents.naming(options.change):
        change.check_zones([*session.zones.id, *(region.id for region in session.regions)])
        changed = apply_operations(session, change.operations, options.seed)
    write_output(options.out, session_pieces(changed))
    for note in filter(None, dict.fromkeys(each.preview_note(changed) for each in change.operations if each.tables())):
        print(f"Note: {note}", file=sys.stderr)
    before, after = totals(session), totals(changed)
    notes = [f"{TOTAL_NAMES[key]}: {before[key]:,} to {after[key]:,}" for key in before if before[key] != after[key]]
    print("\n".join(notes) or "none of the session's totals has changed", file=sys.stderr)
    return 0
