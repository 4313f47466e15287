"""The public's responses to consultations."""

from datetime import timedelta
from itertools import combinations

from django.db.models import Q
from django.utils.crypto import get_random_string, salted_hmac

from accounts import clock
from accounts.models import User
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import in_words
from transparency import events
from transparency.models import Response
from voting.models import Consultation

RESPONSES_AN_HOUR = 30  # from one network address, which a whole firm may share
MOST_RESPONSES = 5_000


def _takes_responses(consultation: Consultation) -> None:
    if not consultation.takes_responses:
        raise RefusedError(f"Responses closed on {in_words(consultation.respond_by)}, so yours was not taken.")


@service(_takes_responses)
def respond(
    consultation: Consultation,
    *,
    address: str,
    text: str,
    organisation: str = "",
    email: str = "",
    may_be_published: bool = False,
) -> Response:
    """The one change that needs no login. The same response sent twice is kept once."""
    require_text(text, "text", "Write your response.")
    given = {"text": text, "organisation": organisation, "email": email, "may_be_published": may_be_published}
    sender = salted_hmac("response", f"{address} {clock.today()}", algorithm="sha256").hexdigest()
    if not may_be_published:
        for earlier in consultation.responses.filter(
            _same_author(sender, text, organisation, email), may_be_published=True
        ):
            _withdraw_consent(None, earlier)
    if again := consultation.responses.filter(sender=sender, **given).first():
        return again
    recent = Response.objects.filter(sender=sender, created_at__gt=clock.now() - timedelta(hours=1))
    if recent.count() >= RESPONSES_AN_HOUR:
        raise RefusedError(f"{RESPONSES_AN_HOUR} responses have come from your network this hour. Try again later.")
    if consultation.responses.count() >= MOST_RESPONSES:
        raise RefusedError(
            f"This consultation has its limit of {MOST_RESPONSES:,} responses. Write to the secretariat."
        )
    receipt = get_random_string(8, "23456789BCDFGHJKMNPQRSTVWXZ")
    response = consultation.responses.create(receipt=receipt, sender=sender, **given)
    events.RESPONDED.record(None, response)
    news, path = f"{consultation} has new responses.", consultation.get_absolute_url()
    notices.notify(notices.SECRETARIAT, news, path, key=f"responses-{consultation.key}-{clock.today()}")
    return response


def _same_author(sender: str, text: str, organisation: str, email: str) -> Q:
    """Two signs must agree, since a rival can copy a published text, or guess an e-mail address."""
    signs = [Q(sender=sender), Q(text=text)] + [Q(email__iexact=email)] * bool(email)
    named = [Q(sender=sender, organisation__iexact=organisation)] * bool(organisation)
    return Q(*(first & second for first, second in combinations(signs, 2)), *named, _connector=Q.OR)


@service()
def withdraw_by_receipt(consultation: Consultation, *, receipt: str) -> None:
    """For the sender, at any time: only they and those who may read every response know the receipt."""
    if not (response := consultation.responses.filter(receipt=receipt.upper()).first()):
        raise RefusedError("No response to this consultation has that receipt.", field="receipt")
    if response.may_be_published:
        _withdraw_consent(None, response)


def _has_consent(actor: User, response: Response) -> None:
    if not response.may_be_published:
        raise RefusedError("Its sender did not agree to its publication, or has withdrawn that consent.")


@service(secretariat, _has_consent)
def withdraw_consent(actor: User, response: Response) -> None:
    _withdraw_consent(actor, response)


def _withdraw_consent(actor: User | None, response: Response) -> None:
    response.may_be_published, response.public_text, response.public_organisation = False, "", ""
    response.save()
    events.CONSENT_WITHDRAWN.record(actor, response)


def _unpublished(actor: User, response: Response) -> None:
    if response.public_text:
        raise RefusedError("It is published already.")


@service(secretariat, _has_consent, _unpublished)
def publish_response(actor: User, response: Response, *, public_text: str, public_organisation: str = "") -> None:
    require_text(public_text, "public_text", "There is nothing left to publish.")
    response.public_text, response.public_organisation = public_text, public_organisation
    response.save()
    events.RESPONSE_PUBLISHED.record(actor, response)


def _published(actor: User, response: Response) -> None:
    if not response.public_text:
        raise RefusedError("It is not published.")


@service(secretariat, _published)
def take_down_response(actor: User, response: Response) -> None:
    response.public_text = response.public_organisation = ""
    response.save()
    events.RESPONSE_TAKEN_DOWN.record(actor, response)
