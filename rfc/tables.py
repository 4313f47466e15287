"""Which supplied tables a request may name. A hash is no key: everyone who reads a request sees it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet

from accounts.models import Party
from core.wording import in_words
from coupling.changes.fields import table_fields
from coupling.changes.specification import operations_to_data
from coupling.changes.supplied import packed, table_store
from coupling.changes.zones.add import SplitZone
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations, known_operations, with_table
from rfc.models import Request, SuppliedTable

Stored = dict[str, Any]

NOT_YOURS = "your party has supplied no table with this hash"


def own_operations(given: Any, party: Party | None, before: Sequence[Stored] = ()) -> list[Stored]:
    """The operations as they are stored, if each table is the party's own and fits. Raises `InputError` if not.

    A split keeps the secretariat's table that it had `before`, whatever is given.
    """
    tables = {}
    for number, kind, values in known_operations(given := list(given) if isinstance(given, list) else given):
        if kind is SplitZone:
            given[number] = {name: value for name, value in values.items() if name != "halves"} | _halves(
                values, before
            )
        elif "table" in table_fields(kind) and "table" in values:
            own = SuppliedTable.objects.filter(party=party, party__isnull=False, state=SuppliedTable.State.CHECKED)
            digest = values["table"] if isinstance(values["table"], str) and values["table"].isalnum() else ""
            if not (table := own.filter(digest=digest).first()):
                raise InputError(NOT_YOURS, field=f"operations[{number}].table")
            tables[number], given[number] = table, with_table(kind, values, table.summary)
    operations = change_from_operations(given).operations
    for number, table in tables.items():
        for fault in packed.faults_of(operations[number], "table", table.summary):
            raise InputError(fault.in_file, field=".".join(filter(None, [f"operations[{number}]", fault.field])))
    return operations_to_data(operations)


def _halves(split: Stored, before: Sequence[Stored]) -> Stored:
    same = (each for each in before if all(each.get(name) == split.get(name) for name in ("op", "zone", "new_zone")))
    return next(({"halves": each["halves"]} for each in same if "halves" in each), {})


def named_by(rfc: Request) -> list[SuppliedTable]:
    """Where files with the same rows were sent twice, the one that the request has had so far stays."""
    found: list[SuppliedTable] = []
    for digest in table_store.digests(rfc.change.operations):
        alike = SuppliedTable.objects.filter(digest=digest)
        found += alike.filter(revisions__request=rfc)[:1] or alike[:1]
    return found


def of_request(rfc: Request, among: QuerySet[SuppliedTable]) -> list[SuppliedTable]:
    if not table_store.digests(rfc.change.operations):
        return []
    return list(among.filter(revisions__request=rfc, revisions__version=rfc.version).order_by("pk"))


def lacking_days(requests: Iterable[Request], market: str, days: Sequence[date]) -> Iterator[str]:
    """Why a table that goes date by date cannot be laid over these stored days."""
    for rfc in requests:
        for operation in rfc.change_in(market).operations:
            for digest in operation.tables().values():
                table = SuppliedTable.objects.filter(digest=digest).first()
                if lacking := table and operation.days_lacking(table.summary, days):
                    more = f" and {len(lacking) - 1:,} more" * bool(lacking[1:])
                    yield (
                        f"The table {digest[:8]} of {rfc.reference if rfc.pk else 'this request'} goes date by date, "
                        f"but lacks the stored day {in_words(lacking[0])}{more}. Supply them, or choose another rule."
                    )
