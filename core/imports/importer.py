"""One kind of workbook: its services, and the actions that are made of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import msgspec
from django.db.models import QuerySet

from accounts import clock
from accounts.models import Scope, User
from core.action import Action, Place
from core.audit import EventKind
from core.errors import RefusedError
from core.imports import forms
from core.imports.cells import Workbook
from core.imports.preview import Preview
from core.models import KEPT_FOR, Import
from core.service import Service, locked, secretariat, secretariat_or_server, service
from coupling.errors import InputError

Plan = TypeVar("Plan")

RECEIVED = EventKind("import.received", "Uploaded {name}.")
CHECKED_AGAIN = EventKind("import.checked_again", "Had it read with other settings.")
CONFIRMED = EventKind("import.confirmed", "Confirmed the import. {outcome}")
DISCARDED = EventKind("import.discarded", "Discarded the file.")
EXPIRED = EventKind("import.expired", "Discarded the file, which nobody had confirmed for {days:# day}.")


def _is_open(actor: User | None, held: Import) -> None:
    if held.stage != Import.Stage.OPEN:
        raise RefusedError(f"This import is already {held.stage}.")


@service(secretariat, _is_open)
def check_again(actor: User, held: Import, **settings: Any) -> None:
    held.settings = settings
    held.save(update_fields=["settings"])
    CHECKED_AGAIN.record(actor, held)


@service(secretariat, _is_open)
def discard(actor: User, held: Import) -> None:
    _close(held, Import.Stage.DISCARDED)
    DISCARDED.record(actor, held)


def _close(held: Import, stage: str) -> None:
    held.stage, held.content = stage, b""
    held.save()


def clear_up() -> None:
    with locked():
        for held in Import.objects.filter(stage=Import.Stage.OPEN, created_at__lt=clock.now() - KEPT_FOR):
            _close(held, Import.Stage.DISCARDED)
            EXPIRED.record(None, held, days=KEPT_FOR.days)


@dataclass(frozen=True)
class Importer(Generic[Plan]):
    """List its `upload` among an app's general actions, its `place` among the places, and the routes of `views`."""

    kind: str
    title: str
    explanation: str
    # Compares the file with what is stored, and writes nothing. It runs for each look at the preview, and again under
    # the lock. The workbook's faults and notes are added to the preview, and so is an InputError that it raises.
    examine: Callable[[Workbook], tuple[Preview, Plan]]
    store: Callable[[User | None, Plan], None]  # under the lock. The actor is None on the server's command line
    home: str  # the route of the page that shows what was stored
    scope: Scope = Scope.WORK
    upload_form: type[forms.UploadForm] = forms.UploadForm
    settings_form: type[forms.SettingsForm] = forms.SettingsForm
    upload_template: str = "imports/upload.html"
    template: str = "imports/preview.html"

    def preview(self, held: Import) -> Preview:
        if held.stage != Import.Stage.OPEN:
            return msgspec.convert(held.findings, Preview)
        return self._examined(held)[0]

    def _examined(self, held: Import) -> tuple[Preview, Plan | None]:
        workbook, preview, plan = Workbook(held), Preview(), None
        try:
            preview, plan = self.examine(workbook)
        except InputError as error:
            workbook.faults.add(error)
        notes = [f"{held.name}: {note}." for note in dict.fromkeys(workbook.notes)]
        if faults := [*workbook.faults.lines, *preview.faults]:
            return Preview(faults=faults, notes=notes, mappings=preview.mappings), None
        return msgspec.structs.replace(preview, notes=[*preview.notes, *notes]), plan

    def visible_to(self, user: User) -> QuerySet[Import]:
        return Import.objects.filter(kind=self.kind) if user.is_secretariat else Import.objects.none()

    @cached_property
    def receive(self) -> Service[..., Import]:
        @service(secretariat_or_server)
        def receive(actor: User | None, *, name: str, content: bytes, **settings: Any) -> Import:
            held = Import.objects.create(
                kind=self.kind, name=name, content=content, settings=settings, created_by=actor
            )
            RECEIVED.record(actor, held, name=name)
            return held

        return receive

    @cached_property
    def confirm(self) -> Service[..., str]:
        @service(secretariat_or_server, _is_open)
        def confirm(actor: User | None, held: Import, *, preview_code: str, agreed: bool = False) -> str:
            preview, plan = self._examined(held)
            if plan is None:
                raise RefusedError("The file has faults, so nothing can be stored.")
            if preview_code != preview.code:
                raise RefusedError("The preview has changed since you saw it. Look at it again.")
            if preview.needs_agreement and not agreed:
                raise RefusedError("Agree to the preview's queries and differences, or mend the file.", field="agreed")
            self.store(actor, plan)
            held.findings, outcome = msgspec.to_builtins(preview), " ".join(map(str, preview.counts))
            _close(held, Import.Stage.STORED)
            CONFIRMED.record(actor, held, outcome=outcome)
            return outcome

        return confirm

    @cached_property
    def upload(self) -> Action:
        return Action(
            f"import-{self.kind}",
            self.title,
            self.receive,
            self.upload_form,
            f"{self.explanation} You will see a preview, and nothing is stored until you confirm it.",
            "The file has arrived.",
            template=self.upload_template,
            scope=self.scope,
        )

    @cached_property
    def place(self) -> Place:
        whole, again = "All that the preview shows is stored, or none of it.", "The same file is read again."
        actions = [
            Action("confirm", "Confirm the import", self.confirm, forms.ConfirmForm, whole, "{}", scope=self.scope),
            Action("check-again", "Check again", check_again, self.settings_form, again, again, scope=self.scope),
            Action("discard", "Discard the file", discard, done="The file is discarded.", scope=self.scope),
        ]
        return Place(f"{self.kind}-import", f"{self.kind}-imports", actions, self.visible_to)
