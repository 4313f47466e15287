"""The guided form, for a new request, a draft and an amendment. Whatever goes wrong, what was typed comes back."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts import clock
from accounts.errors import RefusedError
from accounts.models import Algorithm
from accounts.web import as_form_data, show_refusal, user_of
from rfc import display, timeline
from rfc.choices import State, Type
from rfc.forms.operations import GROUPS, OperationRows
from rfc.forms.request import RequestForm
from rfc.models import Request
from rfc.rules import content as content_rules
from rfc.rules.calendar import type_i_implement_by
from rfc.rules.revisions import merge
from rfc.services import writing
from rfc.zones import nameable_zones


def edit(request: HttpRequest, reference: str | None = None) -> HttpResponse:
    user, rfc = user_of(request), _find(request, reference)
    if not user.may_originate or (rfc and rfc.originator != user.party):
        raise PermissionDenied("Only the staff of a NEMO or TSO can write its requests.")
    editor = Editor(request, rfc)
    if request.method == "POST":
        return editor.post()
    if rfc and rfc.state != State.DRAFT and not writing.amend.allows(user, rfc):
        messages.warning(request, "The request cannot be amended in its present state.")
        return redirect(rfc)
    if rfc:
        editor.load(rfc.content)
    return editor.page()


@require_POST
def guidance(request: HttpRequest, reference: str | None = None) -> HttpResponse:
    """The checklist and the dates, for what is in the form now."""
    context = _guidance(RequestForm(request.POST), _find(request, reference), bool(request.POST.get("op")))
    return render(request, "rfc/_guidance.html", context)


def _find(request: HttpRequest, reference: str | None) -> Request | None:
    return get_object_or_404(Request.objects.visible_to(user_of(request)), reference=reference) if reference else None


def _guidance(form: RequestForm, rfc: Request | None, has_operations: bool) -> dict[str, Any]:
    content: dict[str, Any] = form.content() | {"operations": has_operations}
    if not form.is_bound:
        content["type"] = form["type"].initial
    path = content_rules.path_of(content)
    go_live, binding_date = (getattr(form, "cleaned_data", {}).get(name) for name in ("go_live", "binding_date"))
    earliest = timeline.earliest_go_live(content["algorithm"], path)
    issued_on = (rfc and rfc.issued_on) or clock.today()
    standard = path == content_rules.Path.STANDARD
    return {
        "checklist": content_rules.checklist(content, has_instruction=bool(rfc and rfc.has_instruction)),
        "path": path,
        "earliest": earliest,
        "window": timeline.regular_window(content["algorithm"], go_live) if go_live and standard else None,
        "too_early": go_live and go_live < earliest and not (rfc and rfc.issued_at and go_live >= rfc.go_live),
        "too_late": go_live and content["type"] == Type.NON_NOTIFIABLE and go_live > type_i_implement_by(issued_on),
        "misses_binding_date": content["legal_basis"] and binding_date and go_live and go_live > binding_date,
    }


class Editor:
    def __init__(self, request: HttpRequest, rfc: Request | None) -> None:
        self.request, self.user, self.rfc = request, user_of(request), rfc
        algorithm = request.POST.get("algorithm") or (rfc and rfc.algorithm)
        self.algorithm = algorithm if algorithm in Algorithm.values else Algorithm.DAY_AHEAD
        # All algorithms' zones, because the algorithm is chosen on the same page.
        self.zones = nameable_zones(but=rfc)
        self.form = RequestForm(request.POST or None)
        self.rows = OperationRows(request.POST, self.zones, self.algorithm)
        version = request.POST.get("version", "")
        self.version = int(version) if version.isdecimal() and len(version) < 9 else 0
        self.clashes: list[tuple[str, str]] = []

    def load(self, content: dict[str, Any]) -> None:
        """Show this content, as an edit of the request's present version."""
        assert self.rfc
        self.form = RequestForm(as_form_data(content))
        self.rows = OperationRows(OperationRows.as_data(content["operations"]), self.zones, self.algorithm)
        self.version = self.rfc.version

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
        arranging = {"add": self.rows.add, "remove": self.rows.remove, "up": self.rows.move_up}
        if button in arranging:
            arranging[button](detail)
        elif (self.rows.is_valid() or button == "save") & self.form.is_valid():
            content = self.form.content() | {
                "operations": self.rows.operations(self.rfc.operations if self.rfc else ())
            }
            try:
                return self._save(button, content)
            except (RefusedError, ValidationError) as error:
                self._explain(error, content)
        return self.page(refused=button not in arranging)

    def page(self, refused: bool = False) -> HttpResponse:
        context = {
            "rfc": self.rfc,
            "amending": self.rfc and self.rfc.state != State.DRAFT,
            "form": self.form,
            "rows": self.rows.forms,
            "groups": [
                (name, [{"op": each.op, "title": each.title} for each in kinds]) for name, kinds in GROUPS.items()
            ],
            "zones": self.zones,
            "version": self.version,
            "note": self.request.POST.get("note", ""),
            "clashes": self.clashes,
            "refused": refused,
        }
        return render(self.request, "rfc/edit.html", context | _guidance(self.form, self.rfc, bool(self.rows.forms)))

    def _save(self, button: str, content: dict[str, Any]) -> HttpResponse:
        if button == "amend" and self.rfc:
            note = self.request.POST.get("note", "").replace("\0", "").strip()
            writing.amend(self.user, self.rfc, content=content, version=self.version, note=note)
            messages.success(self.request, "The amendment is saved as a new revision.")
            return redirect(self.rfc)

        # Saved first and on its own, so that the draft stays even if it cannot be submitted.
        if self.rfc:
            writing.save_draft(self.user, self.rfc, content=content, version=self.version)
        else:
            self.rfc = writing.create_draft(self.user, content=content)
        if not self.rows.is_valid():
            unfinished = self.rows
            self.load(self.rfc.content)
            self.rows = unfinished
            raise RefusedError(
                "The draft is saved, except for the marked part of the change to the market. Finish or remove it."
            )
        if button in ("submit", "early"):
            self.load(self.rfc.content)
            writing.submit(self.user, self.rfc, early=button == "early")
            messages.success(self.request, "The request is submitted.")
        else:
            messages.success(self.request, "The draft is saved. Only your own party can see it.")
        return redirect("request-action", self.rfc.reference, "attach") if button == "attach" else redirect(self.rfc)

    def _explain(self, error: RefusedError | ValidationError, content: dict[str, Any]) -> None:
        if self.rfc:
            self.rfc.refresh_from_db()
        if self.rfc and isinstance(error, writing.EditClashError):
            theirs = self.rfc.content
            self.clashes = [(display.label(name), display.worded(name, theirs[name])) for name in error.fields]
            self.load(merge(self.rfc.revisions.get(version=self.version).content, content, theirs)[0])
        show_refusal(self.form, error)
        for item in error.items if isinstance(error, writing.IncompleteError) else ():
            if item.field in self.form.fields:
                self.form.add_error(item.field, f"Needed under Art. {item.article}.")
