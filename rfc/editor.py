"""The guided form, for a new request, a draft and an amendment. Whatever goes wrong, what was typed comes back."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts import clock
from accounts.models import Algorithm
from core.errors import RefusedError
from core.service import locked
from core.web import once, unsent
from core.web.views import as_form_data, show_refusal, user_of
from rfc import display, timeline
from rfc.choices import State, Type
from rfc.forms.operations import OperationRows, offered, with_uploads
from rfc.forms.request import RequestForm
from rfc.models import Request, SuppliedTable
from rfc.rules.calendar import type_i_implement_by
from rfc.rules.content import Path, checklist, path_of
from rfc.rules.revisions import merge
from rfc.services import writing
from rfc.services.tables import TABLE_BYTES
from rfc.zones import nameable_zones

DISCARDED = "This draft has been discarded meanwhile. You can save what you typed as a new draft."
SUBMITTED = (
    "This request has been submitted meanwhile, so your changes are not saved yet. "
    "Save them as an amendment, or as a new draft."
)


@unsent.refills
def edit(request: HttpRequest, reference: str | None = None) -> HttpResponse:
    user, typed = user_of(request), unsent.typed(request)
    rfc = _find(request, reference) if typed is None else find_edited(request, reference)
    if not user.may_originate or (rfc and rfc.originator != user.party):
        raise PermissionDenied("Only the staff of a NEMO or TSO can write its requests.")
    editor = Editor(request, rfc, with_uploads(user, request.POST, request.FILES) if request.FILES else typed)
    if request.method == "POST":
        return editor.post()
    if typed is not None or rfc is None:
        return editor.page()
    if rfc.state != State.DRAFT and not writing.amend.allows(user, rfc):
        messages.warning(request, "The request cannot be amended in its present state.")
        return redirect(rfc)
    editor.load(rfc.content)
    return editor.page()


vars(edit)["upload_bytes"] = 2 * TABLE_BYTES  # a file that is merely too large is refused in the form, which comes back


@require_POST
def guidance(request: HttpRequest, reference: str | None = None) -> HttpResponse:
    """The checklist and the dates, for what is in the form now."""
    context = _guidance(RequestForm(request.POST), find_edited(request, reference), bool(request.POST.get("op")))
    return render(request, "rfc/_guidance.html", context)


def _find(request: HttpRequest, reference: str | None) -> Request | None:
    return get_object_or_404(Request.objects.visible_to(user_of(request)), reference=reference) if reference else None


def find_edited(request: HttpRequest, reference: str | None) -> Request | None:
    """The request that a posted form is of, even if a colleague has discarded it since."""
    own = Request.objects.filter(reference=reference, originator=user_of(request).party_id, discarded=True)
    return own.first() or _find(request, reference)


def _guidance(form: RequestForm, rfc: Request | None, has_operations: bool) -> dict[str, Any]:
    content: dict[str, Any] = form.content() | {"operations": has_operations}
    if not form.is_bound:
        content["type"] = form["type"].initial
    path = path_of(content)
    go_live, binding_date = (getattr(form, "cleaned_data", {}).get(name) for name in ("go_live", "binding_date"))
    earliest = timeline.earliest_go_live(content["algorithm"], path)
    issued_on = (rfc and rfc.issued_on) or clock.today()
    standard = path == Path.STANDARD
    return {
        "checklist": checklist(content, has_instruction=bool(rfc and rfc.has_instruction)),
        "path": path,
        "binding_date": binding_date,
        "earliest": earliest,
        "window": timeline.regular_window(content["algorithm"], go_live) if go_live and standard else None,
        "too_early": go_live and go_live < earliest and not (rfc and rfc.issued_at and go_live >= rfc.go_live),
        "too_late": go_live and content["type"] == Type.NON_NOTIFIABLE and go_live > type_i_implement_by(issued_on),
        "misses_binding_date": content["legal_basis"] and binding_date and go_live and go_live > binding_date,
    }


class Editor:
    def __init__(self, request: HttpRequest, rfc: Request | None, typed: QueryDict | None = None) -> None:
        self.request, self.user, self.rfc = request, user_of(request), rfc
        self.data = data = request.POST if typed is None else typed
        algorithm = data.get("algorithm") or (rfc and rfc.algorithm)
        self.algorithm = algorithm if algorithm in Algorithm.values else Algorithm.DAY_AHEAD
        # All algorithms' zones, because the algorithm is chosen on the same page.
        self.zones = nameable_zones(but=rfc)
        self.form = RequestForm(data or None)
        self.rows = OperationRows(data, self.zones, self.algorithm, SuppliedTable.objects.of(self.user))
        version = data.get("version", "")
        self.version = int(version) if version.isdecimal() and len(version) < 9 else 0
        self.key = once.key_of(data)
        self.sending = once.Sending(request)
        self.last_sent: dict[str, Any] | None = None  # what this same form saved, before Back or a reload
        self.clashes: list[tuple[str, str]] = []
        self.note_error = ""

    def load(self, content: dict[str, Any]) -> None:
        """Show this content, as an edit of the request's present version."""
        assert self.rfc
        self.form = RequestForm(as_form_data(content))
        if self.rows.is_valid():  # an unfinished step is only in the form
            self.rows = self.rows.showing(content["operations"])
        self.version, self.key = self.rfc.version, ""

    def typed(self) -> Request:
        """The request as the form has it now, as far as a preview needs it. It is never stored."""
        self.form.is_valid()
        given = getattr(self.form, "cleaned_data", {})
        for number, row in enumerate(self.rows.forms, 1):
            for name, errors in row.errors.items():
                place = f"{row[name].label}: " if name in row.fields else ""
                raise RefusedError(f"Step {number} is not finished. {place}{errors[0]}")
        typed = Request(
            pk=self.rfc.pk if self.rfc else None,
            algorithm=self.algorithm,
            markets=given.get("markets", []),
            type=given.get("type", ""),
            purposes=given.get("purposes", []),
            go_live=given.get("go_live"),
            operations=self.rows.operations(self.rfc.operations if self.rfc else ()),
        )
        if self.rfc and self.rfc.go_live == typed.go_live:
            typed.window = self.rfc.window
        return typed

    def post(self) -> HttpResponse:
        button, _, detail = self.request.POST.get("do", "save").partition(":")
        arranged = self.rows.arrange(button, detail)
        if not arranged and (self.rows.is_valid() or button in ("save", "copy")) & self.form.is_valid():
            try:
                return self._save(button)
            except (RefusedError, ValidationError) as error:
                self._explain(error)
        return self.page(refused=not arranged)

    def page(self, refused: bool = False) -> HttpResponse:
        return render(self.request, "rfc/edit.html", self.context(refused))

    def context(self, refused: bool) -> dict[str, Any]:
        context = {
            "rfc": self.rfc,
            "amending": self.rfc and self.rfc.state != State.DRAFT,
            "form": self.form,
            "rows": self.rows.forms,
            "groups": offered(self.user),
            "zones": self.zones,
            "version": self.version,
            "form_key": self.key,
            "note": self.data.get("note", ""),
            "note_error": self.note_error,
            "clashes": self.clashes,
            "refused": refused,
        }
        return context | _guidance(self.form, self.rfc, bool(self.rows.forms))

    def _content(self) -> dict[str, Any]:
        """While a step is unfinished, no saved step is dropped: it may be the one that is being corrected."""
        saved = self.rfc.operations if self.rfc else []
        finished = self.rows.operations(saved)
        whole = self.rows.is_valid() or all(each in finished for each in saved)
        return self.form.content() | {"operations": finished if whole else saved}

    def _store(self, button: str) -> bool:
        """Saves the draft or the amendment. False if the same form has submitted or amended the request already."""
        before = self.sending.just_before()
        if last := self.sending.last() or (before if before and before["content"] == self._content() else None):
            self.rfc, self.last_sent = Request.objects.get(pk=last["request"]), last["content"]
        if button == "copy" and not self.sending.repeats():
            self.rfc = None
        content = typed = self._content()
        if self.rfc and self.rfc.discarded:
            raise RefusedError(DISCARDED)
        if self.rfc and self.rfc.state != State.DRAFT:
            if typed == self.last_sent:
                return False
            if button != "amend":
                raise RefusedError(SUBMITTED)
        if self.rfc and self.last_sent:
            content, clashes = merge(self.last_sent, typed, self.rfc.content)
            if clashes:
                raise writing.EditClashError(clashes)
            self.version = self.rfc.version

        if self.rfc is None:
            self.rfc = writing.create_draft(self.user, content=content)
        elif button == "amend":
            note = self.data.get("note", "").replace("\0", "").strip()
            writing.amend(self.user, self.rfc, content=content, version=self.version, note=note)
        else:
            writing.save_draft(self.user, self.rfc, content=content, version=self.version)
        self.sending.record(request=self.rfc.pk, content=typed)
        return True

    def _save(self, button: str) -> HttpResponse:
        # Stored first and on its own, so that the draft stays even if it cannot be submitted.
        with locked():
            stored = self._store(button)
        assert self.rfc
        if not stored:
            messages.info(self.request, once.SENT_ALREADY)
            return redirect(self.rfc)
        if self.rfc.state != State.DRAFT:
            messages.success(self.request, "The amendment is saved as a new revision.")
            return redirect(self.rfc)
        if not self.rows.is_valid():
            self.load(self.rfc.content)
            raise RefusedError(
                "The draft is saved, but not all of the change to the market. Finish or remove the marked step. "
                "Until then, the steps that were saved before stay as they were."
            )
        if button in ("submit", "early"):
            typed = self._content()
            self.load(self.rfc.content)
            with locked():
                writing.submit(self.user, self.rfc, early=button == "early")
                self.sending.record(request=self.rfc.pk, content=typed)
            messages.success(self.request, "The request is submitted.")
        else:
            messages.success(self.request, "The draft is saved. Only your own party can see it.")
        return redirect("request-action", self.rfc.reference, "attach") if button == "attach" else redirect(self.rfc)

    def _explain(self, error: RefusedError | ValidationError) -> None:
        if self.rfc:
            self.rfc.refresh_from_db()
        if self.rfc and isinstance(error, writing.EditClashError):
            theirs = self.rfc.content
            self.clashes = [(display.label(name), display.worded(name, theirs[name])) for name in error.fields]
            base = self.last_sent or self.rfc.revisions.get(version=self.version).content
            self.load(merge(base, self._content(), theirs)[0])
        elif self.rfc and self.last_sent and self.key:
            self.load(merge(self.last_sent, self._content(), self.rfc.content)[0])
        if isinstance(error, RefusedError) and error.field == "note":  # it stands by the button, outside the form
            self.note_error = str(error)
        else:
            show_refusal(self.form, error)
        for item in error.items if isinstance(error, writing.IncompleteError) else ():
            if item.field in self.form.fields:
                self.form.add_error(item.field, f"Needed under Art. {item.article}.")
