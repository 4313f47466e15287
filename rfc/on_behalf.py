"""The guided form, as the secretariat fills it in for a party."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from accounts.models import Party
from core.errors import RefusedError
from core.service import locked
from core.web import once, unsent
from core.web.fields import DayField
from core.web.views import show_refusal, user_of
from rfc.editor import Editor
from rfc.services import on_behalf


class BehalfForm(forms.Form):
    party = forms.ModelChoiceField(
        Party.objects.exclude(kind=Party.Kind.REGULATOR),
        label="Originator",
        empty_label="Choose",
        help_text="Its staff are told, and can amend or withdraw the request as their own.",
    )
    received_on = DayField(required=False, help_text="Leave it empty for today. Its deadlines and its rank go by this.")


@unsent.refills
def edit(request: HttpRequest) -> HttpResponse:
    if not user_of(request).is_secretariat:
        raise PermissionDenied("Only the secretariat can enter a request on a party's behalf.")
    editor = BehalfEditor(request, unsent.typed(request))
    return editor.post() if request.method == "POST" else editor.page()


class BehalfEditor(Editor):
    def __init__(self, request: HttpRequest, typed: QueryDict | None) -> None:
        super().__init__(request, None, typed)
        self.behalf = BehalfForm(initial=self.data.dict())

    def post(self) -> HttpResponse:
        button, _, detail = self.data.get("do", "").partition(":")
        if self.rows.arrange(button, detail):
            return self.page()
        self.behalf = BehalfForm(self.data)
        if self.behalf.is_valid() & self.rows.is_valid() & self.form.is_valid():
            try:
                with locked():
                    return self._save(button)
            except (RefusedError, ValidationError) as error:
                if getattr(error, "field", None) in self.behalf.fields:
                    show_refusal(self.behalf, error)
                else:
                    self._explain(error)
        return self.page(refused=True)

    def page(self, refused: bool = False) -> HttpResponse:
        return render(self.request, "rfc/on_behalf.html", self.context(refused) | {"behalf": self.behalf})

    def _save(self, button: str) -> HttpResponse:
        if done := self.sending.repeats():
            messages.info(self.request, once.SENT_ALREADY)
            return redirect(done["then"])
        party, content = self.behalf.cleaned_data["party"], self._content()
        if button == "draft":
            on_behalf.draft_for(self.user, party=party, content=content)
            then, said = "requests", f"The draft is now with {party}. Only its own staff can see it."
        else:
            rfc = on_behalf.submit_for(self.user, content=content, early=button == "early", **self.behalf.cleaned_data)
            told = (
                "is told" if party.people.filter(is_active=True).exists() else "has no account yet that could be told"
            )
            then, said = rfc.get_absolute_url(), f"The request is submitted. {party} {told}."
        self.sending.record(then=then)
        messages.success(self.request, said)
        return redirect(then)
