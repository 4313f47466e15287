"""The register's two-step upload, with its mapping among the settings."""

from django import forms

from core.imports import forms as import_forms
from core.imports.importer import Importer
from rfc.register.planning import examine
from rfc.register.storing import store

MOST_PAIRS, LONGEST_PAIR = 2_000, 400


class PairsField(forms.MultipleChoiceField):
    """Any number of pairs such as “their word=our word”. On the page, each pair has its own drop-down list."""

    widget = forms.MultipleHiddenInput

    def __init__(self, help_text: str) -> None:
        super().__init__(required=False, help_text=help_text)

    def validate(self, value: list[str]) -> None:
        if len(value) > MOST_PAIRS:
            raise forms.ValidationError(f"Give at most {MOST_PAIRS:,}.")
        for pair in value:
            if "=" not in pair or len(pair) > LONGEST_PAIR or "\0" in pair:
                raise forms.ValidationError(f"Expected yours=ours, found '{pair:.60}'.")


class SettingsForm(import_forms.SettingsForm):
    sheets = PairsField("Each as `SIDC=Intraday requests`, or `Legend=` to leave a sheet out.")
    columns = PairsField("Each as `Our ref=Reference`, or `Notes=` to leave a column out. The others are guessed.")
    words = PairsField("Each as `State:Signed off=Accepted`, after our name of the column.")


class UploadForm(SettingsForm, import_forms.UploadForm):
    pass


REGISTER = Importer(
    "register",
    "Import a register",
    "Bring in the requests that were made before Changegate, from a workbook with your own headings. "
    "Nobody is mailed, and nothing becomes public.",
    examine,
    store,
    home="imported-requests",
    upload_form=UploadForm,
    settings_form=SettingsForm,
    upload_template="rfc/register/upload.html",
    template="rfc/register/preview.html",
)
