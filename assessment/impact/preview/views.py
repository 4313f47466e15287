"""The preview of a stored request, and of what is in the editor now."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from assessment.impact import fit
from assessment.impact.preview.previewing import preview_of
from assessment.market_data.models import DataSet
from core.errors import RefusedError
from core.web.fields import DayField
from core.web.views import user_of
from rfc.editor import Editor, find_edited
from rfc.models import Request


class PreviewForm(forms.Form):
    data_set = forms.ModelChoiceField(
        DataSet.objects.in_use(), label="Market data", required=False, empty_label="The one that counts"
    )
    day = DayField(label="On or before", required=False)


def preview_page(request: HttpRequest, reference: str | None = None) -> HttpResponse:
    """A POST is the editor's form. It stores nothing."""
    if request.method == "POST" or not reference:
        rfc = find_edited(request, reference)
    else:
        rfc = get_object_or_404(Request.objects.visible_to(user_of(request)), reference=reference)
    context: dict[str, Any] = {"rfc": rfc}
    try:
        if rfc and request.method != "POST":
            subject, form = rfc, PreviewForm(request.GET)
            form.fields["data_set"].queryset = DataSet.objects.in_use().filter(algorithm__in=rfc.touched)  # type: ignore[attr-defined]
            context["filter"] = {"form": form}
        else:
            subject, form = Editor(request, rfc).typed(), PreviewForm({})
        if form.is_valid():
            context["findings"] = (
                fit.findings_on(subject, form.cleaned_data["data_set"]) if subject.operations else None
            )
            context["previewed"] = preview_of(subject, **form.cleaned_data)
    except RefusedError as error:
        context["refusal"] = error
    in_editor = request.headers.get("HX-Request")
    return render(request, "assessment/_preview.html" if in_editor else "assessment/preview.html", context)
