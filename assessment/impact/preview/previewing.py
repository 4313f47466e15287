"""A request's operations, previewed on the totals of one stored session. Any signed-in person may ask."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import msgspec
from django.utils.text import capfirst

from assessment.impact import fit, on_demand
from assessment.impact.models import LargePreview
from assessment.impact.preview import computing
from assessment.impact.starting import seed_of
from assessment.jobs import confined, work
from assessment.jobs.sidecar import Sidecar
from assessment.market_data.models import DataSet, StoredSession
from core.errors import RefusedError
from core.wording import in_words
from coupling import limits
from coupling.changes.preview import Preview
from coupling.changes.supplied import table_store
from coupling.errors import InputError
from harness import confinement
from harness.kinds import STREAMS
from harness.rules.baseline import operations_on
from rfc.models import Request, SuppliedTable

# The limits of a preview on the web server. One that needs more goes to a worker.
SECONDS = 20
MEMORY = 448 * 2**20
WAIT_SECONDS = 8
WORKER_SECONDS = 120


@dataclass(frozen=True)
class Previewed:
    session: StoredSession
    accepted: int  # the operations of accepted changes that come first
    preview: Preview | None  # None while a worker has it


def preview_of(rfc: Request, data_set: DataSet | None = None, day: date | None = None) -> Previewed:
    """The request need not be stored. By default it is previewed on the last day of the data set that counts."""
    if not rfc.operations:
        raise RefusedError("The request has no change to the market yet, so there is nothing to preview.")
    session = _session(rfc, data_set or fit.default_data(rfc.touched[0]), day)
    accepted = fit.baseline_of(rfc, session.data_set.algorithm)
    if found := fit.too_large(session.data_set, [rfc], accepted):
        raise RefusedError(" ".join(found))
    baseline = operations_on(session.delivery_day, accepted)
    counts = session.totals["by_product"] if session.data_set.kind is STREAMS else None
    inputs = computing.Inputs(baseline, tuple(rfc.change.operations), seed_of(session.data_set), counts)
    if row := on_demand.find(LargePreview, session, inputs):
        preview = msgspec.convert(row.answer, Preview | None)
    elif not (preview := _at_once(inputs, session)):
        on_demand.order(LargePreview, session, inputs)
    return Previewed(session, len(baseline), preview)


def _session(rfc: Request, data_set: DataSet | None, day: date | None) -> StoredSession:
    if data_set is None:
        raise RefusedError("There is no real market data to preview it on. The secretariat imports it.")
    if data_set.algorithm not in rfc.touched:
        raise RefusedError(f"{data_set} is for another algorithm.", field="data_set")
    sessions = data_set.sessions.filter(delivery_day__lte=day or date.max)
    if rfc.implemented_on:  # later days contain the change
        sessions = sessions.filter(delivery_day__lt=rfc.implemented_on)
    if not (session := sessions.last()):
        until = " from before the change went live" if rfc.implemented_on else ""
        raise RefusedError(
            f"{data_set} has no session{until}{f' on or before {in_words(day)}' if day else ''}.", field="day"
        )
    return session


_previewer = Sidecar("Other previews are being worked out.", WAIT_SECONDS)


def beside_the_server(function: Callable[..., confinement.Value], *args: object) -> confinement.Value | None:
    """None if it exceeds the web server's limits."""
    try:
        return _previewer.call(computing.within, MEMORY, function, *args, seconds=SECONDS, memory=MEMORY)
    except (confinement.OutOfTimeError, confinement.OutOfMemoryError, ChildProcessError):
        return None


def _at_once(inputs: computing.Inputs, stored: StoredSession) -> Preview | None:
    """A change can multiply a session a thousandfold. A large table would pass through the web server's memory."""
    if (named := table_store.digests((*inputs.baseline, *inputs.change))) and _any_large(named):
        return None
    try:
        return beside_the_server(computing.compute, inputs, stored.content(), stored.file_name)
    except InputError as error:
        raise RefusedError(f"{capfirst(str(error))}.") from None


def _any_large(tables: list[str]) -> bool:
    return SuppliedTable.objects.filter(digest__in=tables, size__gt=limits.FILE_BYTES).exists()


def _on_a_worker(row: LargePreview) -> dict[str, Any]:
    arguments = (msgspec.convert(row.given, computing.Inputs), row.session.content(), row.session.file_name)
    return {"answer": msgspec.to_builtins(confined.call(computing.compute, *arguments, seconds=WORKER_SECONDS))}


PREVIEWING = work.Work(LargePreview, _on_a_worker, work.drop)


def clear_up() -> None:
    on_demand.expired(LargePreview).delete()
