"""Receiving a supplied table, and the secretariat's say on which orders go to which half of a split zone."""

import hashlib
import shutil
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from tempfile import TemporaryFile

from django.core.files import File
from django.core.files.uploadedfile import UploadedFile
from django.utils.crypto import get_random_string
from django.utils.text import capfirst
from msgspec import UNSET, structs

from accounts.models import User
from core.errors import RefusedError
from core.service import party_staff, secretariat, service
from coupling import limits
from coupling.changes.naming import fresh_names
from coupling.changes.specification import operations_to_data
from coupling.changes.supplied import packed
from coupling.changes.zones.add import SplitZone
from coupling.files.archives import printable
from rfc import events
from rfc.choices import MOVABLE
from rfc.models import Request, SuppliedTable
from rfc.services import common
from rfc.services.common import in_state, not_consulted_on, not_escalated
from rfc.signals import table_received

TABLE_BYTES = limits.TABLE_BYTES


def may_supply(actor: User, kind: str) -> None:
    (secretariat if kind == "halves" else party_staff)(actor)


def receive(actor: User, kind: str, files: Sequence[UploadedFile], conventions: Mapping[str, str]) -> SuppliedTable:
    """Store the files, and have them checked. Both take time and change no request, so they do not hold the lock."""
    may_supply(actor, kind)
    name = f"{len(files)} files.zip" if files[1:] else _name_of(files[0])
    table = SuppliedTable(party=actor.party, uploaded_by=actor, kind=kind, name=name, conventions=dict(conventions))
    table.size = sum(file.size or 0 for file in files)
    if table.size > TABLE_BYTES:
        table.refuse(f"This is larger than the limit of {TABLE_BYTES >> 20} MB. Pack it as a zip archive.")
        return table
    with _as_one(files) as file:
        table.size, table.sha256 = file.size, hashlib.file_digest(file, "sha256").hexdigest()
        table.file.save(get_random_string(32), file)  # the user's name for it never reaches the disk
    table_received.send(SuppliedTable, table=table)
    table.refresh_from_db()
    return table


def _name_of(file: UploadedFile) -> str:
    return printable(file.name or "table")[-255:]


@contextmanager
def _as_one(files: Sequence[UploadedFile]) -> Iterator[File]:
    """ENTSO-E, for one, gives each direction of a border a file of its own."""
    if not files[1:]:
        yield files[0]
        return
    with TemporaryFile() as together:
        with zipfile.ZipFile(together, "w") as archive:
            for file, name in zip(files, fresh_names((), map(_name_of, files)), strict=True):
                with archive.open(name, "w") as member:
                    shutil.copyfileobj(file, member)
        together.seek(0)
        yield File(together)


def splits_of(rfc: Request) -> dict[int, SplitZone]:
    """By the number of their step."""
    return {step: each for step, each in enumerate(rfc.change.operations, 1) if isinstance(each, SplitZone)}


def _splits_a_zone(actor: User, rfc: Request) -> None:
    if not any(each["op"] == "split_zone" for each in rfc.operations):
        raise RefusedError("The request splits no zone.")


@service(secretariat, _splits_a_zone, in_state(*MOVABLE), not_escalated, not_consulted_on)
def place_orders(actor: User, rfc: Request, *, step: int, table: SuppliedTable | None) -> None:
    """With no table, all the orders follow the split's share again."""
    if not (split := splits_of(rfc).get(step)):
        raise RefusedError("The request has been amended, and this step no longer splits a zone.", field="step")
    placed = structs.replace(split, halves=table.digest if table else UNSET)
    for fault in packed.faults_of(placed, "halves", table.summary) if table else ():
        raise RefusedError(f"{capfirst(fault.in_file)}.", field="table")
    if placed == split:
        raise RefusedError("Nothing was changed.")
    rfc.operations[step - 1 : step] = operations_to_data([placed])
    event = events.ORDERS_PLACED if table else events.ORDERS_UNPLACED
    names = {"zone": split.zone, "new_zone": split.new_zone}
    revision = common.add_revision(actor, rfc, f"On which orders of {split.zone} go to {split.new_zone}.")
    event.record(actor, rfc, number=revision.number, **names)
    common.tell(actor, rfc, f"has a new revision from the secretariat, on which orders go to {split.new_zone}.")
