"""Made-up event streams, and the publication of the volumes and prices that streams give (Art. 20(6))."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from accounts.models import Market, User
from assessment.jobs import work
from assessment.jobs.models import Job
from assessment.market_data import data_sets, importing
from assessment.market_data.comparing import CheckedFile
from assessment.market_data.models import Clearing, DataSet, StoredSession
from core.audit import EventKind
from core.errors import RefusedError
from core.service import secretariat, secretariat_or_server, service
from coupling.continuous import StreamRecipe, generate_stream
from coupling.continuous.generator import THIRTY_ZONES
from coupling.continuous.replaying import VERSION
from coupling.generator.geography import ITALY, REGIONS

SOURCE = "Changegate's generator"
MAPS = {"italy": ITALY, "nordic": REGIONS["Nordic"], "core": REGIONS["Core"], "europe": THIRTY_ZONES}

PRICES_PUBLISHED = EventKind("data.prices_published", "Published the volumes and prices of {name}.")
PRICES_WITHDRAWN = EventKind("data.prices_withdrawn", "Took the volumes and prices of {name} off the public pages.")


def generated(first_day: date, days: int, recipe: StreamRecipe, seed: int) -> Iterator[CheckedFile]:
    for day in (first_day + timedelta(number) for number in range(days)):
        yield importing.pack(f"the stream for {day}", generate_stream(day, seed, recipe))


@service(secretariat_or_server)
def store_generated(
    actor: User | None, *, streams: list[CheckedFile], name: str, future_days: bool = False
) -> importing.Imported:
    details: dict[str, Any] = {"algorithm": Market.CONTINUOUS, "source": SOURCE, "made_up": True}
    return importing.import_sessions(actor, sessions=streams, name=name, future_days=future_days, **details)


def _publishable(actor: User, data_set: DataSet) -> None:
    if not data_set.continuous or data_set.published:
        raise RefusedError("Only event streams have volumes and prices to publish, and only once.")


@service(secretariat, data_sets.in_use, _publishable)
def publish_prices(actor: User, data_set: DataSet) -> None:
    data_set.published = True
    data_set.save()
    PRICES_PUBLISHED.record(actor, data_set, name=data_set.name)
    _replay_new_days()


def _published(actor: User, data_set: DataSet) -> None:
    if not data_set.published:
        raise RefusedError("Its volumes and prices are not public.")


@service(secretariat, _published)
def withdraw_prices(actor: User, data_set: DataSet) -> None:
    data_set.published = False
    data_set.save()
    PRICES_WITHDRAWN.record(actor, data_set, name=data_set.name)


def publish_new_days(sender: type, algorithm: str, **_: Any) -> None:
    """After an import, since the figures are due by noon of the next day."""
    if sender is StoredSession and algorithm == Market.CONTINUOUS:
        _replay_new_days()


def _replay_new_days() -> None:
    taken = Clearing.objects.exclude(state=Job.State.DROPPED).values("session")
    rest = StoredSession.in_use.filter(data_set__published=True).exclude(pk__in=taken)
    work.queue(Clearing.objects.bulk_create(Clearing(session=stored, engine_version=VERSION) for stored in rest))
