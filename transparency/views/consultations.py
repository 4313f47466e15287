"""Consultations, and the form that takes a response."""

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.rates import address_of
from core.errors import RefusedError
from core.web.views import page_of, show_refusal
from transparency.forms import ReceiptForm, ResponseForm
from transparency.public import consultations
from transparency.services.responses import respond, withdraw_by_receipt


@login_not_required
def consultations_page(request: HttpRequest) -> HttpResponse:
    return render(request, "transparency/consultations.html", {"page": page_of(request, consultations.consultations())})


@login_not_required
def consultation_page(request: HttpRequest, key: str) -> HttpResponse:
    if (found := consultations.find(key)) is None:
        raise Http404
    row, consultation = found
    withdrawing = "receipt" in request.POST
    form = ResponseForm(request.POST if request.method == "POST" and not withdrawing else None)
    receipt = ReceiptForm(request.POST if withdrawing else None)
    try:
        if receipt.is_valid():
            withdraw_by_receipt(row, **receipt.cleaned_data)
            messages.success(request, "Your response is confidential now. If it was published, it has been taken down.")
            return redirect(consultation["path"])
        if form.is_valid():
            response = respond(row, address=address_of(request), **form.cleaned_data)
            keep = " Keep it, in case you want to withdraw your consent to publication." * response.may_be_published
            messages.success(
                request, f"Thank you. Your response is received, with the receipt {response.receipt}.{keep}"
            )
            return redirect(consultation["path"])
    except RefusedError as error:
        show_refusal(receipt if withdrawing else form, error)
    context = {
        "consultation": consultation,
        # A response that came too late is shown again, so that it can be copied.
        "form": form if form.is_bound or row.takes_responses else None,
        "receipt": receipt,
        "page": page_of(request, consultations.responses(row)),
    }
    return render(request, "transparency/consultation.html", context)
