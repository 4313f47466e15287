"""Form fields that every app uses, and how fields are drawn."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.validators import MaxValueValidator, MinValueValidator
from django.forms.renderers import TemplatesSetting

TEXT_LIMIT = 20_000


class DayField(forms.DateField):
    """Takes ISO dates only, as the browser's date control sends them: 01/02/2028 could be either of two days."""

    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")
    input_formats = ["%Y-%m-%d"]
    default_error_messages = {"invalid": "Enter a date such as 2028-03-15."}
    default_validators = [
        MinValueValidator(date(2000, 1, 1), "Enter a date from the year 2000 on."),
        MaxValueValidator(date(2099, 12, 31), "Enter a date before the year 2100."),
    ]


class LongTextField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=TEXT_LIMIT, widget=forms.Textarea(attrs={"rows": 3}), **kwargs)
        # The browser would truncate pasted text silently; the server shows an error, and keeps the text.
        del self.widget.attrs["maxlength"]

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def convention(label: str, choices: Mapping[str, str], help_text: str = "") -> forms.ChoiceField:
    """For what a file may leave in doubt."""
    options = [("", "As the files show"), *choices.items()]
    return forms.ChoiceField(label=label, choices=options, required=False, help_text=help_text)


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    widget = ManyFiles

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        if self.required and not data:
            raise forms.ValidationError("Choose at least one file.")
        return list(data or ())  # an empty one is refused later, by name


class ManyRowsField(forms.ModelMultipleChoiceField):
    def clean(self, value: Any) -> Any:
        try:
            return super().clean(value)
        except OverflowError:  # Django lets SQLite's through, for a key too large to be a row's
            raise forms.ValidationError("Select a valid choice.", code="invalid_choice") from None


class BootstrapField(forms.BoundField):
    def build_widget_attrs(self, attrs: dict[str, Any], widget: forms.Widget | None = None) -> dict[str, Any]:
        attrs = super().build_widget_attrs(attrs, widget)
        if self.widget_type in ("checkbox", "radioselect", "checkboxselectmultiple"):
            style = "form-check-input"
        else:
            style = "form-select" if self.widget_type == "select" else "form-control"
        return attrs | {"class": f"{style} is-invalid" if self.errors else style}

    def lacking(self) -> str:
        """What must be chosen here but does not exist yet, such as "data set"."""
        rows = self.field.queryset if isinstance(self.field, forms.ModelChoiceField) else None
        return (
            str(rows.model._meta.verbose_name) if rows is not None and self.field.required and not rows.exists() else ""
        )


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = BootstrapField
