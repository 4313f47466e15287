from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import cache_control, never_cache

from accounts.forms import TokenForm
from accounts.lists import NoticeList, PeopleList
from accounts.models import Invitation, Token, User
from accounts.services import tokens
from accounts.signin import providers
from core import audit, notices
from core.errors import RefusedError
from core.operator import operator
from core.service import locked
from core.web import unsent
from core.web.once import Sending
from core.web.views import show_refusal, user_of

EVENTS_SHOWN = 20
MADE_ALREADY = "That token is made already. Its secret is shown only once: if you lack it, revoke it and make another."


def notice_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    page = NoticeList.page(request, user.notices.all())
    notices.mark_read(user, page)  # the page has its rows by now, and still shows which were new
    return render(request, "accounts/notices.html", {"page": page})


@unsent.refills
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user, form, secret = user_of(request), TokenForm(unsent.typed(request)), ""
    if request.method == "POST" and form.is_valid():
        sending = Sending(request)
        try:
            with locked():
                if sending.repeats():
                    messages.info(request, MADE_ALREADY)
                    return redirect("account")
                secret = tokens.create_token(user, **form.arguments())
                sending.record()
        except RefusedError as error:
            show_refusal(form, error)
        else:
            if form.cleaned_data["use"] == Token.Use.CALENDAR:
                secret = settings.SITE_URL + reverse("calendar-feed", args=[secret])
            form = TokenForm()
    return render(request, "accounts/account.html", _access_of(user) | {"form": form, "secret": secret})


@login_not_required
@cache_control(max_age=24 * 3600)
def logo(request: HttpRequest) -> HttpResponse:
    """Pages add its digest to the address, so a new one shows at once."""
    if not (named := operator()) or not named.logo_digest:
        raise Http404
    return HttpResponse(bytes(named.logo), content_type="image/png")


def people(request: HttpRequest) -> HttpResponse:
    _require_secretariat(request)
    rows = User.objects.select_related("party")
    rows = rows.annotate(protected=Exists(Authenticator.objects.filter(user=OuterRef("pk"))))
    invitations = Invitation.objects.select_related("party")
    context = {
        "page": PeopleList.page(request, rows),
        "invitations": invitations,
        "expired": sum(each.expired for each in invitations),
    }
    return render(request, "accounts/people.html", context)


def person(request: HttpRequest, pk: int) -> HttpResponse:
    _require_secretariat(request)
    return render(request, "accounts/person.html", _access_of(get_object_or_404(User, pk=pk)))


def _require_secretariat(request: HttpRequest) -> None:
    if not user_of(request).is_secretariat:
        raise PermissionDenied("Only the secretariat keeps the accounts.")


def _access_of(person: User) -> dict[str, Any]:
    codes = Authenticator.objects.filter(user=person, type=Authenticator.Type.RECOVERY_CODES).first()
    return {
        "person": person,
        "tokens": person.tokens.all(),
        "codes_left": settings.MFA_RECOVERY_CODE_COUNT - codes.data["used_mask"].bit_count() if codes else 0,
        "providers": providers.offered(),
        "linked": set(person.socialaccount_set.values_list("provider", flat=True)),  # type: ignore[attr-defined]
        "events": audit.history(person).order_by("-pk")[:EVENTS_SHOWN],
    }
