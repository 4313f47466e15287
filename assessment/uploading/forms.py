from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from accounts.action import ActionForm
from accounts.models import Market
from assessment.forms import ManyFilesField, convention
from assessment.services import held_files
from assessment.uploading.templates import TEMPLATES
from coupling import limits
from coupling.files.archives import MOST_BYTES, MOST_FILES
from coupling.files.tabular import CODE_PAGES, DATE_ORDERS, DECIMAL_MARKS

CONVENTIONS = ("date_order", "decimal_mark", "code_page")


class DetailsForm(ActionForm):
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
    code_page = convention("Code page", CODE_PAGES, "Only for text that is not in UTF-8 or UTF-16.")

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


class CheckAgainForm(DetailsForm):
    def prepare(self) -> None:
        self.start_from_subject()


class ConfirmForm(ActionForm):
    preview_code = forms.CharField(widget=forms.HiddenInput, help_text="Of the preview that you saw.")
    replace = forms.BooleanField(label="Replace the stored figures that the preview lists", required=False)

    def prepare(self) -> None:
        self.initial = {"preview_code": self.subject.preview_code}
        if not self.subject.preview.corrections:
            self.fields["replace"].widget = forms.HiddenInput()
