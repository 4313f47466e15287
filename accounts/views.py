from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from accounts import notices, services
from accounts.forms import TokenForm
from accounts.middleware import UNSENT
from accounts.models import Token
from accounts.web import page_of, user_of


def notice_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    page = page_of(request, user.notices.all())
    notices.mark_read(user, page)  # the page has its rows by now, and still shows which were new
    return render(request, "accounts/notices.html", {"page": page})


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user, form, secret = user_of(request), TokenForm(request.POST or None), ""
    if form.is_valid():
        secret = services.create_token(user, **form.cleaned_data)
        if form.cleaned_data["use"] == Token.Use.CALENDAR:
            secret = settings.SITE_URL + reverse("calendar-feed", args=[secret])
        form = TokenForm()
    return render(request, "accounts/account.html", {"form": form, "secret": secret, "tokens": user.tokens.all()})


@never_cache
def resume(request: HttpRequest) -> HttpResponse:
    unsent = request.session.pop(UNSENT, None)
    return render(request, "accounts/resume.html", unsent) if unsent else redirect("home")
