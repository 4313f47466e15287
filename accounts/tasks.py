import logging
import textwrap
from collections.abc import Callable
from smtplib import SMTPRecipientsRefused
from typing import Any

from celery import shared_task
from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from accounts import clock
from accounts.models import Invitation, Notice, User
from accounts.wording import in_words

logger = logging.getLogger(__name__)


@shared_task
def send_mail() -> None:
    """Mail each waiting invitation and notice once. What the mail server does not take now waits for the next run."""
    _mail_each(Invitation.objects.filter(expires_on__gte=clock.today()), _invitation)
    _mail_each(Notice.objects.filter(user__is_active=True).exclude(user__email="").select_related("user"), _notice)


def _mail_each(rows: QuerySet[Any], compose: Callable[[Any], EmailMessage]) -> None:
    for row in rows.filter(mailed_at=None).order_by("pk"):
        this = rows.model.objects.filter(pk=row.pk)
        if not this.filter(mailed_at=None).update(mailed_at=clock.now()):
            continue  # another worker has it
        try:
            compose(row).send()
        except (OSError, ValueError) as error:
            this.update(mailed_at=None)
            logger.warning("Could not mail %s %s: %s", row._meta.verbose_name, row.pk, error)
            if not isinstance(error, SMTPRecipientsRefused | ValueError):
                return  # the server is at fault, not this address


def _message(address: str, subject: str, text: str, link: str) -> EmailMessage:
    subject = "[Changegate] " + textwrap.shorten(subject, 120, placeholder=" ...")
    return EmailMessage(subject, f"{text}\n\n{link}\n", to=[address])


def _notice(notice: Notice) -> EmailMessage:
    return _message(notice.user.email, notice.text, notice.text, settings.SITE_URL + notice.path)


def _invitation(invitation: Invitation) -> EmailMessage:
    text = (
        "The secretariat invites you to Changegate, where changes to the market coupling algorithms are requested, "
        f"assessed and decided.\n\nRole: {invitation.get_role_display()}\nActing for: {invitation.body}\n\n"
        f"This link makes your account. It works once, until {in_words(invitation.expires_on)}."
    )
    return _message(invitation.email, "You are invited", text, invitation.link)


@shared_task(autoretry_for=(OSError,), retry_backoff=30, max_retries=5)
def send_password_links(address: str) -> None:
    """Not to those who only sign in through their organisation: a password would get round its checks."""
    for user in User.objects.filter(email__iexact=address, is_active=True):
        if user.has_usable_password():
            secret = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
            text = (
                f"This link sets a new password for the account {user.username}. It works once, for an hour. "
                "If you did not ask for it, you need do nothing."
            )
            link = settings.SITE_URL + reverse("new-password", args=secret)
            _message(user.email, "Set a new password", text, link).send()
