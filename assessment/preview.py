"""A request's operations, previewed on the totals of one stored session. Any signed-in person may ask."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from accounts.errors import RefusedError
from assessment import fit
from assessment.harness import confinement
from assessment.models import DataSet, StoredSession
from assessment.rules.baseline import operations_on
from assessment.services import confined
from assessment.services.starting import seed_of
from coupling.changes.preview import Preview, preview_file, preview_stream
from coupling.changes.specification import Operation
from coupling.errors import InputError
from rfc.models import Request

SECONDS = 20
MEMORY = 2 * 2**30
WAIT_SECONDS = 8
TOO_LARGE = "The change makes the session too large to preview. An assessment or a trial run has wider limits."


@dataclass(frozen=True)
class Previewed:
    session: StoredSession
    accepted: int  # the operations of accepted changes that come first
    preview: Preview


def preview_of(rfc: Request, data_set: DataSet | None = None, day: date | None = None) -> Previewed:
    """The request need not be stored. By default it is previewed on the newest session that there is."""
    if not rfc.operations:
        raise RefusedError("The request has no change to the market yet, so there is nothing to preview.")
    session = _session(rfc, data_set or fit.newest_data(rfc.touched[0]), day)
    baseline = operations_on(session.delivery_day, fit.baseline_of(rfc, session.data_set.algorithm))
    return Previewed(session, len(baseline), _previewer.work_out(session, baseline, rfc.change.operations))


def _session(rfc: Request, data_set: DataSet | None, day: date | None) -> StoredSession:
    if data_set is None:
        raise RefusedError("There is no market data to preview it on. The secretariat imports it.")
    if data_set.algorithm not in rfc.touched:
        raise RefusedError(f"{data_set} is for another algorithm.", field="data_set")
    sessions = data_set.sessions.filter(delivery_day__lte=day or date.max)
    if rfc.implemented_on:  # later days contain the change
        sessions = sessions.filter(delivery_day__lt=rfc.implemented_on)
    if not (session := sessions.last()):
        until = " from before the change went live" if rfc.implemented_on else ""
        raise RefusedError(f"{data_set} has no session{until}{f' on or before {day}' if day else ''}.", field="day")
    return session


class _Previewer:
    """A change can multiply a session a thousandfold. So a web server has one process for previews, within limits."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._chamber: confinement.Chamber | None = None

    def work_out(self, stored: StoredSession, baseline: Sequence[Operation], change: Sequence[Operation]) -> Preview:
        arguments = (confined.content_of(stored), stored.file_name, baseline, change, seed_of(stored.data_set))
        function = partial(preview_stream, stored.usage.by_product) if stored.data_set.continuous else preview_file
        if not self._turn.acquire(timeout=WAIT_SECONDS):
            raise RefusedError("Other previews are being worked out. Try again in a moment.")
        try:
            if not (self._chamber and self._chamber.alive):
                self._chamber = confinement.Chamber()
            return self._chamber.call(function, *arguments, seconds=SECONDS, memory=MEMORY, wanted=lambda: True)
        except (confinement.OutOfTimeError, confinement.OutOfMemoryError):
            raise RefusedError(TOO_LARGE) from None
        except InputError as error:
            raise RefusedError(f"The session cannot be brought up to the accepted changes: {error}.") from None
        finally:
            self._turn.release()


_previewer = _Previewer()
