"""A small table is checked while its form waits, and a large one by a worker. The web process reads neither."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils.crypto import salted_hmac
from django.utils.text import capfirst

from accounts import clock
from accounts.models import Market
from assessment.impact import fit
from assessment.impact.preview import previewing
from assessment.jobs import confined, work
from assessment.jobs.models import Job
from assessment.market_data import stored_files
from assessment.supplied import computing
from assessment.supplied.models import TableCheck
from core.errors import RefusedError
from core.service import locked
from coupling.errors import InputError
from coupling.files.supplied_reader import Supplied
from coupling.files.tabular.conventions import Conventions
from rfc.models import SuppliedTable
from rfc.zones import nameable_zones

AT_ONCE_BYTES = 8 * 2**20
UNUSED_KEPT_FOR = timedelta(days=7)
MOST_UNUSED = 60  # of one party


def begin(table: SuppliedTable, **_: object) -> None:
    try:
        supplied = _at_once(table)
    except InputError as error:
        table.refuse(str(error))
        return
    if supplied:
        TableCheck.objects.create(table=table, state=Job.State.DONE, **_keep(table, supplied))
    else:
        work.queue([TableCheck.objects.create(table=table)])


def _at_once(table: SuppliedTable) -> Supplied | None:
    with suppress(RefusedError):  # the process is busy
        if table.size <= AT_ONCE_BYTES:
            return _read(table, previewing.beside_the_server)
    return None


def _read(table: SuppliedTable, call: Callable[..., Any]) -> Supplied | None:
    """None if `call` gives up."""
    supplied: Supplied | None = call(computing.read, _sent(table))
    if not supplied or table.kind != "halves" or not (data_set := fit.default_data(Market.DAY_AHEAD)):
        return supplied
    stored = data_set.sessions.filter(delivery_day__in=supplied.summary.days).last() or data_set.sessions.last()
    notes = call(computing.match_halves, supplied.packed, stored.content(), stored.file_name) if stored else []
    return None if notes is None else replace(supplied, notes=[*notes, *supplied.notes])


def _sent(table: SuppliedTable) -> computing.Sent:
    # Each party has its own seal, so nobody can find out what another's hash stands for by supplying guesses.
    seal = salted_hmac(__name__, str(table.party_id), algorithm="sha256").hexdigest().encode()
    content, stated = stored_files.read(table.file.name or ""), Conventions(**table.conventions)
    return computing.Sent(table.kind, table.name, content, stated, nameable_zones(), seal)  # type: ignore[arg-type]


def _keep(table: SuppliedTable, supplied: Supplied) -> dict[str, Any]:
    digest = hashlib.sha256(supplied.packed).hexdigest()
    stored_files.store(_name_of(digest), ContentFile(supplied.packed))
    table.accept(digest, supplied.summary, supplied.notes)
    return {"packed": _name_of(digest)}


def _name_of(digest: str) -> str:
    return f"tables/{digest}.zip"


def fetch(digest: str) -> bytes | None:
    """For the table store, which checks it against its hash."""
    with suppress(FileNotFoundError), default_storage.open(_name_of(digest)) as file:
        return bytes(file.read())
    return None


def _on_a_worker(row: TableCheck) -> dict[str, Any]:
    supplied = _read(row.table, partial(confined.call, seconds=confined.BUILDING_SECONDS))
    assert supplied
    return _keep(row.table, supplied)


def _give_up(row: TableCheck, cause: str) -> None:
    row.table.refuse(cause if cause.startswith(row.table.name) else capfirst(cause))
    work.drop(row, "the table was refused")


CHECKING = work.Work(TableCheck, _on_a_worker, _give_up)


def clear_up() -> None:
    """Delete the tables that no saved request names, once they are old or many."""
    unused = SuppliedTable.objects.filter(revisions=None).exclude(reading__state__in=work.UNFINISHED)
    newer: dict[int | None, int] = {}
    for pk, party, uploaded_at in unused.values_list("pk", "party", "uploaded_at"):
        newer[party] = newer.get(party, 0) + 1
        if newer[party] > MOST_UNUSED or uploaded_at < clock.now() - UNUSED_KEPT_FOR:
            with locked():
                for table in unused.filter(pk=pk):
                    _delete(table)


def _delete(table: SuppliedTable) -> None:
    table.delete()
    table.file.delete(save=False)
    if table.digest and not SuppliedTable.objects.filter(digest=table.digest).exists():
        default_storage.delete(_name_of(table.digest))
