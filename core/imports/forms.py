from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from core.action import ActionForm
from core.imports.cells import FILE_BYTES
from core.web.fields import convention
from coupling import limits
from coupling.files.archives import printable
from coupling.files.tabular.conventions import DATE_ORDERS, DECIMAL_MARKS
from coupling.files.text import CODE_PAGES

LIMIT = f"{FILE_BYTES // limits.MEGABYTE} MB"


class SettingsForm(ActionForm):
    date_order = convention("Order of dates", DATE_ORDERS)
    decimal_mark = convention("Decimal mark", DECIMAL_MARKS)
    code_page = convention("Code page", CODE_PAGES, "For a CSV file. Leave it empty to have it detected.")

    def prepare(self) -> None:
        if self.subject:
            self.initial = dict(self.subject.settings)


class UploadForm(SettingsForm):
    upload_bytes = 2 * FILE_BYTES  # a file that is merely too large is refused in the form, which comes back

    file = forms.FileField(label="Workbook", help_text=f"An xlsx or CSV file of up to {LIMIT}.")

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        if (file.size or 0) > FILE_BYTES:
            raise forms.ValidationError(f"The file is larger than the limit of {LIMIT}.")
        return file

    def arguments(self) -> dict[str, Any]:
        settings = dict(self.cleaned_data)
        file = settings.pop("file")
        return {"name": printable(file.name)[:255], "content": file.read(), **settings}


class ConfirmForm(ActionForm):
    preview_code = forms.CharField(widget=forms.HiddenInput, help_text="Of the preview that you saw.")
    agreed = forms.BooleanField(label="The queries and differences in the preview are right", required=False)
