"""Clearing one stored session with a full search, so that the secretariat and regulators can look inside it."""

import gzip
import hashlib
from typing import Any

from django.core.files.base import ContentFile

from accounts.models import User
from assessment.jobs import confined, work
from assessment.jobs.models import Job
from assessment.market_data import stored_files
from assessment.market_data.models import Clearing, StoredSession
from core.audit import EventKind
from core.errors import ForbiddenError, RefusedError
from core.service import service
from coupling.continuous.day_figures import day_figures
from harness import runs
from harness.kinds import AUCTIONS, STREAMS
from harness.recipe import Setup

SEARCH_SECONDS = 60
FIRST_SOLUTION_SECONDS = 1_800

ORDERED = EventKind("session.clearing_ordered", "Had the session of {day:day} cleared.")


def _oversees(actor: User, session: StoredSession) -> None:
    if not actor.oversees:
        raise ForbiddenError("Order books are for the secretariat and regulators only.")


def _version(session: StoredSession) -> str:
    return Setup.bundled(session.data_set.kind.engine).version


def _not_yet_cleared(actor: User, session: StoredSession) -> None:
    present = session.clearings.filter(engine_version=_version(session))
    latest = present.exclude(state=Job.State.DROPPED).last()
    if latest and not (latest.file_name and stored_files.fault_of(latest.file_name)):
        raise RefusedError("The present engine has cleared this session, or is clearing it.")


@service(_oversees, _not_yet_cleared)
def clear_session(actor: User, session: StoredSession) -> None:
    work.queue([session.clearings.create(engine_version=_version(session))])
    ORDERED.record(actor, session, day=session.delivery_day)


def _solve(session: StoredSession) -> dict[str, Any]:
    arguments = (session.content(), session.file_name, SEARCH_SECONDS, FIRST_SOLUTION_SECONDS)
    content, failure = confined.call(runs.result_file, *arguments, seconds=FIRST_SOLUTION_SECONDS)
    if failure:
        return {"failure": failure}
    name = f"results/{hashlib.sha256(content).hexdigest()}.json.gz"
    stored_files.store(name, ContentFile(gzip.compress(content)))
    return {"file_name": name, "engine_version": _version(session)}


def _replay(stream: StoredSession) -> dict[str, Any]:
    figures = confined.call(day_figures, stream.content(), stream.file_name, seconds=FIRST_SOLUTION_SECONDS)
    return figures | {"engine_version": _version(stream)}


def _clear(row: Clearing) -> dict[str, Any]:
    clear = {AUCTIONS: _solve, STREAMS: _replay}[row.session.data_set.kind]
    return clear(row.session)


CLEARING = work.Work(Clearing, _clear, work.drop)
