from typing import Any

from django import forms

from accounts import clock
from accounts.models import Algorithm
from assessment.impact.models import EngineVersion
from core.action import ActionForm, EditForm
from core.policy_form import PolicyForm
from core.web.fields import DayField, LongTextField
from corrective.models import Measure
from corrective.reading import shown
from rfc.rules.calendar import months_after
from transparency import policies
from transparency.duties import YEARLY
from transparency.models import Document, Incident
from transparency.reports import drafting
from transparency.services.library import FILE_BYTES, SIGNATURES


def _algorithm() -> forms.ChoiceField:
    return forms.ChoiceField(choices=Algorithm.choices, initial=Algorithm.DAY_AHEAD, widget=forms.RadioSelect)


def _version() -> forms.IntegerField:
    return forms.IntegerField(required=False, widget=forms.HiddenInput, help_text="The version that you began from.")


def _tall(field: LongTextField) -> LongTextField:
    field.widget.attrs["rows"] = 7
    return field


class IncidentForm(ActionForm):
    algorithm = _algorithm()
    day = DayField(label="Delivery day affected", initial=clock.today)
    title = forms.CharField(max_length=200)
    description = LongTextField(label="What happened", help_text="The yearly report publishes all of these texts.")
    procedure = forms.ChoiceField(
        label="Procedure applied",
        choices=Incident.Procedure.choices,
        widget=forms.RadioSelect,
        help_text="A back-up keeps the coupling going by other means. A fallback decouples markets.",
    )
    areas = forms.CharField(label="Bidding zones or borders affected", max_length=300, required=False)
    minutes = forms.IntegerField(label="Delay or outage (minutes)", min_value=0, max_value=10**6, required=False)
    cause = LongTextField(required=False, help_text="Can be added later. The yearly report needs it, and the remedy.")
    remedy = LongTextField(required=False)
    remedy_applied = forms.BooleanField(label="The remedy has been applied", required=False)
    listed = forms.BooleanField(label="Show it on the public site now", required=False)
    version = _version()

    def prepare(self) -> None:
        if self.subject:
            self.start_from_subject()
            self.initial["listed"] = bool(self.subject.listed_on)


class DocumentForm(EditForm):
    title = forms.CharField(max_length=200)
    kind = forms.ChoiceField(choices=Document.Kind.choices, widget=forms.RadioSelect)
    summary = LongTextField(help_text="What a reader will find in it, in a sentence or two.")


class VersionForm(ActionForm):
    upload_bytes = FILE_BYTES

    file = forms.FileField(help_text=f"{', '.join(SIGNATURES)}, up to {FILE_BYTES // 2**20} MB.")
    applies_from = DayField(required=False, help_text="Leave it empty to publish a draft.")
    changes = LongTextField(label="What changed since the last version", required=False)
    describes = forms.ModelChoiceField(
        EngineVersion.objects.none(), label="Version of the algorithm described", required=False, empty_label="None"
    )
    fit = forms.BooleanField(
        label="The file is fit to publish",
        help_text="It goes out as it is. Check that it gives no person's name, order or type I request.",
    )

    def prepare(self) -> None:
        if algorithm := Document.DESCRIBES.get(self.subject.kind):
            self.fields["describes"].queryset = EngineVersion.objects.filter(algorithm=algorithm)  # type: ignore[attr-defined]
        else:
            del self.fields["describes"]

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "fit"}


class YearlyReportForm(ActionForm):
    kind = forms.ChoiceField(choices=[(kind.value, kind.label) for kind in YEARLY], widget=forms.RadioSelect)
    algorithm = _algorithm()
    year = forms.IntegerField(label="Year reported on", min_value=2000, initial=lambda: clock.today().year - 1)


class MeasureReportForm(ActionForm):
    measure = forms.ModelChoiceField(Measure.objects.none(), empty_label=None)

    def prepare(self) -> None:
        self.offer("measure", shown().announced())


class TextsForm(ActionForm):
    """Has a text for each chapter of the report, under the chapter's key."""

    version = _version()

    def prepare(self) -> None:
        for chapter in drafting.chapters(self.subject):
            label = f"{chapter.title} (needed to publish)" if chapter.required else chapter.title
            self.fields[chapter.key] = _tall(LongTextField(label=label, help_text=chapter.prompt, required=False))
        self.initial = self.subject.texts | {"version": self.subject.version}

    def arguments(self) -> dict[str, Any]:
        texts = dict(self.cleaned_data)
        return {"version": texts.pop("version"), "texts": texts}


class ConsultForm(ActionForm):
    question = LongTextField(label="What stakeholders are asked")
    respond_by = DayField(initial=lambda: months_after(clock.today(), 1))


class PublicTextForm(ActionForm):
    public_organisation = forms.CharField(
        label="Shown as from", max_length=200, required=False, help_text="Empty it if it names a person."
    )
    public_text = _tall(
        LongTextField(
            label="Text to publish",
            help_text="Take out people's names and anything confidential. Edits are marked as such.",
        )
    )

    def prepare(self) -> None:
        self.initial = {"public_text": self.subject.text, "public_organisation": self.subject.organisation}


class DeadlinesForm(PolicyForm):
    policy = policies.PUBLISHING

    report_months = forms.IntegerField(
        label="Months after the year for its reports",
        min_value=1,
        max_value=12,
        help_text="Holds for years that end after this starts. The monitoring report is always due by 1 July.",
    )
    decision_days = forms.IntegerField(label="Days after a decision for its report", min_value=0, max_value=365)


class ResponseForm(forms.Form):
    text = _tall(LongTextField(label="Your response"))
    organisation = forms.CharField(
        label="Your organisation (optional)", max_length=200, required=False, help_text="Do not give a person's name."
    )
    email = forms.EmailField(
        label="Your e-mail address (optional)",
        max_length=254,
        required=False,
        help_text="For the secretariat's questions. It is never published.",
    )
    may_be_published = forms.BooleanField(label="My response and organisation may be published", required=False)


class ReceiptForm(forms.Form):
    receipt = forms.CharField(label="Your receipt", max_length=12, help_text="It was shown when you sent the response.")
