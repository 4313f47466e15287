"""Consultations, and the form that takes a response."""

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.errors import RefusedError
from accounts.rates import address_of
from accounts.web import page_of, show_refusal
from transparency.forms import ResponseForm
from transparency.public import consultations
from transparency.services.consulting import respond


@login_not_required
def consultations_page(request: HttpRequest) -> HttpResponse:
    return render(request, "transparency/consultations.html", {"page": page_of(request, consultations.consultations())})


@login_not_required
def consultation_page(request: HttpRequest, key: str) -> HttpResponse:
    if (found := consultations.find(key)) is None:
        raise Http404
    row, consultation = found
    form = ResponseForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            response = respond(row, key=key, address=address_of(request), **form.cleaned_data)
        except RefusedError as error:
            show_refusal(form, error)
        else:
            messages.success(request, f"Thank you. Your response is received, with the receipt {response.receipt}.")
            return redirect(consultation["path"])
    # A response that came too late is shown again, so that it can be copied.
    shown = form if form.is_bound or consultation["status"] == consultations.OPEN else None
    context = {"consultation": consultation, "form": shown, "page": page_of(request, consultations.responses(row))}
    return render(request, "transparency/consultation.html", context)
