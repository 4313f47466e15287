import logging
import textwrap
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import timedelta
from smtplib import SMTPDataError, SMTPRecipientsRefused
from typing import Any

import icalendar
from celery import shared_task
from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage, EmailMultiAlternatives
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from accounts import clock
from accounts.models import ForgottenPassword, Invitation, Notice, User
from core.operator import signature
from core.wording import in_words, printable

logger = logging.getLogger(__name__)

CLAIM_LASTS = timedelta(minutes=5)  # far longer than one mail can take
LINK_WANTED_FOR = timedelta(days=1)


def sends_mail() -> bool:
    """With no EMAIL_URL, mail waits. It is not written to the log, since its links open accounts."""
    return settings.EMAIL_BACKEND != "django.core.mail.backends.dummy.EmailBackend"


def unmailed_notices() -> QuerySet[Notice]:
    return Notice.objects.filter(mailed_at=None, user__is_active=True).exclude(user__email="")


def unmailed_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(mailed_at=None, expires_on__gte=clock.today())


@shared_task
def send_mail() -> None:
    """Mail whatever waits. What the mail server does not take now waits for the next run."""
    forgotten = ForgottenPassword.objects.all()
    forgotten.filter(created_at__lt=clock.now() - LINK_WANTED_FOR).delete()
    if not sends_mail():
        return
    with suppress(OSError):  # the server is down, so the rest need not be tried
        _mail_each(forgotten.filter(mailed_at=None), _password_links)
        _mail_each(unmailed_invitations(), _invitation)
        _mail_each(unmailed_notices().select_related("user"), _notice)
    forgotten.exclude(mailed_at=None).delete()


def _mail_each(rows: QuerySet[Any], compose: Callable[[Any], Iterator[EmailMessage]]) -> None:
    """A row counts as mailed only afterwards: if the worker dies meanwhile, a duplicate is better than no mail."""
    unclaimed = ~Q(mailing_since__gt=clock.now() - CLAIM_LASTS)
    for row in rows.filter(unclaimed).order_by("pk"):
        this = rows.model.objects.filter(pk=row.pk, mailed_at=None)
        if not this.filter(unclaimed).update(mailing_since=clock.now()):
            continue  # another worker has it
        try:
            for message in compose(row):
                message.send()
        except (OSError, ValueError) as error:
            logger.warning("Could not mail %s %s: %s", row._meta.verbose_name, row.pk, error)
            if isinstance(error, SMTPRecipientsRefused | SMTPDataError | ValueError):
                continue  # this address or text is at fault, so it is tried again only when the claim lapses
            this.update(mailing_since=None)
            raise
        else:
            this.update(mailed_at=clock.now())


def _message(address: str, subject: str, text: str, link: str) -> EmailMultiAlternatives:
    plain = printable(subject).replace("=?", "= ?")  # which would begin an encoded word, RFC 2047
    subject = "[Changegate] " + textwrap.shorten(plain, 120, placeholder=" ...")
    return EmailMultiAlternatives(subject, f"{text}\n\n{link}\n{signature()}", to=[address])


def _notice(notice: Notice) -> Iterator[EmailMessage]:
    message = _message(notice.user.email, notice.text, notice.text, settings.SITE_URL + notice.path)
    if notice.calendar:  # as a part for the programs that act on it (RFC 6047), and as a file for the others
        method = icalendar.Calendar.from_ical(notice.calendar)["method"]
        message.attach_alternative(notice.calendar, f"text/calendar; method={method}")
        message.attach("invitation.ics", notice.calendar.encode(), "application/ics")
    yield message


def _invitation(invitation: Invitation) -> Iterator[EmailMessage]:
    text = (
        "The secretariat invites you to Changegate, where changes to the market coupling algorithms are requested, "
        f"assessed and decided.\n\nRole: {invitation.get_role_display()}\nActing for: {invitation.body}\n\n"
        f"This link makes your account. It works once, until {in_words(invitation.expires_on)}."
    )
    yield _message(invitation.email, "You are invited", text, invitation.link)


def _password_links(forgotten: ForgottenPassword) -> Iterator[EmailMessage]:
    """Not to those who only sign in through their organisation: a password would get round its checks."""
    for user in User.objects.filter(email__iexact=forgotten.email, is_active=True):
        if user.has_usable_password():
            secret = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
            text = (
                f"This link sets a new password for the account {user.username}. It works once, for an hour. "
                "If you did not ask for it, you need do nothing."
            )
            link = settings.SITE_URL + reverse("new-password", args=secret)
            yield _message(user.email, "Set a new password", text, link)
