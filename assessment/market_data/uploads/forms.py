from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from accounts.models import Market, Party
from assessment.market_data import streams
from assessment.market_data.daily_figures import NOUNS
from assessment.market_data.uploads import held_files
from assessment.market_data.uploads.templates import TEMPLATES
from core.action import ActionForm, EditForm
from core.errors import RefusedError
from core.web.fields import DayField, LongTextField, ManyFilesField, convention
from core.wording import counted
from coupling import limits
from coupling.continuous import StreamRecipe
from coupling.files.archives import MOST_BYTES, MOST_FILES
from coupling.files.tabular.conventions import DATE_ORDERS, DECIMAL_MARKS
from coupling.files.text import CODE_PAGES

CONVENTIONS = ("date_order", "decimal_mark", "code_page")
READ_BY_ALL = "Everyone who is signed in can read this. Give no order, and no party's usage."
FUTURE_DAYS = "Store days that are yet to come: their dates are meant"
FURTHER_AUCTIONS = "Where their day is stored already, these are further intraday auctions, and correct none"


class DetailsForm(EditForm):
    name = forms.CharField(
        label="Data set",
        max_length=100,
        required=False,
        help_text="For sessions, streams and orders: a new name, or an existing one to add to it.",
    )
    algorithm = forms.ChoiceField(choices=Market.choices, initial=Market.DAY_AHEAD, widget=forms.RadioSelect)
    source = forms.CharField(max_length=300, required=False, help_text="Whose data it is. Reports give this credit.")
    made_up = forms.BooleanField(label="The data is made up", required=False)
    date_order = convention("Order of dates", DATE_ORDERS)
    decimal_mark = convention("Decimal mark", DECIMAL_MARKS)
    code_page = convention(
        "Code page",
        CODE_PAGES,
        "Leave it empty to have it detected. One that you choose holds for every text file of the import.",
    )

    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in CONVENTIONS]

    def convention_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in CONVENTIONS]


class UploadForm(DetailsForm):
    upload_bytes = MOST_BYTES

    files = ManyFilesField(  # type: ignore[assignment]  # Django moves a field off its class
        help_text="Choose one or many, loose or in zip archives. Each is known by its content. "
        f"One session or table may take up {limits.FILE_BYTES // limits.MEGABYTE} MB, unpacked."
    )

    field_order = ["files"]
    templates = TEMPLATES

    def clean_files(self) -> list[UploadedFile]:
        """Before any is copied to storage."""
        files: list[UploadedFile] = self.cleaned_data["files"]
        if len(files) > MOST_FILES or sum(file.size or 0 for file in files) > MOST_BYTES:
            raise forms.ValidationError(f"One import takes {MOST_FILES:,} files and {MOST_BYTES >> 30} GB at most.")
        return files

    def arguments(self) -> dict[str, Any]:
        return self.cleaned_data | {"files": held_files.receive(self.cleaned_data["files"])}


class ConfirmForm(ActionForm):
    preview_code = forms.CharField(widget=forms.HiddenInput, help_text="Of the preview that you saw.")
    future_days = forms.BooleanField(label=FUTURE_DAYS, required=False)
    further_auctions = forms.BooleanField(label=FURTHER_AUCTIONS, required=False)
    replace = forms.BooleanField(label="Replace the stored sessions or figures that the preview lists", required=False)
    reason = LongTextField(label="Why they are replaced", required=False, help_text=READ_BY_ALL)

    def prepare(self) -> None:
        self.initial, preview = {"preview_code": self.subject.preview_code}, self.subject.preview
        asked = {"future_days": preview.yet_to_come, "further_auctions": preview.in_doubt}
        for name, needed in (asked | dict.fromkeys(["replace", "reason"], preview.replaces_anything)).items():
            if not needed:
                self.fields[name].widget = forms.HiddenInput()


class WithdrawForm(ActionForm):
    reason = LongTextField(label="Why it is withdrawn", help_text=READ_BY_ALL)


class GenerateForm(ActionForm):
    MOST_EVENTS = 300_000  # that one request makes up

    name = forms.CharField(label="Data set", max_length=100, help_text="A new name, or an existing one to add to it.")
    first_day = DayField(label="First delivery day")
    days = forms.IntegerField(min_value=1, max_value=366, initial=7)
    events = forms.IntegerField(label="Events a day", min_value=10, max_value=limits.STREAM_EVENTS, initial=5_000)
    zones = forms.ChoiceField(
        choices=[(key, f"{key.capitalize()}: {counted(len(zones), 'zone')}") for key, zones in streams.MAPS.items()],
        initial="italy",
    )
    mtu_minutes = forms.TypedChoiceField(
        label="Shortest contract", choices=[(each, f"{each} minutes") for each in (15, 30, 60)], coerce=int, initial=15
    )
    seed = forms.IntegerField(min_value=0, max_value=10**9, initial=1, help_text="The same seed gives the same days.")
    future_days = forms.BooleanField(label=FUTURE_DAYS, required=False)

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given["days"] * given["events"] > self.MOST_EVENTS:
            cause = f"{self.MOST_EVENTS:,} events in all can be made up at once. Add the other days afterwards."
            raise RefusedError(cause, field="events")
        recipe = StreamRecipe(streams.MAPS[given["zones"]], given["mtu_minutes"], given["events"])
        made = streams.generated(given["first_day"], given["days"], recipe, given["seed"])
        return {"name": given["name"], "streams": list(made), "future_days": given["future_days"]}


class FiguresWithdrawalForm(ActionForm):
    MODELS = {model.__name__.lower(): model for model in NOUNS}

    figures = forms.ChoiceField(
        choices=[(key, NOUNS[model].capitalize()) for key, model in MODELS.items()], widget=forms.RadioSelect
    )
    algorithm = forms.ChoiceField(choices=Market.choices, initial=Market.DAY_AHEAD, widget=forms.RadioSelect)
    first_day = DayField()
    last_day = DayField()
    auction = forms.CharField(max_length=40, required=False, help_text="Such as IDA1. Leave it empty for all.")
    party = forms.ModelChoiceField(
        Party.objects.exclude(kind=Party.Kind.REGULATOR), required=False, empty_label="All", help_text="For usage."
    )
    reason = LongTextField(label="Why they are wrong", help_text="For indicators, everyone who is signed in reads it.")

    def arguments(self) -> dict[str, Any]:
        arguments = dict(self.cleaned_data)
        return {"model": self.MODELS[arguments.pop("figures")], **arguments}
