"""Form fields for files, and for what a file leaves in doubt."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile


def convention(label: str, choices: Mapping[str, str], help_text: str = "") -> forms.ChoiceField:
    options = [("", "As the files show"), *choices.items()]
    return forms.ChoiceField(label=label, choices=options, required=False, help_text=help_text)


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    widget = ManyFiles

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        if not data:
            raise forms.ValidationError("Choose at least one file.")
        return list(data)  # an empty one is refused later, by name
