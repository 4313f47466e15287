"""The stages of an upload: received, checked by a worker, perhaps checked again, and then confirmed or discarded."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import msgspec
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q, QuerySet

from accounts import clock
from accounts.models import User
from assessment.jobs import work
from assessment.jobs.models import Job
from assessment.market_data import daily_figures, importing
from assessment.market_data.comparing import CheckedFile
from assessment.market_data.models import KEPT_FOR, DataSet, HeldFile, Upload
from assessment.market_data.uploads import held_files, previewing
from assessment.market_data.uploads.figure_tables import MODELS
from assessment.market_data.uploads.preview import Preview
from core import notices
from core.audit import EventKind
from core.errors import RefusedError
from core.service import locked, secretariat, secretariat_or_server, service
from core.wording import counted
from coupling.files.archives import Source

Stage = Upload.Stage

RECEIVED = EventKind("upload.received", "Uploaded {title}.")
RECHECKED = EventKind("upload.checked_again", "Had the files checked again.")
CONFIRMED = EventKind("upload.confirmed", "Confirmed the import. {outcome}")
DISCARDED = EventKind("upload.discarded", "Discarded the files.")
EXPIRED = EventKind("upload.expired", "Discarded the files, which nobody had confirmed for {days:# day}.")


class SupersededError(Exception):
    """The upload was discarded, or given to another worker, while this one was reading."""


@dataclass(frozen=True)
class Stored:
    upload: Upload
    data_set: DataSet | None
    outcome: str

    def __str__(self) -> str:
        return self.outcome

    @property
    def pk(self) -> int | None:
        return self.data_set.pk if self.data_set else None

    def get_absolute_url(self) -> str:
        return (self.data_set or self.upload).get_absolute_url()


def title_of(names: Sequence[str]) -> str:
    return names[0] + (f" and {counted(len(names) - 1, 'other file')}" if names[1:] else "")


@service(secretariat)
def start_upload(actor: User, *, files: Sequence[HeldFile], **details: Any) -> Upload:
    upload = Upload.objects.create(title=title_of([file.sent_as for file in files]), created_by=actor, **details)
    for file in files:
        file.upload = upload
    HeldFile.objects.bulk_create(files)
    RECEIVED.record(actor, upload, title=upload.title)
    work.queue([upload])
    return upload


def check(upload: Upload, sources: Sequence[Source], report: Callable[[str, int, int], None] | None = None) -> None:
    """Read the files, keep their sessions, and record the preview."""

    def progress(step: str, done: int, total: int) -> None:
        if not _this_check(upload).update(step=step, done=done, total=total):
            raise SupersededError
        if report:
            report(step, done, total)

    with suppress(SupersededError):
        _conclude(upload, *previewing.examine(upload, sources, partial(held_files.keep, upload), progress))


def _this_check(upload: Upload) -> QuerySet[Upload]:
    return Upload.objects.filter(pk=upload.pk, stage=Stage.CHECKING, round=upload.round, attempts=upload.attempts)


def _conclude(upload: Upload, preview: Preview, figures: previewing.FigureRows) -> None:
    stage = Stage.FAULTY if preview.faults else Stage.READY
    found = {"findings": msgspec.to_builtins(preview), "figures": msgspec.to_builtins(figures)}
    with locked():
        if _this_check(upload).update(stage=stage, **found) and upload.created_by_id:
            text = f"{upload}: {'the files have faults' if preview.faults else 'the preview is ready'}."
            notices.notify(Q(pk=upload.created_by_id), text, upload.get_absolute_url())


def _work(upload: Upload) -> dict[str, Any]:
    with held_files.sources_of(upload) as sources:
        check(upload, sources)
    return {}


def _give_up(upload: Upload, cause: str) -> None:
    with locked():
        _conclude(upload, Preview(faults=[f"The files could not be checked: {cause}."]), {})
        Upload.objects.filter(pk=upload.pk, round=upload.round).update(state=Job.State.DROPPED)


CHECKING = work.Work(Upload, _work, _give_up)


def _is_open(actor: User | None, upload: Upload) -> None:
    if upload.stage not in Upload.OPEN:
        raise RefusedError(f"This import is already {upload.stage}.")


def _is_checked(actor: User | None, upload: Upload) -> None:
    if upload.stage == Stage.CHECKING:
        raise RefusedError("The files are still being checked.")


def _has_no_fault(actor: User | None, upload: Upload) -> None:
    if upload.stage == Stage.FAULTY:
        raise RefusedError("The files have faults, so nothing can be stored.")


def _was_uploaded(actor: User, upload: Upload) -> None:
    if upload.created_by_id is None:
        raise RefusedError("These files were read by a command on the server. Run it again.")


@service(secretariat, _is_open, _is_checked, _was_uploaded)
def check_again(actor: User, upload: Upload, **details: Any) -> None:
    afresh = {"stage": Stage.CHECKING, "round": upload.round + 1, "findings": {}, "figures": {}, "step": "", "done": 0}
    work.reopen(Upload.objects.filter(pk=upload.pk), **details, **afresh)
    RECHECKED.record(actor, upload, **details)


@service(secretariat_or_server, _is_open, _is_checked, _has_no_fault)
def confirm(
    actor: User | None, upload: Upload, *, preview_code: str, replace: bool = False, reason: str = "", **answers: Any
) -> Stored:
    """`answers` are to the queries that `import_sessions` raises."""
    preview, data_set, outcomes = upload.preview, None, []
    if preview_code != upload.preview_code:
        raise RefusedError("The preview has changed since you saw it. Look at it again.")
    if preview.needs_agreement and not replace:
        raise RefusedError("Stored data would be replaced. Agree to that, or discard the files.", field="replace")
    files = [CheckedFile.of(session) for session in preview.sessions]
    if not all(default_storage.exists(file.row.file_name) for file in files):
        raise RefusedError("A file that was checked is no longer in storage. Have the files checked again.")
    shared: dict[str, Any] = {"algorithm": upload.algorithm, "made_up": upload.made_up, "reason": reason}
    if preview.sessions:
        replacing = {pk for session in preview.sessions for pk in session.replaces if replace}
        imported = importing.import_sessions(
            actor, sessions=files, name=preview.data_set, source=upload.source, replacing=replacing, **shared, **answers
        )
        data_set, outcomes = imported.data_set, [str(imported)]
    waiting = Upload.objects.values_list("figures", flat=True).get(pk=upload.pk)
    for figures in preview.figures:
        rows = [row | {"day": date.fromisoformat(row["day"])} for row in waiting[figures.kind]]
        stored = daily_figures.store_figures(
            actor, model=MODELS[figures.kind], rows=rows, replacing=figures.fingerprint, subject=upload, **shared
        )
        outcomes.append(f"{figures.noun.capitalize()}: {stored}.")
    _close(upload, Stage.STORED)
    CONFIRMED.record(actor, upload, outcome=" ".join(outcomes))
    return Stored(upload, data_set, " ".join(outcomes))


@service(secretariat_or_server, _is_open)
def discard(actor: User | None, upload: Upload) -> None:
    _close(upload, Stage.DISCARDED)
    DISCARDED.record(actor, upload)


def _close(upload: Upload, stage: str) -> None:
    findings = upload.findings if stage == Stage.STORED else {}
    state = Job.State.DONE if stage == Stage.STORED else Job.State.DROPPED
    Upload.objects.filter(pk=upload.pk).update(stage=stage, state=state, findings=findings, figures={})
    transaction.on_commit(lambda: held_files.release(upload.held.all()), robust=True)  # else the sweep does


def clear_up() -> None:
    forgotten = Upload.objects.open().filter(touched_at__lt=clock.now() - KEPT_FOR).defer("figures")
    if forgotten.exists():
        with locked():
            for upload in forgotten:
                _close(upload, Stage.DISCARDED)
                EXPIRED.record(None, upload, days=KEPT_FOR.days)
    held_files.sweep()
