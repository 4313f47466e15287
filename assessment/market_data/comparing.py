"""Comparing an import's sessions with their data set: each is new, already there, or a correction."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from accounts import clock
from accounts.models import Market
from assessment.market_data.intraday_auctions import Auction, is_yet_to_come
from assessment.market_data.models import DataSet, StoredSession
from assessment.market_data.uploads.preview import SessionPreview
from core.errors import RefusedError
from harness.rules.functionalities import ORDERS


@dataclass(frozen=True)
class CheckedFile:
    """A session or stream that is ready to be stored."""

    name: str
    row: StoredSession
    packed: bytes  # empty if it is in storage already

    @classmethod
    def of(cls, session: SessionPreview, packed: bytes = b"") -> "CheckedFile":
        row = StoredSession(
            sha256=session.sha256,
            delivery_day=session.day,
            auction=session.auction,
            first_minute=session.first_minute,
            mtu_minutes=session.mtu_minutes,
            zones=session.zones,
            totals=session.totals,
        )
        return cls(session.file, row, packed)


@dataclass(frozen=True)
class Comparison:
    file: CheckedFile
    already_there: bool = False
    replaces: list[StoredSession] = field(default_factory=list)  # several only where it is in doubt
    in_doubt: bool = False  # it could be a further auction of their day instead

    @property
    def yet_to_come(self) -> bool:
        return not self.already_there and is_yet_to_come(self.file.row.delivery_day, clock.today())


def data_set_named(name: str) -> DataSet | None:
    return DataSet.objects.in_use().filter(name=name).first()


def compare(files: Iterable[CheckedFile], name: str, algorithm: str, made_up: bool) -> list[Comparison]:
    """Refuses any that cannot join the data set."""
    data_set = data_set_named(name)
    if data_set and (data_set.algorithm, data_set.made_up) != (algorithm, made_up):
        kind = f"{'made-up' if data_set.made_up else 'real'} {data_set.get_algorithm_display().lower()}"
        raise RefusedError(f"{name} holds {kind} sessions. Choose another name for others.", field="name")
    files, stored = list(files), list(data_set.sessions.defer("totals")) if data_set else []
    hashes, sent = {row.sha256 for row in stored}, {file.row.sha256 for file in files}
    of_day = defaultdict(list)
    for row in stored:
        of_day[row.delivery_day].append(row)
    compared, taken = [], dict[object, CheckedFile]()
    for file in files:
        _check_kind(file, algorithm)
        row, day = file.row, file.row.delivery_day
        if algorithm != Market.INTRADAY:
            row.auction = ""
        is_known = algorithm != Market.INTRADAY or row.auction
        if row.sha256 in hashes:
            compared.append(Comparison(file, already_there=True))
        else:
            compared.append(_compare_with(file, of_day[day], sent, algorithm))
        hashes.add(row.sha256)
        first = taken.setdefault((day, row.auction), file) if is_known else file
        if first.row.sha256 != row.sha256:
            cause = f"{day} is also the day of {first.name}, which differs"
            raise RefusedError(f"{file.name}: delivery_day: {cause}.", field="sessions")
    return compared


def _compare_with(file: CheckedFile, of_its_day: list[StoredSession], sent: set[str], algorithm: str) -> Comparison:
    if algorithm != Market.INTRADAY:
        return Comparison(file, replaces=of_its_day)
    auction = _auction_of(file.row)
    if same := [row for row in of_its_day if auction.is_surely(_auction_of(row))]:
        return Comparison(file, replaces=same)
    # One that is sent again, unchanged, is not the one being corrected.
    alike = [row for row in of_its_day if auction.may_be(_auction_of(row)) and row.sha256 not in sent]
    return Comparison(file, replaces=alike, in_doubt=bool(alike))


def _auction_of(row: StoredSession) -> Auction:
    return Auction(row.auction, row.first_minute)


def _check_kind(file: CheckedFile, algorithm: str) -> None:
    is_stream = ORDERS in file.row.totals["by_product"]
    if is_stream != (algorithm == Market.CONTINUOUS):
        what = "an event stream. Import it for continuous trading" if is_stream else "an auction, not an event stream"
        raise RefusedError(f"{file.name}: this is {what}.", field="sessions")
    if is_stream and not file.row.usage.count(ORDERS):
        raise RefusedError(f"{file.name}: the stream has no orders.", field="sessions")
