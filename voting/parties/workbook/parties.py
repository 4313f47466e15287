"""The sheet of parties."""

from collections.abc import Callable, Sequence
from copy import copy

from accounts.models import Party
from accounts.services.directory import require_kind, require_order
from core.errors import RefusedError
from core.imports.cells import Record
from voting.parties.workbook.layouts import KINDS
from voting.parties.workbook.plan import Names, Plan, day_or_empty, first_of, party_key

DATES = {"Joins on": "joins_on", "Leaves on": "leaves_on"}


def examine(plan: Plan, records: Sequence[Record]) -> None:
    count, listing = plan.count("parties"), plan.listing("Parties", "Party", "Kind", *DATES)
    stored = dict(plan.parties)
    stored_names = Names("party", "Parties", party_key, stored)
    seen: dict[object, Record] = {}
    new: list[tuple[Record, str]] = []
    for record in records:
        if (name := record["Party"]) is None:
            continue
        before = stored.get(_stored_name(record, stored_names) or "")
        if not first_of(seen, before or party_key(name), record, "Party", f"'{before or name}'"):
            continue
        if before and not stored_names.get(name) and not first_of(seen, party_key(name), record, "Party", f"'{name}'"):
            continue
        party = _as_given(record, before)
        if before:
            del plan.parties[before.name]
            plan.party_names.add(before.name, name)
        plan.parties[name] = party
        plan.party_names.add(name, name)
        listing.append(list(_compared(party).values()))
        if not before:
            count.new += 1
            new.append((record, name))
        if not before or plan.compare(count, before.name, _compared(before), _compared(party)):
            plan.parties_to_save.append(party)

    unlisted = [party.name for party in stored.values() if party not in seen]
    plan.note_unlisted("parties", unlisted)
    left_out = Names("party", "Parties", party_key, unlisted)
    for record, name in new:
        if near := left_out.nearest(name, 0.6):
            plan.preview.queries.append(
                f"{record.place}: '{name}' would be a new party, while '{near}' is not in the file. If it is the same "
                "body, give that as its former name, so that it keeps its requests and its people."
            )


def _stored_name(record: Record, stored: Names) -> str | None:
    """A former name that is no longer stored does no harm, so the same file can be sent again."""
    present, former = stored.get(record["Party"]), record["Former name"] and stored.get(record["Former name"])
    if present and former and present != former:
        record.fault("Former name", f"'{former}' and '{present}' are both stored, and parties cannot be merged")
    elif record["Former name"] and not (present or former) and (near := stored.nearest(record["Former name"])):
        record.fault("Former name", f"no party is stored as '{record['Former name']}'. Is '{near}' meant?")
    return present or former


def _as_given(record: Record, before: Party | None) -> Party:
    """The party as its row gives it. A faulty kind is left empty, so that other sheets do not repeat the fault."""
    party = copy(before) if before else Party()
    party.name, party.kind = record["Party"], KINDS.get(record["Kind"], "")
    for column, name in DATES.items():
        if record.has(column):
            setattr(party, name, record[column])
    if before and party.kind:
        blame(record, "Kind", lambda: require_kind(before, party.kind))
    blame(record, "Leaves on", lambda: require_order(party.joins_on, party.leaves_on))
    return party


def blame(record: Record, column: str, check: Callable[[], None]) -> None:
    """Run a service's check, and report its refusal as a fault of this cell."""
    try:
        check()
    except RefusedError as error:
        record.fault(column, str(error).removesuffix("."))


def _compared(party: Party) -> dict[str, str]:
    dates = {column.lower(): day_or_empty(getattr(party, name)) for column, name in DATES.items()}
    return {"name": party.name, "kind": party.get_kind_display(), **dates}
