"""The forms of imported requests."""

from django import forms

from accounts.models import Market
from core.action import ActionForm
from rfc import display
from rfc.forms.request import Ticks
from rfc.models import Request


class RequestsField(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def __init__(self) -> None:
        messages = {"required": "Tick at least one.", "invalid_choice": "%(value)s is not among those that wait."}
        super().__init__(Request.objects.none(), to_field_name="reference", error_messages=messages)

    def label_from_instance(self, rfc: Request) -> str:
        return f"{rfc.former_reference}: {rfc.title} (type {rfc.type}, {rfc.get_state_display().lower()})"


class NoOperationsForm(ActionForm):
    """`requests` are references, such as RFC-7KQ2ZD."""

    requests = RequestsField()

    def prepare(self) -> None:
        self.fields["requests"].queryset = Request.objects.lacking_operations().in_brief().order_by("pk")  # type: ignore[attr-defined]


class PublishForm(ActionForm):
    """`requests` are references, such as RFC-7KQ2ZD. Leave it out to publish all that wait."""

    heading = "Untick any that the public should not see yet. Type I requests are never published, so none is listed."

    requests = RequestsField()

    def prepare(self) -> None:
        waiting = Request.objects.to_publish().in_brief().order_by("pk")
        self.fields["requests"].queryset = waiting  # type: ignore[attr-defined]
        only = self.initial.get("only")  # from a request's own page
        self.initial = {"requests": [only] if only else list(waiting.values_list("reference", flat=True))}


class OperationsForm(forms.Form):
    """What goes with the rows of operations."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    markets = Ticks(
        label=display.label("markets"),
        choices=Market.choices,
        required=False,
        help_text="Tick none if it touches only the auction of its own timeframe.",
    )
