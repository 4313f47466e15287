"""Storing market sessions: all of them, or none."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from django.core.files.base import ContentFile

from accounts.models import Algorithm, User
from assessment.market_data import data_sets, stored_files
from assessment.market_data.comparing import CheckedFile, Comparison, compare, data_set_named
from assessment.market_data.models import DataSet, StoredSession
from assessment.market_data.uploads import reading
from core.audit import EventKind
from core.errors import RefusedError
from core.service import secretariat_or_server, service
from core.wording import in_words
from harness.kinds import Day
from rfc.zones import add_zones

IMPORTED = EventKind("data.imported", "Imported sessions into {name}: {count}.")


@dataclass(frozen=True)
class Imported:
    data_set: DataSet
    added: int
    already_there: int
    replaced: int
    repaired: int

    def __str__(self) -> str:
        counts = {"Replaced: {}.": self.replaced, "{} were already there.": self.already_there}
        counts["Stored files repaired: {}."] = self.repaired
        more = [sentence.format(count) for sentence, count in counts.items() if count]
        return " ".join([f"Sessions added to {self.data_set.name}: {self.added}.", *more])

    @property
    def pk(self) -> int:
        return self.data_set.pk

    def get_absolute_url(self) -> str:
        return self.data_set.get_absolute_url()


def pack(name: str, day: Day) -> CheckedFile:
    """For a day that is generated here. Users' files come in through `uploads`."""
    return CheckedFile.of(*reading.pack(name, day))


@service(secretariat_or_server)
def import_sessions(
    actor: User | None,
    *,
    sessions: Iterable[CheckedFile],
    name: str,
    algorithm: str = Algorithm.DAY_AHEAD,
    source: str = "",
    made_up: bool = False,
    future_days: bool = False,
    further_auctions: bool = False,
    replacing: Collection[int] = (),
    reason: str = "",
) -> Imported:
    """A stored session is replaced only if its id is in `replacing`, as the preview that the user saw gave it."""
    try:
        compared = compare(sessions, name, algorithm, made_up)
        new = [each for each in compared if not each.already_there]
        corrections = [each for each in new if each.replaces and not (each.in_doubt and further_auctions)]
        _check_answered(new, corrections, future_days, replacing)
    except RefusedError as error:
        raise RefusedError(f"{error} Nothing was stored.", field=error.field) from None
    data_set = data_set_named(name)
    if data_set is None:
        data_set = DataSet(name=name, algorithm=algorithm, source=source, made_up=made_up)
        data_set.full_clean()
        data_set.save()
    repaired = sum(store_file(each.file) for each in compared if each.file.packed)
    for each in new:
        each.file.row.data_set = data_set
    rows = StoredSession.objects.bulk_create(each.file.row for each in new)
    add_zones(algorithm, data_set.zones)
    if new:
        IMPORTED.record(actor, data_set, count=len(new), name=name)
        for each in corrections:
            data_sets.replace(actor, each.replaces[0], each.file.row, reason)
        data_sets.announce(data_set, StoredSession.objects.filter(pk__in=[row.pk for row in rows]))
    return Imported(data_set, len(new) - len(corrections), len(compared) - len(new), len(corrections), repaired)


def _check_answered(
    new: Sequence[Comparison], corrections: Sequence[Comparison], future_days: bool, replacing: Collection[int]
) -> None:
    for each in new:
        if each.yet_to_come and not future_days:
            cause = f"{in_words(each.file.row.delivery_day)} is yet to come. Correct the date, or say that it is meant"
            raise RefusedError(f"{each.file.name}: delivery_day: {cause}.", field="future_days")
    replaced = [old.pk for each in corrections for old in each.replaces]
    for each in corrections:
        old, *others = each.replaces
        if old.pk in replacing and not others and replaced.count(old.pk) == 1:
            continue
        clash = f"{each.file.name}: delivery_day: {old} is also the day of a session already stored, which differs."
        if each.in_doubt:
            cure = "Say if this is a further auction of that day. If it corrects one, withdraw that one first."
            raise RefusedError(f"{clash} {cure}", field="further_auctions")
        raise RefusedError(f"{clash} To replace it, upload the file and confirm its preview.", field="sessions")


def store_file(file: CheckedFile) -> bool:
    """Whether that repaired a stored session's file. Call it under the lock.

    A repair renews the totals too, since an upgrade cannot complete those of a session whose file is lost.
    """
    written = stored_files.store(file.row.file_name, ContentFile(file.packed))
    return written and StoredSession.objects.filter(sha256=file.row.sha256).update(totals=file.row.totals) > 0
