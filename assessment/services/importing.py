"""Storing market sessions: all of them, or none."""

import gzip
import hashlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from accounts.errors import RefusedError
from accounts.models import Algorithm, Market, User
from accounts.service import secretariat, service
from assessment import events
from assessment.harness import days
from assessment.models import DataSet, StoredSession
from assessment.rules.functionalities import ORDERS
from assessment.rules.usage import usage_of
from assessment.signals import data_imported
from coupling.errors import InputError
from rfc.zones import add_zones

MOST_FILES = 1_200
ERRORS_SHOWN = 10


@dataclass(frozen=True)
class CheckedFile:
    name: str
    row: StoredSession
    packed: bytes  # empty if it is in storage already


@dataclass(frozen=True)
class Imported:
    data_set: DataSet
    added: int
    already_there: int

    def __str__(self) -> str:
        known = f" {self.already_there} were already there." if self.already_there else ""
        return f"Sessions added to {self.data_set.name}: {self.added}.{known}"

    @property
    def pk(self) -> int:
        return self.data_set.pk

    def get_absolute_url(self) -> str:
        return self.data_set.get_absolute_url()


def check_files(files: Iterable[tuple[str, bytes]], *, continuous: bool = False) -> list[CheckedFile]:
    """Read every file, and refuse with what is wrong in each. It takes no lock, because it can take minutes."""
    checked, errors = [], []
    for count, (name, content) in enumerate(files, 1):
        if count > MOST_FILES:
            raise RefusedError(f"One import takes {MOST_FILES:,} files at most.", field="sessions")
        try:
            checked.append(pack(name, days.parse(content, name, continuous=continuous)))
        except InputError as error:
            errors.append(str(error))
            if len(errors) == ERRORS_SHOWN:
                break
    if errors:
        raise RefusedError("\n".join([*errors, "Nothing was stored."]), field="sessions")
    return checked


def pack(name: str, session: days.Day) -> CheckedFile:
    canonical, network = days.encode(session), days.network_of(session)
    row = StoredSession(
        sha256=hashlib.sha256(canonical).hexdigest(),
        delivery_day=network.delivery_day,
        mtu_minutes=network.mtu_minutes,
        zones=list(network.zones.id),
        totals=asdict(usage_of(session)),
    )
    return CheckedFile(name, row, gzip.compress(canonical, compresslevel=6, mtime=0))


def secretariat_or_server(actor: User | None) -> None:
    if actor is not None:  # None is someone at the server's own command line
        secretariat(actor)


@service(secretariat_or_server)
def import_sessions(
    actor: User | None,
    *,
    sessions: Iterable[CheckedFile],
    name: str,
    algorithm: str = Algorithm.DAY_AHEAD,
    source: str = "",
    made_up: bool = False,
) -> Imported:
    files = list(sessions)
    try:
        new = new_among(files, name, algorithm, made_up)
    except RefusedError as error:
        raise RefusedError(f"{error} Nothing was stored.", field=error.field) from None
    data_set = DataSet.objects.filter(name=name).first()
    if data_set is None:
        data_set = DataSet(name=name, algorithm=algorithm, source=source, made_up=made_up)
        data_set.full_clean()
        data_set.save()
    for file in new:
        if file.packed:
            store_file(file)
        file.row.data_set = data_set
    StoredSession.objects.bulk_create(file.row for file in new)
    add_zones(algorithm, data_set.zones)
    if new:
        events.IMPORTED.record(actor, data_set, count=len(new), name=name)
        data_imported.send(StoredSession, algorithm=algorithm, days=sorted({file.row.delivery_day for file in new}))
    return Imported(data_set, len(new), len(files) - len(new))


def new_among(files: Iterable[CheckedFile], name: str, algorithm: str, made_up: bool) -> list[CheckedFile]:
    """Those that the data set lacks. Refuses any that cannot join it."""
    data_set = DataSet.objects.filter(name=name).first()
    if data_set and (data_set.algorithm, data_set.made_up) != (algorithm, made_up):
        kind = f"{'made-up' if data_set.made_up else 'real'} {data_set.get_algorithm_display().lower()}"
        raise RefusedError(f"{name} holds {kind} sessions. Choose another name for others.", field="name")
    stored = StoredSession.objects.filter(data_set__name=name)
    hashes = set(stored.values_list("sha256", flat=True))
    taken = dict.fromkeys(stored.values_list("delivery_day", flat=True), "a session already stored")
    new = []
    for file in files:
        day = file.row.delivery_day
        is_stream = ORDERS in file.row.totals["by_product"]
        if is_stream != (algorithm == Market.CONTINUOUS):
            what = (
                "an event stream. Import it for continuous trading" if is_stream else "an auction, not an event stream"
            )
            raise RefusedError(f"{file.name}: this is {what}.", field="sessions")
        if is_stream and not file.row.usage.count(ORDERS):
            raise RefusedError(f"{file.name}: the stream has no orders.", field="sessions")
        if file.row.sha256 in hashes:
            continue
        if day in taken and algorithm != Market.INTRADAY:  # a day has several intraday auctions
            cause = f"{day} is also the day of {taken[day]}, which differs"
            raise RefusedError(f"{file.name}: delivery_day: {cause}.", field="sessions")
        hashes.add(file.row.sha256)
        taken[day] = file.name
        new.append(file)
    return new


def store_file(file: CheckedFile) -> None:
    """Call it under the lock."""
    name = file.row.file_name
    if default_storage.exists(name):
        whole = default_storage.size(name) == len(file.packed)
        if whole or StoredSession.objects.filter(sha256=file.row.sha256).exists():
            return
        default_storage.delete(name)  # cut short by an import that broke off
    default_storage.save(name, ContentFile(file.packed))
